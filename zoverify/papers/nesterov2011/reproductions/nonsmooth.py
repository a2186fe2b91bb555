"""Tables 3 to 5: RS and the subgradient method on the nonsmooth function (71)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from zoverify.core.arrays import Array
from zoverify.papers.nesterov2011.reproductions.blocks import Trial
from zoverify.reproduction.record import Entry, Findings, Ordering, Table, entry
from zoverify.reproduction.running import Run, reproduction

_ACCURACIES = 0.5 ** np.arange(2, 14)
_LIMIT = 100_000
_REDUCED_LIMIT, _REDUCED_SIZES, _RUNS = 1500, (8, 16, 32, 64), 5
_EXACT, _SMOOTHED = {"decay": 0.5}, {"decay": 0.5, "mu": 3.2e-7}
_STEPS = "the steps are not stated; they are those of (45) and (47) with k for N"

# Each column ends where the paper's run met its limit.
_TABLE_3 = {
    8: [1, 10, 16, 22, 50, 65, 477, 533, 5784, 60089],
    16: [4, 7, 11, 27, 104, 328, 1086, 4080, 10809, 39157],
    32: [2, 7, 18, 49, 156, 480, 1812, 6834, 27341, 84009],
    64: [2, 7, 25, 59, 187, 685, 2749, 10828, 41896],
    128: [5, 13, 27, 61, 218, 885, 3397, 12872, 51072],
    256: [4, 11, 21, 74, 263, 1045, 3848, 14773, 54615],
}
_TABLE_4 = {
    8: [2, 12, 25, 30, 38, 41, 65, 130, 1293, 9489],
    16: [1, 18, 38, 60, 88, 108, 114, 273, 884, 3714, 11156, 26608],
    32: [4, 32, 58, 78, 94, 107, 126, 210, 966, 3044, 9589, 47570],
    64: [9, 58, 105, 137, 161, 180, 199, 221, 698, 2213, 9506, 37870],
    128: [17, 113, 199, 258, 296, 323, 347, 364, 451, 1772, 6591, 25565],
    256: [33, 221, 381, 482, 546, 590, 624, 656, 698, 981, 3759, 14691],
}
# The paper swaps the labels of the ninth and tenth rows; its counts are in this order.
_TABLE_5 = {
    8: [1, 9, 13, 73, 261, 1274, 3858, 8609, 28607, 93886],
    16: [1, 4, 12, 30, 40, 94, 248, 3866, 17698, 46218, 85778],
    32: [1, 3, 6, 14, 24, 90, 592, 2042, 3442, 9280, 13684],
    64: [1, 3, 4, 10, 24, 48, 118, 368, 904, 3570, 18354],
    128: [1, 3, 4, 6, 14, 44, 128, 342, 648],
    256: [1, 3, 4, 4, 14, 36, 94, 202, 392, 566, 904],
}


def _counts(
    run: Run, method: str, options: Mapping[str, float], sizes: Sequence[int], runs: int, limit: int
) -> dict[int, Array]:
    """Return the blocks to each accuracy, which is relative to L₀R = 3n."""
    trials = [
        Trial(method, options, "nesterov-chain", n, runs, limit, run.seed_for(options, n))
        for n in sizes
    ]
    calls = [
        partial(t.blocks_to_reach, 3 * t.n * _ACCURACIES, every_iteration=True) for t in trials
    ]
    return dict(zip(sizes, run.map(calls), strict=True))


def _entries(
    ours: Mapping[int, Array],
    paper: Mapping[int, Sequence[int]],
    limit: int,
    tolerance: float | None = None,
) -> list[Entry]:
    return [
        entry(f"{accuracy:.1e}", f"n = {n}", counts[row], paper[n][row], tolerance)
        for row, accuracy in enumerate(_ACCURACIES)
        for n, counts in ours.items()
        if row < len(paper[n]) and paper[n][row] <= limit
    ]


def _random_search(run: Run, options: Mapping[str, float]) -> tuple[dict[int, Array], int]:
    sizes, limit = (list(_TABLE_3), _LIMIT) if run.full else (_REDUCED_SIZES, _REDUCED_LIMIT)
    return _counts(run, "rs", options, sizes, _RUNS, limit), limit


def _findings(
    ours: Mapping[int, Array], paper: Mapping[int, Sequence[int]], limit: int, *orderings: Ordering
) -> Findings:
    title = "Blocks of n iterations to reach a relative accuracy; the paper made one run"
    return Findings(
        size=f"n = {min(ours)} to {max(ours)}, {_RUNS} runs of up to {limit:,} blocks",
        tables=[Table(title, "accuracy", _entries(ours, paper, limit))],
        orderings=list(orderings),
        assumed=[_STEPS],
    )


def _typical(counts: Array, row: int) -> float:
    """Return the median over runs, in which one that did not arrive counts as infinite."""
    return float(np.median(np.where(np.isnan(counts[row]), np.inf, counts[row])))


def _ends_ahead(counts: Array, rival: Array) -> bool:
    """Tell whether a method is the first at the finest accuracy that it or its rival reaches."""
    pairs = ((_typical(counts, row), _typical(rival, row)) for row in reversed(range(len(counts))))
    return next((own < other for own, other in pairs if min(own, other) < np.inf), False)


@reproduction("nesterov2011.table3", "RS with directional derivatives on the nonsmooth (71)")
def table3(run: Run) -> Findings:
    """RS₀."""
    ours, limit = _random_search(run, _EXACT)
    row = 4
    accuracy = _ACCURACIES[row]
    share = max(_typical(c, row) * n / ((n + 4) / accuracy**2) for n, c in ours.items())
    ordering = Ordering(
        "it needs far fewer iterations than the bound (44), here under a quarter",
        share < 0.25,
        f"at most {share:.1%} of the bound at accuracy {accuracy:.1e}",
    )
    return _findings(ours, _TABLE_3, limit, ordering)


@reproduction("nesterov2011.table4", "RS with finite differences on the nonsmooth (71)")
def table4(run: Run) -> Findings:
    """RS with μ = 3.2e-7, and RS₀ to compare it with."""
    (ours, limit), (exact, _) = _random_search(run, _SMOOTHED), _random_search(run, _EXACT)
    wins = sum(_ends_ahead(ours[n], exact[n]) for n in ours)
    always = Ordering(
        "it is always better than RS₀, read as at the finest accuracy that either reaches",
        wins == len(ours) if run.full else None,
        f"it is for {wins} of {len(ours)} sizes",
    )
    row = 6
    pairs = {n: (_typical(ours[n], row), _typical(exact[n], row)) for n in ours}
    midway = Ordering(
        f"it beats RS₀ for every n at accuracy {_ACCURACIES[row]:.1e}",
        all(smoothed < other for smoothed, other in pairs.values()),
        "median blocks "
        + ", ".join(
            f"{a:.0f} against {f'{b:.0f}' if b <= limit else f'over {limit}'}"
            for a, b in pairs.values()
        ),
        ours=True,
    )
    return _findings(ours, _TABLE_4, limit, always, midway)


@reproduction("nesterov2011.table5", "The subgradient method on the nonsmooth (71)")
def table5(run: Run) -> Findings:
    """The subgradient method, and the same with its step changed in the twelfth digit."""
    sizes, limit = list(_TABLE_5), _LIMIT if run.full else 20_000
    ours = _counts(run, "subgradient", {}, sizes, 1, limit)
    nudged = _counts(run, "subgradient", {"step": (1 - 1e-12) / 3}, sizes, 1, limit)
    entries = _entries(ours, _TABLE_5, limit, tolerance=0)
    moved = sum(
        a.ours != b.ours for a, b in zip(entries, _entries(nudged, _TABLE_5, limit), strict=True)
    )
    return Findings(
        size=f"n = 8 to 256, up to {limit:,} iterations",
        tables=[
            Table(
                "Iterations to reach a relative accuracy",
                "accuracy",
                entries,
                "A count must be equal.",
            )
        ],
        assumed=["the steps are not stated; they are R/(L₀√(k + 1))"],
        explanation=(
            f"{sum(bool(e.agrees) for e in entries)} of the {len(entries)} counts are equal. The "
            "iterates land exactly on kinks, where rounding picks the subgradient and the paths "
            f"then part: shortening the step by one part in 10¹² changes {moved} of our own counts."
        ),
    )
