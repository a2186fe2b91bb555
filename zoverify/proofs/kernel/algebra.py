"""All that the kernel uses of sympy. `algebra.pyi` gives each its type."""

from sympy import (
    Add,
    Float,
    Function,
    Max,
    Min,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    cancel,
    default_sort_key,
    exp,
    expand_mul,
    log,
    preorder_traversal,
)
from sympy import Expr as Term

__all__ = [
    "INFINITY",
    "ONE",
    "ZERO",
    "Add",
    "Float",
    "Function",
    "Max",
    "Min",
    "Mul",
    "Pow",
    "Rational",
    "Symbol",
    "Term",
    "cancel",
    "default_sort_key",
    "exp",
    "expand_mul",
    "log",
    "preorder_traversal",
]

ZERO, ONE, INFINITY = S.Zero, S.One, S.Infinity
