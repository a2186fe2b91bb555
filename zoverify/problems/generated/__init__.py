"""Functions made from a few numbers, whose constants are exact by construction.

A `Shape` has a one-line text, which serves as the function's name wherever a family's would.
"""
