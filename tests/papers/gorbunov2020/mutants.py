from bounds.gorbunov2020.symbols import deviation, n, sigma, t
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.estimators import directions
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.prox import OneNormProx
from zoverify.methods.rdfds import Rdfds
from zoverify.tuning import gorbunov2020 as tuning

ESTIMATOR = ["gorbunov2020.lem2.5.error"]
ARDFDS, RDFDS = ["gorbunov2020.thm2.2"], ["gorbunov2020.thm2.9"]
QUOTIENT = "(ahead - here) / self.mu"


def mistyped(name, statement, change, claim="", survives=""):
    target = f"gorbunov2020.{statement}"
    return Mutant(name, mistype(target, change, claim), [target], survives)


def without(statement, symbol, power, survives=""):
    """Delete the terms with this power of a symbol, but for a trace that keeps their symbols."""

    def change(bound):
        terms = (bound.expand().coeff(symbol, power) * symbol**power).expand()
        return bound.expand() - terms + terms / 10**30

    return mistyped(
        f"{statement} without its {symbol**power}", statement, change, survives=survives
    )


PROGRESS = [
    f"gorbunov2020.{name}"
    for name in ("thm2.2", "eq2.6", "cor2.3", "cor2.4", "thm2.9", "cor2.10", "cor2.11")
]

MUTANTS = [
    Mutant(
        "quotient 10% too large",
        edit(MiniBatchEstimator.along, QUOTIENT, f"1.1 * {QUOTIENT}"),
        ESTIMATOR,
    ),
    Mutant(
        "batch summed, not averaged",
        edit(MiniBatchEstimator.along, "(self.batch * self.mu)", "self.mu"),
        ESTIMATOR,
    ),
    Mutant(
        "batch ignored",
        edit(MiniBatchEstimator.along, "self.batch == 1", "True"),
        ["gorbunov2020.cor2.3"],
    ),
    Mutant(
        "noise not shared by the two points",
        edit(
            MiniBatchEstimator.along,
            "here, ahead = yield Values(pair)",
            "(here,), (ahead,) = (yield Values(pair[:1])), (yield Values(pair[1:]))",
        ),
        RDFDS,
    ),
    Mutant(
        "coordinate directions in the estimator",
        edit(MiniBatchEstimator.draw, "directions.sphere", "directions.coordinate"),
        ["gorbunov2020.lem2.5.upper"],
    ),
    Mutant(
        "directions normalised from a cube",
        edit(directions.sphere, "normal(rng, shape)", "rng.uniform(-1, 1, shape)"),
        ["gorbunov2020.lem2.1.norm"],
    ),
    Mutant(
        "one direction reused in every iteration",
        edit(Rdfds.step, "draw(x, rng)", "draw(x, type(rng)(type(rng.bit_generator)(0)))"),
        RDFDS,
    ),
    Mutant("RDFDS without the factor n", edit(Rdfds.step, " * x.shape[-1]", ""), RDFDS),
    Mutant(
        "RDFDS outputs its last iterate", edit(Rdfds.step, 'self.output == "last"', "True"), RDFDS
    ),
    Mutant(
        "RDFDS averages x_1 to x_N",
        edit(Rdfds.step, "(x - mean)", "(following - mean)"),
        ["gorbunov2020.cor2.10"],
    ),
    Mutant("ARDFDS without momentum", edit(Ardfds.step, "y + tau * (z - y)", "y"), ARDFDS),
    Mutant(
        "ARDFDS with alpha_k for alpha_(k+1)",
        edit(Ardfds.step, "(k + 2) / 2", "(k + 1) / 2"),
        ["gorbunov2020.eq2.6"],
    ),
    Mutant(
        "ARDFDS with a gradient step of 1/L",
        edit(Ardfds.step, "(2 * self.smoothness)", "self.smoothness"),
        ["gorbunov2020.cor2.4"],
    ),
    Mutant(
        "1-norm steps tuned with the Euclidean rho",
        edit(tuning._step, '"p": norm', '"p": 2'),
        ["gorbunov2020.cor2.11"],
    ),
    Mutant(
        "wrong exponent in the mirror step",
        edit(OneNormProx.point, "kappa / (kappa - 1)", "1 / (kappa - 1)"),
        ["gorbunov2020.eq2.1"],
    ),
    Mutant(
        "prox-function without its factor exp(1)",
        edit(OneNormProx.constants, "math.e * ", ""),
        ["gorbunov2020.eq2.1"],
    ),
    Mutant(
        "prox-function always centred at 0",
        edit(OneNormProx.centre, 'self.at == "start"', "False"),
        RDFDS,
    ),
    mistyped("n for its root in (2.10)", "lem2.5.inner", lambda e: e / n**0.5),
    mistyped("2 for the first 8 in (2.17)", "lem2.6", lambda e: 4 * e),
    mistyped("n for its square in (2.5)", "thm2.2", lambda e: e.subs(n**2, n)),
    mistyped("n + 1 for n + 2 in (A.14)", "eqA.14", lambda e: e.subs(n + 2, n + 1), "identity"),
    without("thm2.9", sigma, 2),
    without("thm2.9", t, 2),
    without("thm2.9", t, -2),
    without("eq2.6", sigma, 2),
    # The terms of a lower bound are not split by the harness.
    without("lem2.5.lower", t, 2, survives="where F is convex, uphill directions alone suffice"),
    without("lem2.5.lower", t, -2),
    without("lem2.6", deviation, 2),
    without("lem2.6", t, 2),
    without("lem2.6", t, -2),
    without("lem2.8", sigma, 2),
    without("lem2.8", t, 2),
    without("lem2.8", t, -2),
    without("lem2.8", t, 1, survives="for a convex f, the term in t² covers the bias of smoothing"),
    without("lem2.8", t, -1),
]
