"""A method as typed data, from which runs, certificates, proofs and pseudocode are all made.

`language` says what a program is, and `building` makes its formulas. `reader` turns Python into a
program, `running` runs one on many points at once, and `printing` writes it for people. `replay`
holds a program to the code that it was read from.
"""
