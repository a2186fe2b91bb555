"""Problems, their noise, and points of them."""

from functools import partial
from typing import get_args

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bounds import Statement
from bounds.catalogue import paper_keys, paper_of
from zoverify.core.arrays import Array
from zoverify.evidence.axes import integer
from zoverify.evidence.testbed import NONE, Testbed, build
from zoverify.harness.suite import check_of
from zoverify.problems.noise import ErrorKind, NoiseLaw, with_error, with_noise
from zoverify.problems.problem import Problem
from zoverify.strategies.axes import from_axes
from zoverify.strategies.symbols import resolved, smallest_dimension

_SHARES = st.sampled_from([0.0, 1.0]) | st.floats(-8, 2).map(lambda power: 10.0**power)


def _testbed(statement: Statement) -> Testbed:
    """Return a testbed that knows the traits of the statement's paper, if it is one of ours."""
    ours = paper_of(statement.id) in paper_keys()
    experiments = check_of(statement.id).experiments.values() if ours else ()
    own = [experiment.traits for experiment in experiments if experiment.traits]
    return Testbed(lambda _: {}, lambda problem: {t for traits in own for t in traits(problem)})


def noise(statement: Statement | str, problem: Problem) -> st.SearchStrategy[Problem]:
    """Draw a problem in each noise regime that the statement allows, σ = 0 and none included."""
    chosen = resolved(statement)
    admits = partial(_testbed(chosen).admits, chosen)
    slope = float(problem.metric.dual_norm(problem.gradient(problem.x0))) or 1.0
    height = slope * (float(problem.metric.norm(problem.x0)) or 1.0)
    laws = [law for law in get_args(NoiseLaw) if admits(with_noise(problem, law, slope))]
    kinds = [kind for kind in get_args(ErrorKind) if admits(with_error(problem, kind, height))]

    @st.composite
    def noisy(draw: st.DrawFn) -> Problem:
        law, kind = draw(st.sampled_from([None, *laws])), draw(st.sampled_from([None, *kinds]))
        drawn = with_noise(problem, law, slope * draw(_SHARES)) if law else problem
        return with_error(drawn, kind, height * draw(_SHARES) / 100) if kind else drawn

    return noisy()


def problems(statement: Statement | str, largest: int = 32) -> st.SearchStrategy[Problem]:
    """Draw named and generated problems of the statement's class, in the noise that it allows.

    Values and lengths are scaled by 1e-6 to 1e6, and the start is near the optimum or far from it.

    Raises
    ------
    InputError
        If no built-in problem has the statement's traits.
    """
    chosen = resolved(statement)
    testbed, smallest = _testbed(chosen), smallest_dimension(chosen)
    n = integer(smallest, search=(smallest, largest) if largest > smallest else None)
    axes = testbed.axes_for([chosen], lambda _: True, {"n": n, "noise": NONE, "error": NONE})
    built = from_axes(axes).map(lambda case: build(axes, case)[0])
    return built.filter(partial(testbed.admits, chosen)).flatmap(partial(noise, chosen))


@st.composite
def points(draw: st.DrawFn, problem: Problem) -> Array:
    """Draw feasible points at, near and far from the start and the minimiser, kinks included."""
    centres = [problem.x0] if problem.x_star is None else [problem.x0, problem.x_star]
    centre = centres[draw(st.integers(0, len(centres) - 1))]
    entries = st.sampled_from([0.0, 1.0, -1.0]) | st.floats(-1, 1, allow_subnormal=False)
    reach = float(np.abs(centres).max()) * draw(_SHARES)
    x: Array = centre + reach * draw(arrays(np.float64, problem.n, elements=entries))
    return x if problem.domain is None else problem.domain.project(x, problem.metric)
