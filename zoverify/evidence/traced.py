"""A method with all its parameters set, which can be both run and traced."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from zoverify.certificates.description import CertificateError, Question, Recursion
from zoverify.certificates.moments import output_squares
from zoverify.certificates.tracing import Traceable, trace
from zoverify.core.arrays import Array
from zoverify.evidence.on_quadratics import eigen_offset
from zoverify.evidence.quantities import ONE_BY_ONE, TOGETHER, Pace
from zoverify.evidence.runs import Runs, runs_of
from zoverify.evidence.user_method import UserMethod
from zoverify.methods.driver import Method, iterate
from zoverify.problems.noise import with_error, with_noise
from zoverify.problems.problem import Problem


def outputs_of(method: Method[Any], f: Any, x0: Any, rng: Any) -> Iterator[Any]:
    """Run one of the library's methods as a user's generator would run."""
    return (state.x for state in itertools.islice(iterate(method, x0, f.answer, rng), 1, None))


@dataclass(frozen=True)
class Configured:
    """One method: its code for the tracer, and its runs on any problem."""

    name: str
    code: Traceable
    runs: Callable[[Problem], Runs]
    pace: Pace = TOGETHER

    @classmethod
    def of(cls, name: str, method: Method[Any]) -> "Configured":
        """Wrap one of the library's methods."""
        return cls(name, partial(outputs_of, method), lambda problem: runs_of(method, problem))

    @classmethod
    def of_user(cls, user: UserMethod, keywords: Mapping[str, object]) -> "Configured":
        """Wrap a user's generator."""

        def code(f: Any, x0: Any, rng: Any) -> Any:
            return user.method(f, x0, rng, **keywords)

        pace = TOGETHER if user.vectorized else ONE_BY_ONE
        return cls(user.name, code, lambda problem: user.runs(problem, keywords), pace)

    def recursion(self, n: int, iterations: int, *, noisy: bool) -> Recursion:
        """Trace it."""
        return trace(self.code, n, iterations, vectorized=self.pace is TOGETHER, noisy=noisy)


def in_regime(problem: Problem, q: Question) -> Problem:
    """Lay a question's noise and error over a problem."""
    problem = with_noise(problem, "bounded", q.sigma) if q.sigma else problem
    return with_error(problem, "adversarial", q.delta)


def typical(q: Question) -> Problem:
    """Return a problem that has a class's constants and no function, for a tuner to read."""
    radius = (
        q.R or (2 * (q.gap0 or 0.0) / q.L) ** 0.5 if q.L else q.R or (q.gap0 or 0.0) / (q.L0 or 1.0)
    )
    gap0 = q.gap0 or (q.L * radius**2 / 2 if q.L else (q.L0 or 0.0) * radius)

    def value(x: Array) -> Array:
        return np.full(x.shape[:-1], gap0)

    bare = Problem(
        "the class", value, x0=radius * np.eye(1, q.n)[0], x_star=np.zeros(q.n), f_star=0.0
    )
    known = replace(bare, convex=q.convex, strong_convexity=q.tau, smoothness=q.L, lipschitz=q.L0)
    return in_regime(known, q)


def exact_means(
    method: Configured, problem: Problem, quantity: str, iterations: int
) -> Array | None:
    """Return a quantity's true mean at each iterate, if the method is linear and f is quadratic."""
    noise, spectrum = problem.stochastic, problem.spectrum
    if spectrum is None or problem.perturbation or (noise and not noise.isotropic):
        return None
    try:
        recursion = method.recursion(problem.n, iterations, noisy=noise is not None)
    except CertificateError:
        return None
    lam, start = spectrum.eigenvalues, eigen_offset(problem)
    # Rademacher directions favour the coordinate axes, so their recursion needs a diagonal f.
    if any(e.law == "rademacher" for stage in recursion for e in stage.estimates):
        probe = np.arange(1.0, problem.n + 1)
        if not np.array_equal(spectrum.coordinates(probe), probe):
            return None
    squares = output_squares(
        recursion, lam, start, (noise.variance or 0.0) ** 0.5 if noise else 0.0
    )
    means: Array = squares @ (
        lam / 2 if "gap" in quantity else lam**2 if "gradient" in quantity else lam**0
    )
    return means
