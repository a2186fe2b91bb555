"""Each formula against a value worked out from the paper's text."""

from math import ceil, exp, log, sqrt

import pytest

import bounds

AT = {
    "n": 5, "N": 16, "S": 3, "T": 10, "L": 2, "sigma": 3, "D_f": 5, "D_X": 7, "D": 4, "mu": 0.05,
    "lam": 6, "eps": 0.7, "Lambda": 0.3, "sum1": 0.2, "sum2": 0.003, "largest": 0.02,
    "variance": 11, "grad": 1.5, "grad_mu": 2.5, "distance": 0.3, "slope_mu": -0.4,
}  # fmt: skip
B_N = 2 * 25 / 16 + (4 + 25 / 4) * 3 / 4
B_BAR = 12 * 9 * 2 * 25 / 16 + 4 * 3 * 3 / 4 * (4 + 25 / 4)
WEIGHT = 0.2 - 2 * 2 * 9 * 0.003

CLAIMS = [
    ("thm2.1.nonconvex", "", (25 + 9 * 0.003) / (0.4 - 0.006)),
    ("thm2.1.convex", "", (49 + 9 * 0.003) / (0.4 - 0.006)),
    ("cor2.2.nonconvex", "any", B_N),
    ("cor2.2.convex", "any", 2 * 49 / 16 + (4 + 49 / 4) * 3 / 4),
    ("eq2.19", "", 1 / 6),
    ("lem2.3.moment", "moment", 11),
    ("lem2.3.moment", "tail", 1 / 6),
    ("lem2.3.light-tail", "", exp(-12)),
    ("thm2.4.tail", "", 4 / 6 + 1 / 8),
    ("thm2.4.complexity", "", 0.3),
    ("cor2.5.tail", "", 4 * exp(-12) + 1 / 8),
    ("cor2.5.complexity", "", 0.3),
    ("thm3.1", "mean", -0.4),
    ("thm3.1", "smooth", 0.6),
    ("thm3.1", "value", 0.0025 * 5),
    ("thm3.1", "bias", 0.05 * 8**1.5),
    ("thm3.1", "moment", 0.005 * 1331 + 18 * 2.25),
    ("eq3.8", "", 4.5 + 0.005 * 512),
    ("eq3.9", "", 12.5 + 0.005 * 512),
    ("eq3.11", "", 0.025),
    ("eq3.14", "", -0.4),
    ("eq3.21", "", 18 * 11.25 + 0.005 * 1331),
    ("thm3.2.nonconvex", "", (25 + 0.045 * (1 + 162 * (0.05 + 0.006)) + 162 * 0.003) / WEIGHT),
    ("thm3.2.convex", "", (49 + 0.09 * (0.2 + 162 * 0.003) + 162 * 0.003) / (2 * WEIGHT)),
    ("cor3.3.nonconvex", "any", B_BAR),
    ("cor3.3.convex", "any", 90 * 49 / 16 + 4.5 * (4 + 49 / 4)),
    ("eq3.32", "", 1 / 6),
    ("thm3.4.tail", "", 4 / 6 + 1 / 8),
    ("thm3.4.complexity", "", 0.3),
]
BEST = [
    ("cor2.2.nonconvex", 5, 50 / 16 + 30 / 4),
    ("cor2.2.convex", 7, 98 / 16 + 42 / 4),
    ("cor3.3.nonconvex", 5, 216 * 25 / 16 + 8 * 3 * 15 / 4),
    ("cor3.3.convex", 7, 90 * 49 / 16 + 4 * 3 * 21 / 4),
]
PARAMETERS = [
    ("cor2.2.nonconvex", "gamma", 1 / 3),
    ("eq2.19", "threshold", 12 * B_N),
    ("lem2.3.light-tail", "threshold", (sqrt(2) * 7 * sqrt(11)) ** 2),
    ("thm2.4.tail", "threshold", 2 * (8 * B_N + 3 * 6 * 9 / 10)),
    ("thm2.4.complexity", "S", 3),
    ("thm2.4.complexity", "N", ceil((64 * 10.25 * 3 / 0.7) ** 2)),
    ("thm2.4.complexity", "T", ceil(24 * 4 * 9 / 0.21)),
    ("thm2.4.complexity", "calls", 78),
    ("cor2.5.tail", "threshold", 4 * (4 * B_N + 3 * 49 * 9 / 10)),
    ("cor2.5.complexity", "T", ceil(24 * 9 / 0.7 * (1 + sqrt(3 * log(8 / 0.3))) ** 2)),
    ("cor3.3.nonconvex", "gamma", 1 / 72),
    ("cor3.3.nonconvex", "mu", 5 / (9 * sqrt(32))),
    ("cor3.3.convex", "mu", 7 / 12),
    ("cor3.3.convex.printed", "mu", 7 / 3),
    ("eq3.32", "threshold", 12 * B_BAR),
    ("thm3.4.tail", "threshold", 16 * B_BAR + 2700 / 32 + 129.6 * (2 * B_BAR + 900 / 16 + 9)),
    ("thm3.4.complexity", "N", ceil((144 * 3 * 10.25 * 3 / 0.7) ** 2)),
    ("thm3.4.complexity", "T", ceil(24 * 9 * 4 / 0.3 * 54 / 0.7)),
    ("thm3.4.complexity", "calls", 156),
]


def get(name):
    return bounds.get(f"ghadimi2013.{name}")


@pytest.mark.parametrize(("name", "claim", "value"), CLAIMS)
def test_claims(name, claim, value):
    assert get(name).evaluate(claim, **AT) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(("name", "guess", "value"), BEST)
def test_the_best_guess_has_a_claim_of_its_own(name, guess, value):
    assert get(name).evaluate("best", **AT | {"D": guess}) == pytest.approx(value, rel=1e-12)
    with pytest.raises(bounds.UnmetHypothesisError):
        get(name).evaluate("best", **AT)


@pytest.mark.parametrize(("name", "parameter", "value"), PARAMETERS)
def test_parameters(name, parameter, value):
    assert get(name).prescribe(parameter, **AT) == pytest.approx(value, rel=1e-12)


def test_parameters_without_noise():
    exact = AT | {"sigma": 0}
    assert get("cor2.2.convex").prescribe("gamma", **exact) == 0.5
    assert get("thm2.4.complexity").prescribe("T", **exact) == 1
    assert get("thm2.4.complexity").prescribe("N", **exact) == ceil(3200 / 0.7)
    assert get("thm3.4.complexity").prescribe("N", **exact) == ceil(108 * 3600 / 0.7)


def test_candidates_at_exact_powers_of_two():
    counts = [get("thm2.4.complexity").prescribe("S", Lambda=0.5**k) for k in range(1, 50)]
    assert counts == list(range(2, 51))
