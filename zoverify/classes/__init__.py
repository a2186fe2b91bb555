"""What is known of each class of functions and of each law of directions.

Certificates, proofs and the tests of generated functions all take it from here. Each formula is
plain arithmetic, so it serves for floats, arrays, exact rationals and symbols alike.
"""
