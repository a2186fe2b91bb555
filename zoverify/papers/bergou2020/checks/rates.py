"""How long a prescribed run lasts, where it is judged, and what is measured there."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from zoverify.core.arrays import Array
from zoverify.evidence import horizon
from zoverify.evidence.axes import real
from zoverify.evidence.measurements import At, Measurement
from zoverify.evidence.quantities import GAP, TOGETHER, Quantity, measured
from zoverify.evidence.runs import Indices, runs_of
from zoverify.papers.bergou2020.checks.prescribed import Prescribed

# The least ε that a theorem promises after each number of iterations.
Accuracy = Callable[[Indices], Array]

# A run goes on past its `iterations` until ε is this many times below what standing still scores.
GAIN = real(0.0, 2.5, 8.0)
# An ε is set this much above the root of its count, which rounding could otherwise push past K.
HAIR = 1 + 1e-12


def affordable(n: int) -> int:
    """Return the most iterations that a run is lengthened to."""
    return 40_000 // (n + 32)


def length(accuracy: Accuracy, still: float, n: int, iterations: int, gain: float) -> int:
    """Return the number of iterations of a case."""
    if not gain:
        return iterations
    return max(iterations, horizon.horizon(accuracy, still, 1 / gain, affordable(n)))


def stations(accuracy: Accuracy, still: float, iterations: int) -> Indices:
    """Return some K along a run, with the first informative one, where the ratio tends to peak.

    The first sixteenth is left out: a coordinate law has then moved so few of a batch's runs that
    judging it would take many times the samples. Short runs cover that stretch.
    """
    spread, every = horizon.stations(iterations), np.arange(1, iterations + 1)
    informative = every[accuracy(every) <= horizon.INFORMATIVE * still]
    return np.union1d(spread[16 * spread >= iterations], informative[:1])


def along_run(
    quantity: Quantity, tuned: Prescribed, k: Indices, at: At, claim: str = ""
) -> Iterator[Measurement]:
    """Measure a quantity after the iterations `k`, where the symbols that vary are `at`."""
    runs = runs_of(tuned.method, tuned.problem)
    pace = TOGETHER._replace(usual_seconds=0.1)
    # The constants are added afterwards, since `measured` takes a symbol mu for a length.
    for seen in measured(quantity, runs, tuned.problem, k, at, along="K", claim=claim, pace=pace):
        yield replace(seen, at={**tuned.at, **seen.at})


def last_gap(tuned: Prescribed, k: Indices, claim: str = "", **at: Array) -> Iterator[Measurement]:
    """Measure E f(x_K) − f* for each K in `k`."""
    return along_run(GAP, tuned, k, {"K": k, **at}, claim)
