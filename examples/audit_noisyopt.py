"""Audit the SPSA of noisyopt, from PyPI: ``pip install noisyopt; python audit_noisyopt.py``."""

from noisyopt import minimizeSPSA

import zoverify as zv


def spsa_gradient(f, x, mu, _rng):
    """Recover the library's estimate from one iteration with a step of 1.

    noisyopt moves its start in place, so it gets a copy. It draws from NumPy's global generator,
    and passes the seed of its noise as ``f(x, seed=...)``, except in its last evaluation.
    """

    def objective(y, seed=0):
        return f(y, seed)

    return x - minimizeSPSA(objective, x.copy(), niter=1, a=1.0, alpha=0.0, c=mu).x


if __name__ == "__main__":
    print(zv.audit_estimator(spsa_gradient, like="rademacher-central", stochastic=True))
