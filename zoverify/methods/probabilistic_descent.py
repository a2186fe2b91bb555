"""DSRM: direct search based on probabilistic descent, by Gratton, Royer, Vicente and Zhang."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.queries import Asking, Values
from zoverify.estimators.search_laws import Sphere
from zoverify.methods.three_points import evaluated


class PollState(NamedTuple):
    """xₖ, f(xₖ) and αₖ."""

    x: Array
    fx: Array
    alpha: Array


@dataclass(frozen=True)
class ProbabilisticDescent:
    """Polls a random unit direction and then, if that fails, its opposite.

    A poll succeeds if it lowers f by more than forcing·α². The step α starts at `first`, and is
    multiplied by `expand` after a success and by `shrink` after a failure. The defaults are those
    of section 7 of Bergou, Gorbunov and Richtárik.
    """

    first: float = 1.0
    expand: float = 2.0
    shrink: float = 0.5
    forcing: float = 1.0

    def __post_init__(self) -> None:
        require_positive("step", self.first)
        require_positive("expand", self.expand)
        require_positive("shrink", self.shrink)
        require_positive("forcing", self.forcing)
        if not self.shrink < 1 <= self.expand:
            raise InputError(f"dsrm needs shrink < 1 <= expand, not {self.shrink}, {self.expand}")

    def start(self, x0: Array, _rng: Generator) -> Asking[PollState]:
        """Start at x₀, for one value."""
        x, fx = yield from evaluated(x0)
        return PollState(x, fx, np.full(len(x), float(self.first)))

    def step(self, state: PollState, _k: int, rng: Generator) -> Asking[PollState]:
        """Do one iteration, for one value or two."""
        x, fx, alpha = state
        move = yield from Sphere().draw(x, alpha, rng)
        wanted = fx - self.forcing * alpha**2
        trial = x + move
        (value,) = yield Values((trial,))
        failed = ~(value < wanted)
        if failed.any():
            trial = np.where(failed[:, None], x - move, trial)
            (second,) = yield Values((trial,), failed)
            value = np.where(failed, second, value)
        success = value < wanted
        return PollState(
            np.where(success[:, None], trial, x),
            np.where(success, value, fx),
            alpha * np.where(success, self.expand, self.shrink),
        )
