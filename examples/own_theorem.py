"""A bound on the second moment of SPSA's estimator: ``zoverify verify own_theorem.py``."""

import numpy as np
import sympy as sp

import zoverify as zv
from bounds import Claim, Statement

# With entries uᵢ = ±1, the difference quotient is ⟨∇f, u⟩ to within μLn/2, and ‖u‖² = n.
n, mu, L, grad = sp.symbols("n mu L grad", positive=True)
second_moment = Statement(
    "spsa.second-moment",
    "the second moment of SPSA on a function with an L-Lipschitz gradient",
    [Claim(r"\mathbb{E} \|g\|^2", "<=", n * (grad + mu * L * n / 2) ** 2)],
)


def measured(f, mu):
    """Return ‖g‖² at the problem's start, with the values of the symbols there."""

    def squared_norms(rng, size):
        u = rng.choice([-1.0, 1.0], (size, f.n))
        g = ((f(f.x0 + mu * u) - f(f.x0 - mu * u)) / (2 * mu))[:, None] * u
        return (g**2).sum(axis=1)

    at = {"n": f.n, "mu": mu, "L": f.smoothness, "grad": np.linalg.norm(f.gradient(f.x0))}
    return zv.Sampled(squared_norms, least=0.0, at=at)


@zv.experiment(
    second_moment,
    problem=zv.choice("sphere", "huber", "sines"),
    n=zv.dimensions(),
    mu=zv.real(0.01, 1.0, search=(1e-4, 10.0)),
)
def spsa(problem, n, mu):
    """Measure on three of the built-in problems."""
    yield measured(getattr(zv.problems, problem)(n), mu)
