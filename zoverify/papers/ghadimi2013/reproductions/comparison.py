"""The four schemes that every table compares, and the claims that the text makes of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.methods.averaging import Averaging
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.two_phase import Selection
from zoverify.papers.ghadimi2013.reproductions.published import Published
from zoverify.problems.problem import Problem
from zoverify.reproduction.record import Ordering, Table, entry
from zoverify.simulation import run
from zoverify.tuning.ghadimi2013 import CANDIDATES, two_phase

Row = tuple[float, ...]
Statistic = Literal["mean", "variance"]

FIRST_ORDER = ("RSG", "2-RSG", "2-RSG-V", "MD-SA")
GRADIENT_FREE = ("RSGF", "2-RSGF", "2-RSGF-V", "MD-SA-GF")
SINGLE, TWO_PHASE, VARIANT, AVERAGED = range(4)


def outputs(
    tune: Callable[[int], RandomStop],
    problem: Problem,
    budget: int,
    runs: int,
    selection: Selection,
    rng: Generator,
) -> Array:
    """Return the outputs of the four schemes for NS = `budget`, shape ``(4, runs, n)``.

    `tune` gives RSG or RSGF for an iteration limit.
    """
    whole, N = tune(budget), budget // CANDIDATES
    independent = two_phase(tune(N), N, selection=selection)
    variant = two_phase(whole, budget, one_trajectory=True, selection=selection)
    return np.array(
        [
            run(whole, problem, runs, budget, rng).x,
            run(independent, problem, runs, N, rng).x,
            run(variant, problem, runs, budget, rng).x,
            run(Averaging(whole.descent), problem, runs, budget, rng).x,
        ]
    )


@dataclass(frozen=True)
class Results:
    """A figure of merit, lower for better, for each row of a table: shape ``(4, runs)``.

    A `reduced` run has fewer than half of the paper's rows or runs, so it settles no claim.
    """

    names: Sequence[str]
    row_label: str
    rows: Mapping[Row, Array]
    reduced: bool = False

    def table(self, title: str, paper: Published, within: float | None = None) -> Table:
        """Put our runs beside the paper's means, to be compared `within` a share of them."""
        entries = [
            entry(", ".join(map(str, row)), name, ours, theirs, within and within * theirs)
            for row, results in self.rows.items()
            for name, ours, theirs in zip(self.names, results, paper[row], strict=True)
        ]
        return Table(
            title, self.row_label, entries, f"A mean agrees within {within:.0%}." if within else ""
        )

    def moments(self, merit: str, means: Published, variances: Published) -> list[Table]:
        """Return a table of the means, and one of the variances over the runs."""
        spread = {row: results.var(axis=1, ddof=1) for row, results in self.rows.items()}
        return [
            self.table(f"Mean of {merit} at the output", means),
            replace(self, rows=spread).table("Its variance over the runs", variances),
        ]

    def below(
        self, first: int, second: int, statistic: Statistic = "mean", factor: float = 1.0
    ) -> Ordering:
        """Test that one scheme is below `factor` times another in most rows."""
        summary = np.mean if statistic == "mean" else np.var
        pairs = np.array(
            [summary(results[[first, second]], axis=1) for results in self.rows.values()]
        )
        wins = int(np.sum(pairs[:, 0] < factor * pairs[:, 1]))
        times = "" if factor == 1 else f"{factor:g} times "
        return Ordering(
            f"in most rows, the {statistic} of {self.names[first]} is below "
            f"{times}that of {self.names[second]}",
            None if self.reduced else 2 * wins > len(pairs),
            f"in {wins} of {len(pairs)} rows",
        )
