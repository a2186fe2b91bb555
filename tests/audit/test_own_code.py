"""The project's own estimator and a statement about it, through the public decorator."""

from zoverify.core.queries import resolve
from zoverify.estimators.gaussian import GaussianEstimator
from zoverify.testing import checks


def nesterov_oracle(f, x, mu, rng):
    asking = GaussianEstimator(mu, "central").gradient(x, rng)
    return resolve(asking, lambda query: [f(points) for points in query.points])


@checks(nesterov_oracle, like="gaussian-central", vectorized=True)
def test_our_oracle(check):
    check()


@checks("nesterov2011.thm4.hessian")
def test_its_second_moment(check):
    check()
