"""The tests that audits are made of. Each returns a finding, with a diagnosis if it fails."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from bounds import Statement, Trait
from zoverify.audit.calling import ROUNDING, Call, outputs
from zoverify.audit.meter import SpentError
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.evidence.measurements import Agreement, Invariant, Measurement, Sampled
from zoverify.harness.claims import judge_claim
from zoverify.harness.controls import judge_control
from zoverify.harness.execute import describe
from zoverify.harness.results import Finding
from zoverify.harness.settings import PROFILES, Profile
from zoverify.stats.sequential import Budget
from zoverify.stats.verdict import Relation, Verdict

# Maps outputs, shape (count, n), to what is tested, shape (count,) or (count, columns).
Statistic = Callable[[Array], Array]
# The share of a perturbation that may be left behind by code that perturbs in place.
HARMLESS_DRIFT = 0.01


@dataclass
class Samples:
    """The outputs of the code in one case. They are kept, so that all checks share the calls.

    They are made a `block` at a time, each with a generator of its own.
    """

    call: Call
    x: Array
    seed: int
    vectorized: bool
    block: int = 256
    _blocks: list[Array] = field(default_factory=list)

    def between(self, start: int, stop: int) -> Array:
        """Return the outputs with these numbers. They do not depend on what was asked before."""
        while len(self._blocks) * self.block < stop:
            stream = 1 + len(self._blocks)
            self._blocks.append(
                outputs(
                    self.call, self.x, self.block, self.seed, stream, vectorized=self.vectorized
                )
            )
        blocks = self._blocks[start // self.block : -(-stop // self.block)]
        return np.concatenate(blocks)[start % self.block :][: stop - start]

    def first(self, count: int) -> Array:
        """Return the first outputs."""
        return self.between(0, count)

    def reader(self, statistic: Statistic) -> Callable[[object, int], Array]:
        """Return a sampler that reads on from the first output."""
        read = 0

        def draw(_rng: object, size: int) -> Array:
            nonlocal read
            read += size
            return statistic(self.between(read - size, read))

        return draw


def diagnosed(found: Finding, diagnosis: Callable[[], str]) -> Finding:
    """Put a diagnosis in a finding that is violated. It may be costly, so it is asked only then."""
    if found.verdict is not Verdict.VIOLATED:
        return found
    try:
        return replace(found, message=diagnosis())
    except SpentError as error:
        return replace(found, message=f"{describe(found)}; no diagnosis, as {error}")


def invariant(about: str, left: ArrayLike, relation: Relation, right: ArrayLike) -> Finding:
    """Judge a relation that involves no chance."""
    return judge_control(Invariant(about, left, relation, right), Budget(0.0), generator(0))


def times(factor: float, error: float = 0.0) -> str:
    """Format a factor, as a round number if it is one to within `error`."""
    if abs((rounded := float(f"{factor:.1g}")) - factor) <= error and rounded != 1:
        factor = rounded
    # Two digits would hide how far a factor is from 1.
    digits = 3 if 0.9 < factor < 1.15 or abs(factor) >= 99.5 else 2
    digits += 2 * (error < abs(factor - 1) < 0.01)
    return f"{factor:#.{digits}g}".rstrip(".")


def fault(about: str, diagnosis: str) -> Finding:
    """Return the finding that something never happens, or with a diagnosis that it did."""
    return diagnosed(invariant(about, int(bool(diagnosis)), "==", 0), lambda: diagnosis)


def comes_back(name: str, drift: float, reach: float, notes: set[str]) -> Finding:
    """Judge how far code has moved its argument, against how far it perturbs it."""
    if 0 < drift <= HARMLESS_DRIFT * reach:
        notes.add(f"{name} is changed in place, and comes back to within rounding")
    return diagnosed(
        invariant(f"the change in {name}", drift, "<=", HARMLESS_DRIFT * reach),
        lambda: f"the code changes its argument {name} in place, by {drift:.2g}",
    )


def fineness(profile: Profile) -> float:
    """Return a profile's tolerance as a share of the quick one's. Samples go with its power −2."""
    return profile.margin / PROFILES["quick"].margin


@dataclass(frozen=True)
class Judge:
    """Makes sampled tests at one level. Tolerances and counts are given for the quick profile."""

    level: float
    profile: Profile

    def split(self, parts: int) -> "Judge":
        """Return the judge of one of several tests."""
        return replace(self, level=self.level / parts)

    def count(self, quick: int) -> int:
        """Return the size of a fixed sample in this profile."""
        return round(quick / fineness(self.profile) ** 2)

    def mean(
        self,
        about: str,
        samples: Samples,
        statistic: Statistic,
        expected: ArrayLike,
        within: float,
        slack: float = ROUNDING,
    ) -> Finding:
        """Test a mean, two-sided. It holds only once an error of `within` is ruled out.

        An error of `slack` times the largest expected value is never held against the code.
        """
        # A coordinate that only one call in n touches must still be seen often.
        batch, within = max(1024, 64 * len(samples.x)), within * fineness(self.profile)
        error = slack * float(np.abs(expected).max())
        dither = generator(samples.seed, 0, 2)

        def dithered(values: Array) -> Array:
            # Without this, a constant with a few rounding errors would look heavy-tailed.
            exact = statistic(values)
            return exact + dither.uniform(-error, error, exact.shape)

        budget, scale = self.profile.budget(self.level), within / self.profile.margin
        seen = Agreement(about, samples.reader(dithered), expected, batch, error=error, scale=scale)
        found = judge_control(seen, budget, dither)
        held = found.verdict is Verdict.HOLDS
        return replace(found, message=f"agrees within {within:.2g}") if held else found

    def claim(self, statement: Statement, seen: Measurement) -> Finding:
        """Hold a measurement to a paper's claim."""
        found = judge_claim(statement, seen, 1.0, self.profile.budget(self.level), generator(0))
        return diagnosed(found, lambda: f"the code breaks {statement.id}: {describe(found)}")

    def bound(
        self,
        statement: Statement,
        samples: Samples,
        statistic: Statistic,
        at: Mapping[str, ArrayLike],
        traits: Collection[Trait],
    ) -> Finding:
        """Hold the mean of a non-negative statistic to a statement's first claim."""
        seen = Sampled(samples.reader(statistic), samples.block, least=0.0, at=at, traits=traits)
        return self.claim(statement, seen)
