"""The gradient of optax's perturbed functions, compiled."""

import functools

import jax
import optax


@functools.cache
def _compiled(f, mu):
    smoothed = optax.perturbations.make_perturbed_fun(f, 4, mu, optax.perturbations.Normal())
    return jax.jit(jax.grad(smoothed, argnums=1))


def perturbed_gradient(f, x, mu, rng):
    """Differentiate the smoothed function, which evaluates f under `vmap`."""
    return _compiled(f, mu)(jax.random.key(rng.integers(2**31)), x)


AUDITS = {
    "make_perturbed_fun, Normal": (perturbed_gradient, {"like": "gaussian-forward", "batch": 4})
}
