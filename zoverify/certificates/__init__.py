"""The worst case of a linear method over a class of functions, with a certificate.

`linear` follows a program with the exact `forms` of its vectors, `reduction` turns that into a
`description`, and `following` holds the description to the real code. `blocks` and `facts` make a
semidefinite program of it, `solver` finds multipliers, and `checker` verifies them exactly.
"""
