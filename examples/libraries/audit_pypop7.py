"""Gaussian and Bernoulli smoothing in PyPop7."""

import time

import numpy as np
from pypop7.optimizers.rs.bes import BES
from pypop7.optimizers.rs.gs import GS


def one_iteration(search):
    """Return the estimator that one iteration with a step of 1 amounts to."""

    def estimator(f, x, mu, rng):
        options = {"n_individuals": 4, "lr": 1.0, "c": mu, "seed_rng": int(rng.integers(2**31))}
        optimiser = search({"fitness_function": f, "ndim_problem": len(x)}, options)
        optimiser.start_time = time.time()
        return x - optimiser.iterate(x.copy(), np.empty(5))[0]

    return estimator


AUDITS = {
    "GS": (one_iteration(GS), {"like": "gaussian-forward", "batch": 4}),
    "BES": (one_iteration(BES), {"like": "rademacher-forward", "batch": 4}),
}
