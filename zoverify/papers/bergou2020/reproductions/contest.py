"""Every solver on every problem of a test bed, and the paper's claims about who wins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.papers.bergou2020.reproductions.profiles import Profiles
from zoverify.papers.bergou2020.reproductions.solvers import RUNS, TOLERANCES, Budget, costs
from zoverify.reproduction.record import Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run

Bed = Sequence[tuple[int, ...]]

PAPER_BUDGET = Budget(100_000)
_RESAMPLED = 1000
_AVERAGING = "a solver fails on a problem if half its runs do; other failed runs count in the mean"


@dataclass(frozen=True)
class Beats:
    """The claim that each winner is best on more problems, or solves more, than each loser."""

    winners: Sequence[str]
    losers: Sequence[str]
    measure: Literal["best", "solved"]
    tolerances: Sequence[float] = TOLERANCES

    def holds(self, at: Mapping[float, Profiles], weights: Array) -> Array:
        """Tell whether it holds on each test bed, given as a row of weights for the problems."""
        result = np.ones(len(weights))
        for tolerance in self.tolerances:
            marks = getattr(at[tolerance], self.measure)
            low = np.min([weights @ marks(solver) for solver in self.winners], axis=0)
            result *= low > np.max([weights @ marks(solver) for solver in self.losers], axis=0)
        return result


@dataclass(frozen=True, eq=False)
class Contest:
    """The profiles at each tolerance."""

    run: Run
    bed: Bed
    budget: Budget
    at: Mapping[float, Profiles]

    @classmethod
    def on(cls, run: Run, bed: Bed, reduced: int) -> "Contest":
        """Start without solvers. The reduced size gives each the same number of values."""
        budget = PAPER_BUDGET if run.full else Budget(reduced, reduced)
        return cls(run, bed, budget, dict.fromkeys(TOLERANCES, Profiles({})))

    def entered(self, solvers: Mapping[str, Sequence[str]]) -> "Contest":
        """Run more solvers. Each has a label for each row of its `costs`, empty to drop the row."""
        calls = [
            partial(costs, solver, instance, self.budget, self.run.seed_for(solver, instance))
            for solver in solvers
            for instance in self.bed
        ]
        done = iter(self.run.map(calls))
        rows = {
            label: row
            for labels in solvers.values()
            for label, row in zip(labels, np.stack([next(done) for _ in self.bed], -1), strict=True)
            if label
        }
        at = {
            tolerance: Profiles({**old.costs, **{label: row[i] for label, row in rows.items()}})
            for i, (tolerance, old) in enumerate(self.at.items())
        }
        return replace(self, at=at)

    def judge(self, claim: Beats) -> Ordering:
        """Test a claim, and say how much it depends on the problems, which the paper omits."""
        count, evidence = len(self.bed), []
        for tolerance in claim.tolerances:
            marks = getattr(self.at[tolerance], claim.measure)
            shares = (f"{s} {marks(s).mean():.0%}" for s in (*claim.winners, *claim.losers))
            evidence.append(f"ε = {tolerance:g}: {', '.join(shares)}")
        rng = generator(self.run.seed_for("beds"))
        beds = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLED).astype(float)
        evidence.append(f"holds on {claim.holds(self.at, beds).mean():.0%} of resampled test beds")
        quality = "efficient" if claim.measure == "best" else "robust"
        return Ordering(
            f"{' and '.join(claim.winners)}: more {quality} than {' and '.join(claim.losers)}",
            bool(claim.holds(self.at, np.ones((1, count)))[0]),
            "; ".join(evidence),
        )

    def findings(
        self, claims: Sequence[Beats], assumed: Sequence[str], causes: Sequence[str]
    ) -> Findings:
        """Return the profiles and their two ends, with the `causes` if a claim fails."""
        entries = [
            entry(solver, f"{word}, ε = {tolerance:g}", round(100 * marks(solver).mean()))
            for tolerance, profiles in self.at.items()
            for word, marks in (("best", profiles.best), ("solved", profiles.solved))
            for solver in profiles.costs
        ]
        orderings = [self.judge(claim) for claim in claims]
        return Findings(
            size=f"{len(self.bed)} problems, {RUNS} runs of {self.budget}",
            tables=[Table("Per cent of the problems", "solver", entries)],
            figures=[profiles.figure(f"ε = {eps:g}") for eps, profiles in self.at.items()],
            orderings=orderings,
            assumed=[*assumed, _AVERAGING],
            explanation="" if all(o.holds for o in orderings) else " ".join(causes),
        )
