"""Listed cases: those where a bound says most, and those that need one of its terms."""

from zoverify.evidence.axes import Parameters

PARABOLA: Parameters = {"problem": "sphere", "n": 1}
# With a large C and β near 1, a success gains little more than the proofs count on.
GRUDGING = PARABOLA | {"step": 0.2, "forcing": 5.0, "contraction": 0.97}
# Many successes come before the first failure.
SHORT_START = PARABOLA | {"step": 0.02}
# Many failures come before the first success.
LONG_START = PARABOLA | {"step": 1000.0, "contraction": 0.8}
# Each success triples the step size, which takes several failures to undo.
EXPANDING = PARABOLA | {"step": 0.2, "forcing": 5.0, "contraction": 0.8, "expansion": 3.0}
# The start meets every target from 0.001 up, at the cost of one evaluation.
AT_THE_TARGET = PARABOLA | {"start": 0.001, "step": 0.001}
# The target is met before the first failure, and κ₄ is negative.
MET_EARLY = PARABOLA | {"step": 0.1, "contraction": 0.999}

# f(x, y) = y², up to a factor and the order of the axes. Its level sets are not bounded.
VALLEY: Parameters = {
    "problem": "pieces(levels=1 rest=0)",
    "n": 2,
    "step": 0.2,
    "forcing": 5.0,
    "contraction": 0.9,
    "iterations": 300,
}
# A steep drop and then a long gentle slope, where the gap is still large when 1/k is small.
LEDGE: Parameters = {"problem": "pieces(knots=0.005:0.68 levels=1:0:1 rest=0)", "n": 1}
DOWN_THE_LEDGE = LEDGE | {
    "f_scale": 100.0,
    "step": 0.1,
    "forcing": 5.0,
    "contraction": 0.97,
    "iterations": 600,
}
SLOPE: Parameters = {
    "problem": "huber",
    "n": 1,
    "start": 30.0,
    "step": 0.5,
    "forcing": 2.0,
    "contraction": 0.99,
}
# With β₂ near 1 the logarithms decide, and t·ln(1/t) is greatest at a gap of 1/e.
LOGARITHMS = SLOPE | {"f_scale": 0.011, "step": 0.05, "forcing": 20.1, "contraction": 0.9999}
