"""The SPSA of PennyLane."""

import numpy as np
import pennylane as qml


def spsa(f, x0, _rng, iterations, step, mu, stability, decay, mu_decay):
    """Step the optimiser, which wants a trainable array and a loss with a size."""
    optimiser = qml.SPSAOptimizer(a=step, c=mu, A=stability, alpha=decay, gamma=mu_decay)
    x = qml.numpy.array(x0, requires_grad=True)
    for _ in range(iterations):
        x = optimiser.step(lambda y: np.float64(f(y)), x)
    return x


AUDITS = {"SPSAOptimizer": (spsa, {"like": "spsa"})}
