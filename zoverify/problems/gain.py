"""Multiplicative noise, under which the samples' curvature varies and the noise depends on x."""

from dataclasses import replace

from zoverify.core.inputs import require_positive
from zoverify.problems.problem import Problem, Stochastic


def with_gain(problem: Problem, spread: float) -> Problem:
    """Return a Lipschitz problem seen through F(x, ξ) = ξ·f(x), where ξ is 1 ± `spread`.

    With a spread above 1, half the samples of a convex function are concave.
    """
    require_positive("spread", spread, or_zero=True)
    lipschitz, smoothness = problem.known(problem.lipschitz, "a Lipschitz f"), problem.smoothness
    stochastic = Stochastic(
        draw=lambda rng, shape: 1 + spread * (2.0 * rng.integers(2, size=shape) - 1),
        value=lambda x, xi: xi * problem.value(x),
        gradient=lambda x, xi: xi[..., None] * problem.gradient(x),
        slope=lambda x, u, xi: xi * problem.slope(x, u),
        variance=(spread * lipschitz) ** 2,
        lipschitz=(1 + spread) * lipschitz,
        smoothness=smoothness and (1 + spread) * smoothness,
        mean_smoothness=smoothness and (1 + spread**2) ** 0.5 * smoothness,
        light_tails=True,
    )
    return replace(problem, stochastic=stochastic)
