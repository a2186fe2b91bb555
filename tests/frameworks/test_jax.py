"""Audits of real JAX code. `nox -s frameworks` installs what they need."""

import functools

import pytest

import zoverify as zv

jax = pytest.importorskip("jax")


def estimate(f, x, mu, key):
    u = jax.random.normal(key, (3, len(x)))
    slopes = jax.vmap(lambda v: (f(x + mu * v) - f(x - mu * v)) / (2 * mu))(u)
    return slopes @ u / 3


def seeded(f, x, mu, key):
    return estimate(lambda y: f(y, jax.random.bits(key)), x, mu, jax.random.fold_in(key, 1))


def called(code, scale=1.0):
    compiled = jax.jit(code, static_argnums=0)
    return lambda f, x, mu, rng: scale * compiled(f, x, mu, jax.random.key(rng.integers(2**31)))


@pytest.mark.parametrize(("code", "stochastic"), [(estimate, False), (seeded, True)])
def test_f_works_under_jit_and_vmap(code, stochastic):
    options = {"like": "gaussian-central", "stochastic": stochastic, "max_calls": 500}
    report = zv.audit_estimator(called(code), **options)
    assert report.passed, report
    assert not report.notes
    assert "1.01 × the gradient" in str(zv.audit_estimator(called(code, 1.01), **options))


def test_f_takes_concrete_arrays():
    def eager(f, x, mu, rng):
        x, u = jax.numpy.asarray(x), jax.numpy.asarray(rng.standard_normal(len(x)))
        return (f(x + mu * u) - f(x)) / mu * u

    assert (report := zv.audit_estimator(eager, like="gaussian-forward", max_calls=300)), report


def test_a_method_may_be_one_compiled_loop():
    @functools.partial(jax.jit, static_argnums=0)
    def loop(f, x, directions, step, mu):
        def iteration(x, u):
            return x - step * (f(x + mu * u) - f(x)) / mu * u, None

        return jax.lax.scan(iteration, x, directions)[0]

    def rg(f, x, rng, iterations, step, mu):
        return loop(f, x, rng.standard_normal((iterations, len(x))), step, mu)

    assert (report := zv.audit_method(rg, like="rg", only="pseudocode:2")), report
