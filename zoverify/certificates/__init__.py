"""The worst case of a linear method over a class of functions, with a certificate.

`tracing` turns code into a `description`. `program` and `facts` turn that into a semidefinite
program, `solver` finds multipliers, and `checker` verifies them exactly. A certificate is only as
sound as `description`, `facts`, `program` and `checker`, which use no solver and no tracer.
"""
