"""The paper's measure of cost: the evaluations that each run needs to meet a target."""

from collections.abc import Callable, Sequence

import numpy as np

from zoverify.core.arrays import Array
from zoverify.methods.driver import Method, S
from zoverify.problems.oracle import Oracle
from zoverify.simulation import states


def evaluations_to_reach(
    method: Method[S],
    oracle: Oracle,
    observe: Callable[[Array], Array],
    targets: Sequence[float] | Array,
    runs: int,
    iterations: int,
) -> Array:
    """Return when observe(xₖ) first falls to each target, or NaN; shape ``(targets, runs)``."""
    spent, levels = np.full((len(targets), runs), np.nan), np.array(targets)[:, None]
    for state in states(method, oracle, runs, iterations):
        if (met := np.isnan(spent) & (observe(state.x) <= levels)).any():
            spent = np.where(met, oracle.calls, spent)
            if not np.isnan(spent).any():
                break
    return spent
