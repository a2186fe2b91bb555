"""Figures 1 to 5: Nesterov's function, from sparse starts and under both kinds of noise."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from zoverify.papers.gorbunov2020.reproductions.contest import (
    FACTORS,
    Curves,
    Panel,
    best_final,
    contest,
    findings,
)
from zoverify.papers.gorbunov2020.reproductions.worst_function import EPS, worst_function
from zoverify.reproduction.record import Findings, Ordering
from zoverify.reproduction.running import Run, reproduction

_SIZES = (100, 500, 1000)
# Iterations for each variable. The paper's axes end at 2,000·n·m oracle calls.
_SWEEPS = 1000
_REDUCED_N, _REDUCED_SWEEPS = 50, 250
_FAST, _PLAIN = ("ARDFDS_E", "ARDFDS_NE"), ("RDFDS_E", "RDFDS_NE")
_ASSUMED = (
    "as in the authors' notebooks, x₀ is x* with its first coordinates set to 10, and the noise "
    "lies along a ∝ (0, 1, …, n − 1)",
    "ε = 1e-3 bounds f − f* itself, not its ratio to the first gap, which the figures show",
)


def _listed(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.2g}" for value in values)


def _advantage(curves: Curves, family: Sequence[str]) -> float:
    """Return by what factor the 1-norm form of a method ends below its Euclidean form."""
    return best_final(curves, family[:1]) / best_final(curves, family[1:])


def _settled(run: Run, holds: bool, gap: float) -> bool | None:
    """Return a claim's outcome, unless a reduced run stopped at a gap that is still above ε."""
    return holds if run.full or gap <= EPS else None


def _noisy_panels(run: Run, cases: Sequence[tuple[str, float, float, int]]) -> list[Panel]:
    """Return a panel for each dimension and each case: its label, σ², Δ and m."""
    sizes, sweeps = (_SIZES, _SWEEPS) if run.full else ((_REDUCED_N,), _REDUCED_SWEEPS)
    return [
        Panel(f"n = {n}, {label}", partial(worst_function, n, 1, variance, delta), sweeps * n, m)
        for n in sizes
        for label, variance, delta, m in cases
    ]


def _variance_cases(
    name: str, variance: float, batches: Sequence[int]
) -> list[tuple[str, float, float, int]]:
    """Return the cases of Figure 2 or 3, after one without noise to compare them with."""
    return [("σ² = 0", 0.0, 0.0, 1), *((f"{name} σ², m = {m}", variance, 0.0, m) for m in batches)]


@reproduction("gorbunov2020.fig1", "Nesterov's function from starts of different sparsity")
def fig1(run: Run) -> Findings:
    """No noise, and x₀ − x* with 1, n/10 or n/2 coordinates that are not 0."""
    sizes = _SIZES if run.full else (40, 240)
    panels = [
        Panel(
            f"n = {n}, ‖x₀ − x*‖₀ = {moved}",
            partial(worst_function, n, moved),
            # The paper's axes are twice as long for the denser starts, but for n = 100 with 10.
            n * (_SWEEPS * (1 + (moved > 10)) if run.full else 25),
        )
        for n in sizes
        for moved in (1, n // 10, n // 2)
    ]
    results = contest(run, panels)
    orderings = []
    for family in (_FAST, _PLAIN):
        by_n = [_advantage(curves, family) for curves in results[::3]]
        sparse, dense = by_n[-1], _advantage(results[-1], family)
        name = family[0].removesuffix("_E")
        orderings += [
            Ordering(
                f"from the sparsest start, the 1-norm gains on the 2-norm as n grows, for {name}",
                all(a < b for a, b in itertools.pairwise(by_n)),
                f"Euclidean gap ÷ 1-norm gap is {_listed(by_n)} for n = {sizes}",
            ),
            Ordering(
                f"that gain needs a sparse start, for {name}",
                sparse > max(dense, 1),
                f"for n = {sizes[-1]} the ratio is {sparse:.2g}, and {dense:.2g} from the densest",
                ours=True,
            ),
        ]
    return findings(run, panels, results, orderings, _ASSUMED)


@reproduction("gorbunov2020.fig2", "Nesterov's function with a small variance")
def fig2(run: Run) -> Findings:
    """σ² = ε^1.5·√(nL)/‖x₀ − x*‖₁, with several sizes of mini-batch."""
    cases = _variance_cases("small", 1.0, (1, 10, 100) if run.full else (1, 10))
    results = contest(run, panels := _noisy_panels(run, cases))
    exact, single = results[:: len(cases)], results[1 :: len(cases)]
    reached = [best_final(curves, _FAST) for curves in single]
    lags = [
        min(curves[name].calls_to(EPS) for name in FACTORS)
        / min(reference[name].calls_to(EPS) for name in FACTORS)
        for curves, reference in zip(single, exact, strict=True)
    ]
    orderings = [
        Ordering(
            "m = 1 is enough to reach ε", max(reached) <= EPS, f"ARDFDS ends at {_listed(reached)}"
        ),
        Ordering(
            "the picture is like that without noise: reaching ε takes at most twice the calls",
            bool(np.max(lags) <= 2),
            f"the first method there takes {_listed(lags)} times as many",
        ),
    ]
    return findings(run, panels, results, orderings, _ASSUMED)


def _first_to_reach(curves: Curves) -> str:
    calls, name = min((curve.calls_to(EPS), name) for name, curve in curves.items())
    return name if np.isfinite(calls) else "none"


@reproduction("gorbunov2020.fig3", "Nesterov's function with a large variance")
def fig3(run: Run) -> Findings:
    """10,000 times the σ² of Figure 2."""
    cases = _variance_cases("large", 1e4, (1, 10, 100, 1000) if run.full else (1, 10))
    results = contest(run, panels := _noisy_panels(run, cases))
    exact, single, ten = (results[i :: len(cases)] for i in range(3))
    without, left = ([best_final(c, list(FACTORS)) for c in side] for side in (exact, single))
    fast, plain = (
        [best_final(a, family) / best_final(b, family) for a, b in zip(single, exact, strict=True)]
        for family in (_FAST, _PLAIN)
    )
    orderings = [
        Ordering(
            "with m = 1 no method reaches ε, although one does without noise",
            max(without) <= EPS < min(left),
            f"the best ends at {_listed(left)}, and without noise at {_listed(without)}",
        ),
        Ordering(
            "the accelerated methods are the more sensitive to the noise",
            bool(np.greater(fast, plain).all()),
            f"it multiplies the gap of ARDFDS by {_listed(fast)}, of RDFDS by {_listed(plain)}",
        ),
    ]
    first = [_first_to_reach(curves) for curves in ten[1:]]
    orderings.append(
        Ordering(
            "with m = 10, RDFDS_NE is the first to reach ε for n = 500 and 1,000",
            set(first) == {"RDFDS_NE"} if run.full else None,
            " and ".join(first) if run.full else f"this run has only n = {_REDUCED_N}",
        )
    )
    return findings(run, panels, results, orderings, _ASSUMED)


@reproduction("gorbunov2020.fig4", "Nesterov's function with bounded errors of three sizes")
def fig4(run: Run) -> Findings:
    """The Δ that Table 2 allows, and 10³ and 10⁶ times that."""
    levels = {"small": 1.0, "medium": 1e3, "large": 1e6}
    panels = _noisy_panels(run, [(f"{name} Δ", 0.0, delta, 1) for name, delta in levels.items()])
    results = contest(run, panels)
    small, large = ([best_final(curves, _FAST) for curves in results[i::3]] for i in (0, 2))
    least = {name: [c[name].gaps.mean(axis=0).min() for c in results] for name in _FAST + _PLAIN}
    orderings = [
        Ordering(
            "a large Δ leaves the accelerated methods less accurate than a small one",
            _settled(run, bool(np.greater(large, small).all()), max(small)),
            f"ARDFDS ends at {_listed(large)}, against {_listed(small)}",
        ),
        *(
            Ordering(
                f"{name} reaches ε for every Δ",
                _settled(run, bool(max(gaps) <= EPS), max(gaps)),
                f"least gaps of {_listed(gaps)}",
            )
            for name, gaps in least.items()
        ),
    ]
    return findings(run, panels, results, orderings, _ASSUMED)


@reproduction("gorbunov2020.fig5", "Nesterov's function in 5,000 dimensions")
def fig5(run: Run) -> Findings:
    """The small σ² and the small Δ together."""
    n = 5000
    problem = partial(worst_function, n, 1, 1.0, 1.0)
    panels = [Panel(f"n = {n}, small σ², small Δ", problem, _SWEEPS * n if run.full else 2000)]
    (curves,) = results = contest(run, panels)
    first = float(curves[_FAST[0]].gaps[0, 0])
    orderings = [
        Ordering(
            f"as the theory predicts for a sparse start, {family[1]} does better than {family[0]}",
            _settled(run, _advantage(curves, family) > 1, best_final(curves, family)),
            f"from a gap of {first:.3g}, they end at {best_final(curves, family[1:]):.3g} "
            f"and {best_final(curves, family[:1]):.3g}",
        )
        for family in (_FAST, _PLAIN)
    ]
    return findings(run, panels, results, orderings, _ASSUMED)
