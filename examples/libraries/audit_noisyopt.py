"""The SPSA of noisyopt. Its stability constant is fixed, so its estimate is audited."""

from noisyopt import minimizeSPSA


def spsa_gradient(f, x, mu, _rng):
    """Recover the library's estimate from one iteration with a step of 1.

    noisyopt moves its start in place, so it gets a copy. It draws from NumPy's global generator,
    and passes the seed of its noise as ``f(x, seed=...)``, except in its last evaluation.
    """

    def objective(y, seed=0):
        return f(y, seed)

    return x - minimizeSPSA(objective, x.copy(), niter=1, a=1.0, alpha=0.0, c=mu).x


AUDITS = {"minimizeSPSA": (spsa_gradient, {"like": "rademacher-central", "stochastic": True})}
