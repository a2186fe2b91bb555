import sympy as sp

from bounds.nesterov2011.symbols import n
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
]
