"""Hypothesis strategies that meet a statement's hypotheses by construction, and reach their edges.

Each takes a `bounds.Statement`, ours or your own, or the id of one of ours.

Examples
--------
>>> from hypothesis import given, settings
>>> @settings(max_examples=5, database=None, deadline=None)
... @given(problems("nesterov2011.thm8.strong"))
... def test_strongly_convex(problem):
...     assert problem.n >= 2 and problem.strong_convexity > 0
>>> test_strongly_convex()
"""

from zoverify.strategies.cases import cases, check
from zoverify.strategies.instances import noise, points, problems
from zoverify.strategies.symbols import dimensions, parameters

__all__ = ["cases", "check", "dimensions", "noise", "parameters", "points", "problems"]
