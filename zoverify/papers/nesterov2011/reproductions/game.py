"""Table 6: RS and the subgradient method on the matrix game (73)."""

import math
from collections import deque
from functools import partial

import numpy as np

from bounds.nesterov2011 import nonsmooth
from zoverify.core.arrays import Array
from zoverify.papers.nesterov2011.reproductions.blocks import Trial
from zoverify.reproduction.record import Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run, reproduction

_COLUMNS = ("RS₀", "RS, μ > 0", "subgradient")
_PAPER = {
    8: (1.3e-5, 5.3e-6, 1.4e-4),
    16: (3.3e-5, 8.3e-6, 1.3e-4),
    32: (4.8e-5, 7.0e-6, 1.3e-4),
    64: (2.3e-4, 2.2e-4, 2.4e-4),
    128: (9.3e-5, 3.1e-5, 1.6e-4),
    256: (9.3e-5, 2.1e-5, 1.7e-4),
}
_RADIUS, _TARGET, _RUNS = 2.0, 9.5e-7, 5


def _trials(n: int, limit: int, seed: int) -> list[Trial]:
    at = {"n": n, "L0": math.sqrt(n), "R": _RADIUS, "N": 0}
    exact = {"decay": 0.5, "step": nonsmooth.eq43.prescribe("h", **at)}
    smoothed = {
        "decay": 0.5,
        "step": nonsmooth.eq47.prescribe("h", **at),
        "mu": nonsmooth.eq47.prescribe("mu", n=n, L0=at["L0"], eps=_TARGET),
    }
    return [
        Trial("rs", exact, "matrix-game", n, _RUNS, limit, seed),
        Trial("rs", smoothed, "matrix-game", n, _RUNS, limit, seed),
        Trial("subgradient", {"step": _RADIUS / at["L0"]}, "matrix-game", n, 1, limit, seed),
    ]


def _best_accuracy(trial: Trial) -> Array:
    (best,) = deque(trial.best_gaps(every_iteration=True), maxlen=1)
    return best / (math.sqrt(trial.n) * _RADIUS)


@reproduction("nesterov2011.table6", "A matrix game")
def table6(run: Run) -> Findings:
    """The best accuracy of the three methods after a fixed number of blocks."""
    sizes, limit = (list(_PAPER), 100_000) if run.full else ([8, 16, 32], 2000)
    trials = [trial for n in sizes for trial in _trials(n, limit, run.seed_for(n))]
    found = iter(run.map([partial(_best_accuracy, trial) for trial in trials]))
    ours = {n: [next(found) for _ in _COLUMNS] for n in sizes}
    # The paper's numbers belong to its number of blocks.
    entries = [
        entry(str(n), column, runs, paper if run.full else None)
        for n in sizes
        for column, runs, paper in zip(_COLUMNS, ours[n], _PAPER[n], strict=True)
    ]
    wins = sum(int(np.argmin([runs.mean() for runs in ours[n]])) == 1 for n in sizes)
    return Findings(
        size=f"n = 8 to {sizes[-1]}, {_RUNS} runs of {limit:,} blocks",
        tables=[Table("Best accuracy, relative to L₀R", "n", entries)],
        orderings=[
            Ordering(
                "RS with μ > 0 is the winner",
                wins == len(sizes) if run.full else None,
                f"it is best for {wins} of {len(sizes)} sizes",
            )
        ],
        assumed=[
            "the matrices are not given; ours are drawn from the same law",
            "the steps are not stated; they are those of Tables 3 to 5",
            "the accuracy is taken to be relative to L₀R, as in those tables",
        ],
    )
