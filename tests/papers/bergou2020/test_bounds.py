"""Each formula against a value worked out from the paper's text."""

from math import ceil, log, pi, sqrt

import pytest

import bounds
from bounds import UnmetHypothesisError

AT = {"L": 4, "mu": 0.5, "gap0": 8, "R0": 3, "lam": 2}


def statement(name):
    return bounds.get(f"bergou2020.{name}")


@pytest.mark.parametrize(
    ("name", "claim", "values", "expected"),
    [
        ("lem3.4.sphere", "mean", {"n": 1, "grad2": 3}, 3),
        ("lem3.4.sphere", "mean", {"n": 2, "grad2": 1}, 2 / pi),
        ("lem3.4.sphere", "mean", {"n": 3, "grad2": 1}, 0.5),
        ("lem3.4.sphere", "mean", {"n": 10**10, "grad2": 1e5}, sqrt(2 / pi)),
        ("lem3.4.sphere.printed", "limit", {}, 1 / sqrt(2 * pi)),
        ("lem3.4.normal", "mean", {"n": 8, "grad2": 2}, 1 / sqrt(pi)),
        ("lem3.4.coordinates", "mean", {"n": 4, "grad1": 6}, 1.5),
        ("lem3.4.basis", "mean", {"grad": 6}, 6),
        ("appB", "nrcd.mean", {"n": 4, "grad1": 6}, 1.5),
        ("appB", "nrcd.gamma", {"n": 4, "support": 4}, 1),
        ("appB", "signgd.gamma", {"n": 4}, 4),
        ("lem3.5", "", {"alpha": 3, "grad": 4}, 6),
        ("eq4.3", "step", {"R": 2}, 2**1.25),
        ("eq5.1", "", {"gap": 6}, 2),
        # a = 0.5·0.05/3 − 2·0.05² = 1/300.
        ("thm5.3", "", {"factor": 0.05, "K": 300}, 1 / (1 / 8 + 1)),
        ("eq5.5", "", {"slope": 6}, 4.5),
    ],
)
def test_bounds(name, claim, values, expected):
    assert statement(name).evaluate(claim, **AT, **values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "parameter", "values", "expected"),
    [
        ("thm4.1", "alpha", {"alpha0": 3, "k": 8}, 1),
        ("thm4.1", "K", {"alpha0": 2, "eps_g": 0.1}, ceil(800 * (4 * sqrt(2) + 4) ** 2)),
        ("eq4.3", "alpha0", {}, 8**0.25 * sqrt(2)),
        ("eq4.3", "K", {"eps_g": 0.1}, ceil(400 * 128 * sqrt(2))),
        ("thm4.2", "alpha", {"eps_g": 0.25}, 1 / 32),
        ("thm4.2", "K", {"eps_g": 0.25}, 4095),
        ("thm4.2", "K", {"eps_g": 1, "alpha": 3 / 16}, 341),
        ("thm5.2", "alpha", {"eps": 0.6}, 0.025),
        ("thm5.2", "K", {"eps": 0.5}, ceil(288 * log(32))),
        ("thm5.2", "K", {"eps": 20}, 0),
        ("thm5.3", "alpha", {"gap": 6}, 0.25),
        ("thm5.3", "K", {"eps": 0.7}, ceil(288 * (1 / 0.7 - 1 / 8))),
        ("eq5.5", "alpha", {"rise": 2, "t": 0.1}, 5),
        ("thm5.5", "t", {"eps": 0.6}, sqrt(2) / 40),
        ("thm5.5", "K", {"eps": 0.7}, ceil(576 * (1 / 0.7 - 1 / 8))),
        ("thm6.2", "alpha", {"gap": 9, "theta_k": 0.5}, 0.375),
        ("thm6.2", "K", {"eps": 0.5, "theta_k": 0.5}, ceil(8 / 0.75 * log(16))),
        ("thm6.3", "t", {"eps": 0.5}, 0.25),
        ("thm6.3", "K", {"eps": 0.5}, ceil(8 * log(32))),
    ],
)
def test_parameters(name, parameter, values, expected):
    assert statement(name).prescribe(parameter, **AT, **values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "values", "needs"),
    [
        ("thm4.2", {"eps_g": 1, "alpha": 0.25}, "alpha <"),
        ("thm4.2", {"eps_g": 0.25, "alpha": 1 / 32, "K": 4094}, r"K \+ 1 >="),
        ("thm5.2", {"eps": 144}, "eps <"),
        ("thm5.3", {"factor": 0.1, "K": 1}, "factor <"),
        ("thm5.5", {"eps": 1, "longest": float("inf")}, "longest <= 1"),
        ("thm6.2", {"eps": 1, "theta_k": 2}, "theta_k < 2"),
        ("thm6.3", {"eps": 0.5, "t": 0.26}, "t <="),
    ],
)
def test_limits(name, values, needs):
    with pytest.raises(UnmetHypothesisError, match=needs):
        statement(name).evaluate(**AT, **values)
