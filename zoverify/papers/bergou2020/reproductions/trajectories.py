"""Figure 4: STP against RGF on the quadratic (7.2)."""

from functools import partial
from typing import Any

import numpy as np

from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.evidence.runs import Indices, checkpoints, observed
from zoverify.methods.driver import Method
from zoverify.papers.bergou2020.reproductions.solvers import RUNS, rgf
from zoverify.problems.quadratics import nesterov_quadratic
from zoverify.reproduction.record import Figure, Findings, Ordering, Table, entry, series
from zoverify.reproduction.running import Run, reproduction
from zoverify.tuning import tuned

_MU, _GOOD_ENOUGH, _LARGEST_SOLVED = 1e-6, 1e-6, 50
_STP = {"STP, coordinates": "coordinates", "STP, sphere": "sphere"}
_RGF, _RG = "RGF, sphere", "RGF, normal"
_VALUES_A_STEP = dict.fromkeys(_STP, 3) | {_RGF: 2, _RG: 2}


def _gaps(label: str, n: int, at: Indices, seed: int) -> Array:
    problem = nesterov_quadratic(n)
    method: Method[Any] = rgf(n, problem.known(problem.smoothness, "L"), _MU)
    if label in _STP:
        options = {"law": _STP[label], "rule": "finite-difference", "mu": _MU}
        method = tuned("stp", problem, 0, options)
    elif label == _RG:
        method = tuned("rg", problem, 0, {"mu": _MU})
    return observed(method, problem, problem.gap, at)(generator(seed), RUNS)


def _ordering(n: int, stp: str, needed: dict[str, Array]) -> Ordering:
    mean = {label: needed[label].mean() for label in (stp, _RGF, _RG)}
    return Ordering(
        f"n = {n}: {stp} reaches {_GOOD_ENOUGH:g} before RGF",
        bool(mean[stp] < min(mean[_RGF], mean[_RG])),
        "; ".join(
            f"{label}: {f'{count:,.0f} values' if count < np.inf else 'not reached'}"
            for label, count in mean.items()
        ),
    )


@reproduction("bergou2020.fig4", "STP against RGF on the quadratic (7.2)")
def fig4(run: Run) -> Findings:
    """Each method has the same number of values, so RGF has half as many iterations again."""
    sizes, budget = ((25, 50, 75, 100), 1_500_000) if run.full else ((5, 10, 15), 45_000)
    at = {label: checkpoints(budget // each, 200) for label, each in _VALUES_A_STEP.items()}
    jobs = [(label, n) for n in sizes for label in at]
    done = run.map(
        [partial(_gaps, label, n, at[label], run.seed_for(label, n)) for label, n in jobs]
    )
    gaps = dict(zip(jobs, done, strict=True))
    entries, figures, orderings = [], [], []
    for n in sizes:
        spent = {label: k * _VALUES_A_STEP[label] for label, k in at.items()}
        needed = {
            label: np.where(gaps[label, n] <= _GOOD_ENOUGH, x, np.inf).min(axis=1)
            for label, x in spent.items()
        }
        entries += [entry(str(n), label, counts) for label, counts in needed.items()]
        lines = [series(label, x, np.maximum(gaps[label, n], 1e-16)) for label, x in spent.items()]
        figures.append(Figure(f"n = {n}", "function values", "f(x) − f*", lines))
        orderings += [_ordering(n, stp, needed) for stp in _STP if n <= _LARGEST_SOLVED]
    return Findings(
        size=f"n = {', '.join(map(str, sizes))}; {RUNS} runs of {budget:,} values",
        tables=[Table(f"Values to reach a gap of {_GOOD_ENOUGH:g}, to within 7%", "n", entries)],
        figures=figures,
        orderings=orderings,
        assumed=[
            "the text gives STP coordinate directions and the caption the sphere; both run",
            "the dimensions, the start (0 here) and the length of the runs are not in the text",
            "RGF has the step 1/(4L(n + 4)) and μ = t. That step is meant for normal directions, "
            "and is n times too short for those of (7.1); both run",
        ],
    )
