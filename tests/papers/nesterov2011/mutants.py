from contextlib import contextmanager

import sympy as sp

from bounds import Condition
from bounds.nesterov2011.accelerated import MU_64, eq63
from bounds.nesterov2011.symbols import L0, L1, L, N, eps, mu, n
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.core.domains import Simplex
from zoverify.estimators import directions
from zoverify.estimators.gaussian import GaussianEstimator, difference_quotient
from zoverify.estimators.random_coordinate import RandomCoordinate
from zoverify.methods.descent import Descent
from zoverify.methods.fast_gradient import FastGradient
from zoverify.methods.steps import Steps
from zoverify.tuning import nesterov2011 as tuning

MEAN, RG, FG = ["nesterov2011.eq22"], ["nesterov2011.thm8.convex"], ["nesterov2011.thm9"]
FORWARD = "(ahead - here) / mu"

PROGRESS = [
    f"nesterov2011.{name}"
    for name in (
        *("thm5", "eq43", "thm6", "eq47", "eq48", "thm7"),
        *("thm8.convex", "thm8.strong", "eq58", "eq59", "thm9", "eq63"),
        *("eq68", "eq69", "eq69.tuned"),
    )
]


def limit_on_mu(floor):
    """Let (64) prescribe and allow the μ for which μ²L₁·floor is ε/2."""
    limit = sp.sqrt(eps / (2 * L1 * floor))

    @contextmanager
    def fault():
        original = {"hypotheses": eq63.hypotheses, "parameters": eq63.parameters}
        hypotheses = list(eq63.hypotheses)
        hypotheses[hypotheses.index(Condition(mu <= MU_64))] = Condition(mu <= limit)
        vars(eq63).update(hypotheses=tuple(hypotheses), parameters={**eq63.parameters, mu: limit})
        try:
            yield
        finally:
            vars(eq63).update(original)

    return fault


def without_c(bound):
    return bound.subs(mu, 0) + mu**2 * L1 * n


MUTANTS = [
    Mutant(
        "forward oracle 10% too long", edit(difference_quotient, FORWARD, f"1.1 * {FORWARD}"), MEAN
    ),
    Mutant(
        "forward oracle not divided by mu", edit(difference_quotient, FORWARD, "ahead - here"), MEAN
    ),
    Mutant(
        "central oracle divided by mu, not 2 mu", edit(difference_quotient, "(2 * mu)", "mu"), MEAN
    ),
    Mutant(
        "noise not shared by the two points",
        edit(
            difference_quotient,
            "here, ahead = yield Values((x, x + offset))",
            "(here,), (ahead,) = (yield Values((x,))), (yield Values((x + offset,)))",
        ),
        ["nesterov2011.eq22", "nesterov2011.thm7"],
    ),
    Mutant(
        "directions on the sphere, without the factor n",
        edit(directions.gaussian, "normal(rng, shape)", "sphere(rng, shape)"),
        MEAN,
    ),
    Mutant(
        "directions on a sphere of radius sqrt(n)",
        edit(directions.gaussian, "normal(rng, shape)", "shape[-1] ** 0.5 * sphere(rng, shape)"),
        ["nesterov2011.thm3.smooth"],
    ),
    Mutant(
        "directions with covariance B, not its inverse",
        edit(directions.gaussian, "metric.colour", "metric.whiten"),
        ["nesterov2011.eq13"],
    ),
    Mutant(
        "oracle without the factor B",
        edit(GaussianEstimator.gradient, "self.metric.lower", ""),
        MEAN,
    ),
    Mutant(
        "one direction reused in every iteration",
        edit(
            Descent.step,
            "self.steps(k), rng)",
            "self.steps(k), type(rng)(type(rng.bit_generator)(0)))",
        ),
        RG,
    ),
    Mutant("RG's step 10% too short", edit(tuning.rg, "Steps(step)", "Steps(0.9 * step)"), RG),
    Mutant(
        "decreasing steps off by one",
        edit(Steps.__call__, "(k + 1)", "(k + 2)"),
        ["nesterov2011.thm5"],
    ),
    Mutant(
        "no projection", edit(Descent.step, "if self.domain", "if False"), ["nesterov2011.thm6"]
    ),
    Mutant(
        "simplex projection that only clips",
        edit(Simplex.project, "x - threshold * weights", "x"),
        ["nesterov2011.thm6"],
    ),
    Mutant(
        "coordinate step with a factor n",
        edit(RandomCoordinate.step, "size * g", "x.shape[-1] * size * g"),
        ["nesterov2011.eq48"],
    ),
    Mutant("FG without momentum", edit(FastGradient.step, "beta * state.v", "beta * state.x"), FG),
    Mutant(
        "FG's v not pulled towards y",
        edit(FastGradient.step, "(1 - lam) * state.v + lam * y", "state.v"),
        FG,
    ),
    Mutant(
        "FG's beta taken for alpha",
        edit(FastGradient.coefficients, "alpha * gamma / (gamma + alpha * tau)", "alpha"),
        ["nesterov2011.thm9.coefficients"],
    ),
    Mutant(
        "n + 1 for n + 4 in (33)",
        mistype("nesterov2011.thm3.smooth", lambda e: e.subs(n + 4, n + 1)),
        ["nesterov2011.thm3.smooth"],
    ),
    Mutant(
        "a third for a half in (20)",
        mistype("nesterov2011.thm1.smooth", lambda e: e * sp.Rational(2, 3)),
        ["nesterov2011.thm1.smooth"],
    ),
    Mutant(
        "a lost square in (35)",
        mistype("nesterov2011.thm4.lipschitz", lambda e: e / (n + 4)),
        ["nesterov2011.thm4.lipschitz"],
    ),
    Mutant(
        "FG's lambda divided by the old gamma",
        edit(FastGradient.coefficients, "alpha * tau / following", "alpha * tau / gamma"),
        ["nesterov2011.thm9.coefficients"],
    ),
    Mutant(
        "(46) without its term in mu",
        mistype("nesterov2011.thm6", lambda e: e - mu * L0 * sp.sqrt(n)),
        ["nesterov2011.thm6"],
    ),
    Mutant(
        "(52) without its term in mu",
        mistype("nesterov2011.thm7", lambda e: e - mu * L * sp.sqrt(n)),
        ["nesterov2011.thm7"],
    ),
    Mutant("(62) without its term in C", mistype("nesterov2011.thm9", without_c), FG),
    Mutant(
        "(62) without its term in n",
        mistype("nesterov2011.thm9", lambda e: e - mu**2 * L1 * n),
        FG,
        survives="the term in C is the larger from C = 11 on, and fewer steps barely move",
    ),
    Mutant("(64) without its term in N", limit_on_mu(n), ["nesterov2011.eq63"]),
    Mutant(
        "(64) without its term in n",
        limit_on_mu(3 * (n + 8) * N / 32),
        ["nesterov2011.eq63"],
        survives="the term in N is the larger from N = 11 on, and any useful N is over 100",
    ),
]
