"""Every solver on every problem of a test bed, and the paper's claims about who wins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zoverify.core.arrays import Array, Mask
from zoverify.core.random import generator
from zoverify.papers.bergou2020.reproductions.profiles import Measure, Profiles
from zoverify.papers.bergou2020.reproductions.solvers import (
    PAPER_BUDGET,
    RUNS,
    TOLERANCES,
    Budget,
    costs,
)
from zoverify.reproduction.record import Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run

Bed = Sequence[tuple[int, ...]]

_RESAMPLED = 1000
_AVERAGING = "a solver fails on a problem if half its runs do; other failed runs count in the mean"
_TIES = "a claim holds if it leads at one of its tolerances and trails at none"
_UNSETTLED = (
    f"A claim is settled only if it would come out the same way after the paper's {PAPER_BUDGET}, "
    "whatever became of the runs that were cut short."
)
_STANDING = {1: "leads", 0: "ties", -1: "trails"}


@dataclass(frozen=True)
class Beats:
    """The claim that each winner is best on more problems, or solves more, than each loser."""

    winners: Sequence[str]
    losers: Sequence[str]
    measure: Measure
    tolerances: Sequence[float] = TOLERANCES

    def _standing(self, marks: Callable[[float, str], Mask], weights: Array) -> Array:
        def counts(tolerance: float, solvers: Sequence[str]) -> Array:
            return np.array([weights @ marks(tolerance, solver) for solver in solvers])

        leads = np.array(
            [
                counts(eps, self.winners).min(axis=0) - counts(eps, self.losers).max(axis=0)
                for eps in self.tolerances
            ]
        )
        return np.where(leads.min(axis=0) < 0, -1.0, np.sign(leads.max(axis=0)))

    def standing(self, at: Mapping[float, Profiles], weights: Array) -> Array:
        """Return −1 if it trails at any tolerance, 0 if it ties at all of them, and otherwise 1.

        Each row of weights for the problems is a test bed, and gets an answer.
        """
        return self._standing(lambda eps, solver: at[eps].marks(self.measure, solver), weights)

    def settled(self, at: Mapping[float, Profiles], problems: int) -> bool | None:
        """Tell whether it holds at the paper's budget, or return None if that is open or a tie."""

        def favouring(side: Sequence[str]) -> float:
            def marks(eps: float, solver: str) -> Mask:
                return at[eps].outlook(self.measure, solver, hopeful=solver in side)

            return float(self._standing(marks, np.ones(problems)))

        if favouring(self.losers) > 0:
            return True
        return False if favouring(self.winners) < 0 else None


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
            tolerance: Profiles(
                {**old.costs, **{label: row[i, 0] for label, row in rows.items()}},
                {**old.limits, **{label: row[i, 1:] for label, row in rows.items()}},
            )
            for i, (tolerance, old) in enumerate(self.at.items())
        }
        return replace(self, at=at)

    def standing(self, claim: Beats) -> int:
        """Return how a claim stands on this test bed, at this budget."""
        return int(claim.standing(self.at, np.ones(len(self.bed))))

    def judge(self, claim: Beats) -> Ordering:
        """Test a claim, and say how much it depends on the problems, which the paper omits."""
        count, evidence = len(self.bed), []
        for tolerance in claim.tolerances:
            marks = partial(self.at[tolerance].marks, claim.measure)
            shares = (f"{s} {marks(s).mean():.0%}" for s in (*claim.winners, *claim.losers))
            evidence.append(f"ε = {tolerance:g}: {', '.join(shares)}")
        rng = generator(self.run.seed_for("beds"))
        beds = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLED).astype(float)
        often = np.mean(claim.standing(self.at, beds) > 0)
        evidence.append(
            f"with {self.budget} it {_STANDING[self.standing(claim)]}, "
            f"and leads on {often:.0%} of resampled test beds"
        )
        quality = "efficient" if claim.measure == "best" else "robust"
        return Ordering(
            f"{' and '.join(claim.winners)}: more {quality} than {' and '.join(claim.losers)}",
            claim.settled(self.at, count),
            "; ".join(evidence),
        )

    def findings(
        self, claims: Sequence[Beats], assumed: Sequence[str], causes: Sequence[str]
    ) -> Findings:
        """Return the profiles and their two ends, with the `causes` unless every claim holds."""
        entries = [
            entry(solver, f"{word}, ε = {tolerance:g}", round(100 * marks(solver).mean()))
            for tolerance, profiles in self.at.items()
            for word, marks in (("best", profiles.best), ("solved", profiles.solved))
            for solver in profiles.costs
        ]
        orderings = [self.judge(claim) for claim in claims]
        why = causes if self.run.full else [_UNSETTLED, *causes]
        return Findings(
            size=f"{len(self.bed)} problems, {RUNS} runs of {self.budget}",
            tables=[Table("Per cent of the problems", "solver", entries)],
            figures=[profiles.figure(f"ε = {eps:g}") for eps, profiles in self.at.items()],
            orderings=orderings,
            assumed=[*assumed, _AVERAGING, _TIES],
            explanation="" if all(o.holds for o in orderings) else " ".join(why),
        )
