"""Audit a gradient estimator, and one with a common slip: ``python audit_estimator.py``.

From the shell: ``zoverify audit audit_estimator.py:estimator --like gaussian-forward``.
"""

import zoverify as zv


def estimator(f, x, mu, rng):
    """Return Nesterov's estimate of the gradient."""
    u = rng.standard_normal(len(x))
    return (f(x + mu * u) - f(x)) / mu * u


def forgets_mu(f, x, mu, rng):
    """Return an estimate whose difference was never divided by mu."""
    return mu * estimator(f, x, mu, rng)


if __name__ == "__main__":
    print(zv.audit_estimator(estimator, like="gaussian-forward"))
    print(zv.audit_estimator(forgets_mu, like="gaussian-forward", only="mean"))
