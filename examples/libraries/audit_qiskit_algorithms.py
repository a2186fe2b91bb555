"""The SPSA of qiskit-algorithms."""

from qiskit_algorithms.optimizers.spsa import SPSA, powerseries
from qiskit_algorithms.utils import algorithm_globals


def spsa(f, x0, rng, iterations, step, mu, stability, decay, mu_decay):
    """Run it with the library's own schedules."""
    algorithm_globals.random_seed = int(rng.integers(2**32))
    gains = {
        "learning_rate": lambda: powerseries(step, decay, stability),
        "perturbation": lambda: powerseries(mu, mu_decay),
    }
    return SPSA(iterations, **gains).minimize(f, x0).x


def resampled(f, x, mu, rng):
    """Recover an estimate of three directions from one iteration with a step of 1."""
    algorithm_globals.random_seed = int(rng.integers(2**32))
    return x - SPSA(1, learning_rate=1.0, perturbation=mu, resamplings=3).minimize(f, x).x


AUDITS = {
    "SPSA": (spsa, {"like": "spsa"}),
    "SPSA, resamplings=3": (resampled, {"like": "rademacher-central", "batch": 3}),
}
