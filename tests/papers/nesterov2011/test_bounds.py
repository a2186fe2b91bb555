"""Each formula against its value worked out from the paper's text, at one point."""

from math import log, sqrt

import pytest

import bounds

AT = {
    "n": 5,
    "p": 2,
    "N": 99,
    "mu": 0.5,
    "eps": 400,
    "L0": 2,
    "L1": 3,
    "L2": 6,
    "L": 4,
    "tau": 0.75,
    "R": 7,
    "gap": 1.5,
    "gap0": 11,
    "gap0_mu": 12,
    "distance": 0.1,
    "grad": 3,
    "grad_mu": 2,
    "D": 4,
    "slope_mu": -1,
    "h": 0.01,
    "S": 10,
    "S2": 3,
    "gamma0": 12,
    "chord": 0.7,
    "alpha": 0.2,
    "gamma": 5,
    "gamma_next": 4.15,
}
DELTA = 18 * 0.25 * 81 / (25 * 0.75) * 3
PSI = min((1 - 0.5 / 36) ** 99, (1 + 99 / 72 * 2) ** -2)
VALUES = {
    "eq11": 1.5,
    "eq12": 0.3,
    "eq13": 5,
    "lem1.low": 5,
    "lem1.high": 7,
    "thm1.lipschitz": sqrt(5),
    "thm1.smooth": 0.125 * 3 * 5,
    "thm1.hessian": 0.125 / 3 * 6 * 8**1.5,
    "eq22": -1,
    "lem2": 2 * sqrt(5) / 0.5 * 2 * 0.1,
    "thm2": sqrt(5),
    "lem3.smooth": 0.25 * 3 * 8**1.5,
    "lem3.hessian": 0.25 * 81,
    "lem4": 8 + 0.125 * 9 * 81,
    "thm3.smooth": 81,
    "thm3.convex": 9 * (9 + 5 * 16),
    "thm4.lipschitz": 4 * 81,
    "thm4.forward": 0.125 * 9 * 11**3 + 18 * 9,
    "thm4.central": 0.25 / 8 * 9 * 11**3 + 18 * 9,
    "thm4.hessian": 0.0625 / 18 * 36 * 13**4 + 18 * 9,
    "cor1": 36 * 4 + 0.375 * 9 * 1000,
    "thm5": 24.5 + 4.5 * 4 * 3,
    "eq43": 14 * 0.3,
    "thm6": sqrt(5) + (24.5 + 40.5 * 4 * 3) / 10,
    "eq47": 400,
    "eq48": 5 * 49 / 2 + 0.02,
    "thm7": 2 * sqrt(5) + (24.5 + 40.5 * 16 * 3) / 10,
    "thm8.convex": 36 * 3 * 49 / 100 + 9 * 0.25 * 81 * 3 / 25,
    "thm8.strong": 1.5 * (DELTA + (1 - 0.75 / 216) ** 99 * (49 - DELTA)),
    "eq58": 400,
    "eq59": 400,
    "thm9": PSI * (11 + 6 * 49) + 0.75 * (5 + 39 / 32 * 72),
    "thm9.coefficients": PSI,
    "eq63": 400,
    "eq68": 72 * 3 * (0.11 + 0.75 * 13 / 16 * 3),
    "eq69": (12 + 2 * sqrt(5) * 81 * 8 * 3) / 10,
    "eq69.tuned": 2 * sqrt(5 * 81 * 16 * 414 / (400 * 100)),
    "thm5.printed": 24.5 + 4.5 * 4 * 3,
    "eq43.printed": 14 * 0.3,
    "eq69.tuned.printed": 2 * sqrt(5 * 81 * 32 * 7 / (400 * 100)),
}


@pytest.mark.parametrize("statement", bounds.statements("nesterov2011"), ids=lambda s: s.id)
def test_bound(statement):
    assert statement.evaluate(**AT) == pytest.approx(VALUES[statement.id.partition(".")[2]])


@pytest.mark.parametrize(
    ("name", "claim", "value"),
    [
        ("lem1.high", "lower", 5),
        ("thm5", "general", 24.5 + 17.5 * 4 * 3),
        ("eq43", "decreasing", 4.2 * (1 + log(10))),
        ("thm9.coefficients", "C", 72),
        ("thm9.coefficients", "lambda", 1 - 0.2 * 0.75 / 4.15),
        ("thm9.coefficients", "beta", 1 - 0.2 * 5 / 5.15),
        ("thm9.coefficients", "momentum", 4),
        ("eq12", "convex", 0.7),
    ],
)
def test_further_claims(name, claim, value):
    assert bounds.get(f"nesterov2011.{name}").evaluate(claim, **AT) == pytest.approx(value)


def test_the_paper_has_37_statements():
    assert sum(not s.false_as_printed for s in bounds.statements("nesterov2011")) == 37


def test_mu_of_table_1():
    mu = bounds.get("nesterov2011.eq58").prescribe("mu", n=256, L1=4, eps=2**-16)
    assert mu == pytest.approx(8.9e-6, abs=0.05e-6)
