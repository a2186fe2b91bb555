"""Tables 1 and 2: RG and FG on the quadratic (70), against the methods with full gradients."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from bounds.nesterov2011 import smooth
from zoverify.core.arrays import Array
from zoverify.papers.nesterov2011.reproductions.blocks import Trial
from zoverify.reproduction.record import Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run, reproduction

_N, _L1 = 256, 4.0
_SCALE = _L1 / 2 * (_N + 1) / 3
_FIRST_POWER = 9

# fmt: off
_TABLE_1 = {
    "RG, μ = 0": [4.0, 21.3, 86.8, 335.5, 1232.8, 4190.3, 12536.7, 31054.6],
    "RG, μ = 8.9e-6": [3.9, 21.3, 86.8, 335.4, 1231.8, 4190.4, 12538.1, 31058.1],
    "GM": [1, 5, 22, 83, 304, 1034, 3092, 7654.0],
}
_TABLE_2 = {
    "FG, μ = 0": [
        7.0, 21.1, 45.8, 94.1, 184.7, 345.4, 603.2, 953.1, 1339.6, 1679.4, 1922.6, 2075.3, 2182.1,
        2274.4, 2366.8, 4299.9, 4402.4, 4506.9, 6529.0, 6646.2, 8700.3, 10789.9,
    ],
    "FG, μ = 3.5e-10": [
        7.0, 21.1, 46.2, 94.5, 185.4, 346.6, 604.3, 954.9, 1341.5, 1680.3, 1923.1, 2075.7, 2182.6,
        2274.4, 2366.3, 4300.9, 4403.6, 4508.0, 6529.1, 6644.4, 8699.1, 10791.2,
    ],
    "FGM": [
        1, 4, 10, 22, 44, 84, 147, 233, 328, 411, 471, 508, 535, 557, 580, 1056, 1081, 1107, 1604,
        1633, 2139, 2653.0,
    ],
}
# fmt: on


def _orderings(exact: Array, smoothed: Array, full_gradient: Array) -> list[Ordering]:
    """Test what the text says of both tables, at the finest accuracy that was run."""
    ratio, change = exact.mean() / full_gradient.mean(), smoothed.mean() / exact.mean() - 1
    return [
        Ordering(
            "the random method takes four blocks for each iteration of the gradient method, to 10%",
            bool(abs(ratio / 4 - 1) <= 0.1),
            f"{ratio:.2f} blocks an iteration",
        ),
        Ordering(
            "finite differences do as well as directional derivatives, to 2%",
            bool(abs(change) <= 0.02),
            f"their count differs by {change:+.2%}",
        ),
    ]


def _findings(
    run: Run,
    paper: Mapping[str, Sequence[float]],
    methods: Sequence[tuple[str, Mapping[str, object]]],
    reduced_rows: int,
    assumed: Sequence[str] = (),
) -> Findings:
    """Run the two random methods and the one with full gradients, in the order of `paper`."""
    longest = next(iter(paper.values()))
    rows, runs = (len(longest), 20) if run.full else (reduced_rows, 8)
    powers = _FIRST_POWER + np.arange(rows)
    trials = [
        Trial(
            name,
            options,
            "nesterov-quadratic",
            _N,
            count,
            int(2 * longest[rows - 1]),
            run.seed_for(column),
        )
        for column, (name, options), count in zip(paper, methods, (runs, runs, 1), strict=True)
    ]
    blocks = run.map([partial(trial.blocks_to_reach, _SCALE * 0.5**powers) for trial in trials])
    entries = [
        entry(f"{0.5**power:.1e}", column, ours[row], theirs[row], max(8, 0.02 * theirs[row]))
        for (column, theirs), ours in zip(paper.items(), blocks, strict=True)
        for row, power in enumerate(powers)
    ]
    title = "Blocks of n iterations to reach a relative accuracy; iterations in the last column"
    return Findings(
        size=f"n = {_N}, {runs} runs, {rows} of {len(longest)} accuracies",
        tables=[Table(title, "accuracy", entries, "A mean agrees within 2% or 8 blocks.")],
        orderings=_orderings(*(counts[-1] for counts in blocks)),
        assumed=assumed,
    )


@reproduction("nesterov2011.table1", "Simple random search on the smooth function (70)")
def table1(run: Run) -> Findings:
    """RG with μ = 0 and with the μ of (58), and the gradient method."""
    mu = smooth.eq58.prescribe("mu", n=_N, L1=_L1, eps=2.0**-16)
    return _findings(run, _TABLE_1, [("rg", {}), ("rg", {"mu": mu}), ("gd", {})], reduced_rows=5)


@reproduction("nesterov2011.table2", "Fast random search on the smooth function (70)")
def table2(run: Run) -> Findings:
    """FG with μ = 0 and with the paper's μ, and the fast gradient method."""
    convex = {"strong_convexity": 0.0}
    methods = [("fg", convex), ("fg", {**convex, "mu": 3.5e-10}), ("fgm", convex)]
    assumed = ["γ₀ is not stated; it is L₁ here, and τ = 0 as in (63)"]
    return _findings(run, _TABLE_2, methods, reduced_rows=8, assumed=assumed)
