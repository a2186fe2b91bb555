"""Dodangeh and Vicente, Worst case complexity of direct search under convexity."""

from bounds.catalogue import Paper
from bounds.dodangeh2014 import convex, gradient_method, nonconvex, strongly_convex
from bounds.dodangeh2014.errata import TABLE_1

PAPER = Paper(
    "M. Dodangeh and L. N. Vicente, Worst case complexity of direct search under convexity, "
    "preprint of 18 November 2014",
    (gradient_method, nonconvex, convex, strongly_convex),
    table_errata=(TABLE_1,),
)
