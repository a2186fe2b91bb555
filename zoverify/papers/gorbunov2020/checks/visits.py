"""States that real runs of ARDFDS visit, each with a fixed batch of ξ."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from bounds.gorbunov2020.preliminaries import quotient_error
from bounds.gorbunov2020.symbols import L_mean
from zoverify.core.arrays import Array, norm
from zoverify.core.queries import resolve
from zoverify.estimators import directions
from zoverify.evidence.rounding import value_error
from zoverify.exact.formulas import evaluate
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.prox import MirrorState
from zoverify.problems.oracle import Oracle
from zoverify.problems.problem import ROUNDING, Problem
from zoverify.simulation import states

_QUOTIENT_ERROR = quotient_error(L_mean)


@dataclass(frozen=True, eq=False)
class Visit:
    """The state of one run after k iterations, and the batch `xi` that its next one will use.

    `xi` has the leading shape ``(m, 1)``, and `u` is the point that the lemmas compare with.
    """

    problem: Problem
    method: Ardfds
    state: MirrorState
    k: int
    u: Array
    xi: Array | None
    constants: dict[str, float]

    @cached_property
    def x(self) -> Array:
        """The point xₖ₊₁, where the estimator is drawn."""
        tau = 2 / (self.k + 2)
        return tau * self.state.z + (1 - tau) * self.state.x

    @cached_property
    def g(self) -> Array:
        """The mean of the batch's stochastic gradients at xₖ₊₁, for one continuation or each."""
        if self.problem.stochastic is None or self.xi is None:
            return self.problem.gradient(self.x)
        mean: Array = self.problem.stochastic.gradient(self.x, self.xi).mean(axis=0)
        return mean[0] if len(mean) == 1 else mean

    @cached_property
    def at(self) -> dict[str, float]:
        """The values of the lemmas' symbols."""
        deviation = float(norm(self.problem.gradient(self.x) - self.g))
        return {**self.constants, "k": self.k, "grad": float(norm(self.g)), "deviation": deviation}

    @cached_property
    def bias(self) -> float:
        """The bound (2.12) on how far a difference quotient is from ⟨g, e⟩."""
        return float(evaluate(_QUOTIENT_ERROR, self.at))

    @property
    def largest(self) -> float:
        """A bound on the size of a difference quotient."""
        return self.at["grad"] + self.bias

    @cached_property
    def rounding(self) -> float:
        """A bound on the rounding error of a difference quotient."""
        problem, t = self.problem, self.at["t"]
        error = value_error(problem, self.x, t) + ROUNDING * self.at["Delta"]
        if problem.stochastic is not None and self.xi is not None:
            tilt = norm(problem.stochastic.gradient(self.x, self.xi)).max()
            reach = norm(self.x) + norm(problem.x0) + problem.radius + t
            error += ROUNDING * float(tilt * reach)
        return error / t

    def _oracle(self, rng: Generator) -> Oracle:
        """Return an oracle that uses `xi` in the place of drawing its own."""
        noise, xi = self.problem.stochastic, self.xi
        if noise is None or xi is None:
            return Oracle(self.problem, rng)
        noise = replace(noise, draw=lambda _, shape: xi if len(shape) > 1 else xi[0])
        return Oracle(replace(self.problem, stochastic=noise), rng)

    def resampled(self, rng: Generator, size: int) -> "Visit":
        """Return the visit with a batch of its own for each of `size` continuations."""
        noise = self.problem.stochastic
        return (
            replace(self, xi=noise.draw(rng, (self.method.estimator.batch, size)))
            if noise
            else self
        )

    def estimates(self, rng: Generator, size: int) -> tuple[Array, Array]:
        """Draw the estimator's quotients and directions."""
        x = np.broadcast_to(self.x, (size, self.problem.n))
        quotient, e = resolve(self.method.estimator.draw(x, rng), self._oracle(rng))
        return quotient[:, 0], e

    def following(self, rng: Generator, size: int) -> tuple[MirrorState, Array]:
        """Take the next iteration independently many times, and return its directions too."""
        shape = (size, self.problem.n)
        e = directions.sphere(copy.deepcopy(rng), shape)
        copies = MirrorState(*(np.broadcast_to(v, shape) for v in self.state))
        return resolve(self.method.step(copies, self.k, rng), self._oracle(rng)), e


def visits(
    problem: Problem,
    method: Ardfds,
    constants: dict[str, float],
    iterations: Sequence[int],
    rng: Generator,
    row_smoothness: Array | None = None,
) -> Iterator[Visit]:
    """Run once, and stop after each number of `iterations`. The comparison point is x*.

    Every sample has the smoothness L₂, unless ξ numbers a row and `row_smoothness` gives its own.
    """
    noise, x_star = problem.stochastic, problem.known(problem.x_star, "a minimiser")
    for k, state in enumerate(states(method, Oracle(problem, rng), 1, max(iterations))):
        if k not in iterations:
            continue
        xi = noise.draw(rng, (method.estimator.batch, 1)) if noise else None
        each = np.array([constants["L2"]])
        if row_smoothness is not None and xi is not None:
            each = row_smoothness[xi.astype(int)]
        batch = {"L_mean": float(each.mean()), "L_rms": float(np.sqrt(np.mean(each**2)))}
        single = MirrorState(*(v[0] for v in state))
        yield Visit(problem, method, single, k, x_star, xi, constants | batch)
