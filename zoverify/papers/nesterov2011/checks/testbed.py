"""How the paper's traits are read off a problem, and what its experiments share."""

from dataclasses import replace

import numpy as np

from bounds import Trait
from bounds.nesterov2011.symbols import AVOIDS_KINKS, DIFFERENTIABLE_AT_START, DIFFERENTIABLE_AT_X
from zoverify.core.random import generator
from zoverify.estimators import directions
from zoverify.evidence.axes import integer, real
from zoverify.evidence.smoothing import MU
from zoverify.evidence.testbed import NONE, Testbed
from zoverify.problems.problem import Problem
from zoverify.tuning.nesterov2011 import symbols

MU_OR_ZERO = replace(MU, values=(0.0, *MU.values))
ITERATIONS = integer(200, more=(1000,), search=(0, 100))
# A steep wall, and then a long gentle slope: a large gap at the start, and slow progress later.
WALL_AND_SLOPE = "pieces(knots=-0.008:0.008:0.7 levels=0:1:0:1 rest=0)"


def _traits(problem: Problem) -> list[Trait]:
    # At a kink, the derivative along almost every direction fails to be odd.
    u = directions.gaussian(generator(0), (problem.n,), problem.metric)
    ahead, behind = problem.slope(problem.x0, u), problem.slope(problem.x0, -u)
    differentiable = np.isclose(ahead, -behind, rtol=1e-9, atol=0)
    avoids = problem.domain is None or problem.kinked_slope is None or problem.smooth_on_domain
    return [DIFFERENTIABLE_AT_X, DIFFERENTIABLE_AT_START] * bool(differentiable) + [
        AVOIDS_KINKS
    ] * avoids


TESTBED = Testbed(symbols, _traits)
# Lemmas about one point x take the problem's start for it, which may be the minimiser itself.
AT_A_POINT = Testbed(
    symbols,
    _traits,
    {"start": real(1.0, 0.0, 0.05, 4.0, search=(1e-4, 30.0)), "noise": NONE, "error": NONE},
)
