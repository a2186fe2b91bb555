"""The OpenAI evolution strategy of evosax, compiled."""

import functools

import jax
import optax
from evosax.algorithms import Open_ES
from evosax.core import fitness_shaping


@functools.cache
def _compiled(f, n, mu, shaping):
    given = {"optimizer": optax.sgd(1.0), "std_schedule": lambda _: mu}
    es = Open_ES(8, jax.numpy.zeros(n), fitness_shaping_fn=shaping, **given)

    def estimate(key, x):
        # With the mean at 0, single precision loses nothing of a small step.
        state = es.init(key, 0 * x, es.default_params)
        offsets, state = es.ask(key, state, es.default_params)
        return -es.tell(key, offsets, jax.vmap(f)(x + offsets), state, es.default_params)[0].mean

    return jax.jit(estimate)


def generation(shaping):
    """Return the estimator that one generation with a step of 1 amounts to."""
    return lambda f, x, mu, rng: _compiled(f, len(x), mu, shaping)(
        jax.random.key(rng.integers(2**31)), x
    )


AUDITS = {
    "Open_ES, centred ranks": (
        generation(fitness_shaping.centered_rank_fitness_shaping_fn),
        {"like": "ranked"},
    ),
    "Open_ES, plain values": (
        generation(fitness_shaping.identity_fitness_shaping_fn),
        {"like": "antithetic", "batch": 4},
    ),
}
