"""Each formula against a value worked out separately from the paper's text."""

from math import cbrt, ceil, floor, gamma, inf, isfinite, log, pi, sqrt

import pytest

import bounds
from bounds import UnmetHypothesisError

n, L, THETA, SIGMA, DELTA, t, N, m = 20, 3.0, 7.0, 0.5, 1e-4, 0.1, 50, 4
RHO = (16 * log(n) - 8) / n
A, B = L**2 * t**2 + 16 * DELTA**2 / t**2, L * t / 2 + 2 * DELTA / t
SET_UP = {"n": n, "p": 1, "rho": RHO, "L2": L, "Theta": THETA, "sigma": SIGMA}
AT = SET_UP | {"Delta": DELTA, "t": t, "N": N, "m": m, "k": 3}
# The batch has L(ξ) = 1 and 7, so their mean is 4 and their mean square 25.
BATCH = {"L_mean": 4, "L_rms": 5, "grad": 11, "deviation": 0.3, "s_p": 2, "s_2": 1.5, "distance": 6}
A_XI, B_XI = 25 * t**2 + 16 * DELTA**2 / t**2, 4 * t / 2 + 2 * DELTA / t
ALPHA = 5 / (96 * n**2 * RHO * L)
REMAINDER = (
    48 * ALPHA**2 * n * RHO * SIGMA**2 / m
    + 61 * ALPHA**2 * n**2 * RHO * A / 2
    + ALPHA * sqrt(n) * 6 * B
)
OTHERS = {"alpha": ALPHA, "excess": 9, "q": 5, "l": 6, "a_sum": 2, "b": 1e3}
VARIANCE = 384 * N * SIGMA**2 / (n * L * m)
EXPECTED = {
    "eq2.1:1-norm": 18,
    "lem2.1.norm": RHO,
    "lem2.1.projection": 6 * RHO / n * 1.5**2,
    "lem2.5.upper": 12 * RHO / n * 121 + RHO * A_XI,
    "lem2.5.lower": 121 / (2 * n) - t**2 / 2 * 25 - 8 * DELTA**2 / t**2,
    "lem2.5.inner": t * 2 * 4 / (2 * sqrt(n)) + 2 * DELTA * 2 / (t * sqrt(n)),
    "lem2.5.error": 2 / n * 0.09 + A_XI,
    "lem2.6": (121 - 8 * 0.09 - 5 * n * t**2 * 25 - 80 * n * DELTA**2 / t**2) / (8 * n * L),
    "lem2.7": 6 * ALPHA**2 * n * RHO * 121
    + ALPHA**2 * n**2 * RHO / 2 * A_XI
    + ALPHA * sqrt(n) * 6 * B_XI,
    "lem2.8": 9 * ALPHA - REMAINDER,
    "thm2.2": 384 * n**2 * RHO * L * THETA / N**2
    + VARIANCE
    + 12 * sqrt(2 * n * THETA) / N**2 * B
    + 6 * N / L * A
    + N**2 / (24 * n * RHO * L) * A,
    "thm2.9": 384 * n * RHO * L * THETA / N
    + 2 * SIGMA**2 / (L * m)
    + (n / (6 * L) + N / (3 * L * RHO)) * (L**2 * t**2 / 2 + 8 * DELTA**2 / t**2)
    + 8 * sqrt(2 * n * THETA) / N * B,
    "eqA.6:bound": (4 / n) ** 2.5,
    "eqA.6:identity": gamma(n / 2) * gamma(3) / (sqrt(pi) * gamma((5 + n) / 2)),
    "eqA.12": ((32 * log(n) - 8) / n) ** 2,
    "eqA.14:identity": 3 * 1.5**4 / 440,
    "eqA.14:bound": 3 * 1.5**4 / 400,
    "lemB.1": (sqrt(2) + sqrt(2) * 1e3 * 36 / (96 * n**2 * RHO * L)) ** 2,
    "lemB.2": (sqrt(2) + sqrt(2) * 1e3 * ALPHA * 6) ** 2,
}


def get(name):
    return bounds.get(f"gorbunov2020.{name}")


@pytest.mark.parametrize("name", EXPECTED)
def test_formula(name):
    statement, _, claim = name.partition(":")
    value = get(statement).evaluate(claim, **AT, **BATCH, **OTHERS)
    assert value == pytest.approx(EXPECTED[name], rel=1e-12)


@pytest.mark.parametrize("q", [2, 3, 30, 60, inf])
def test_the_forms_in_p_are_the_printed_ones_in_q(q):
    at, decay = {"n": n, "p": 1 / (1 - 1 / q)}, n ** (2 / q - 1)
    assert get("lem2.1.norm").evaluate(**at) == pytest.approx(min(q - 1, 16 * log(n) - 8) * decay)
    assert sqrt(get("eqA.12").evaluate(**at)) == pytest.approx(
        min(2 * q - 1, 32 * log(n) - 8) * decay
    )


@pytest.mark.parametrize("name", ["lem2.5.lower", "lem2.5.inner", "lem2.5.error", "lem2.6"])
def test_the_inequalities_without_rho_allow_any_dimension(name):
    assert isfinite(get(name).evaluate(**AT | BATCH | {"n": 1}))


def test_the_best_t():
    best = get("eq2.6").prescribe("t", Delta=DELTA, L2=L)
    assert best == pytest.approx(2 * sqrt(DELTA / L))
    assert get("eq2.6").evaluate(**AT | {"t": best}) == pytest.approx(
        408 * L * THETA * n**2 * RHO / N**2
        + VARIANCE
        + 48 * N * DELTA
        + N**2 * DELTA / (3 * n * RHO)
    )


def test_controlled_noise():
    def prescribed(name):
        return [get(name).prescribe(each, eps=0.01, **SET_UP) for each in ("N", "m", "Delta")]

    count = ceil(sqrt(1632 * n**2 * RHO * L * THETA / 0.01))
    batch = ceil(1536 * count * SIGMA**2 / (n * L * 0.01))
    assert prescribed("cor2.3") == pytest.approx(
        [count, batch, 0.0075 * n * RHO / count**2], 1e-12, 0
    )
    count = ceil(1600 * n * RHO * L * THETA / 0.01)
    assert prescribed("cor2.10") == pytest.approx([count, 67, 0.03 * RHO / (16 * count)], 1e-12, 0)


@pytest.mark.parametrize("delta", [1e-4, 1e3])
def test_uncontrolled_noise(delta):
    at, scale = SET_UP | {"Delta": delta}, n * RHO * L * THETA
    count = min(cbrt(17 * n * scale / delta), (1224 * n**2 * RHO * scale / delta) ** 0.25)
    assert get("cor2.4").prescribe("N", **at) == floor(count)
    assert get("cor2.4").evaluate(**at) == pytest.approx(8 * 408 * n * scale / count**2)
    at["Delta"] = delta = min(delta, 700)
    count = min(600 * scale / (n * delta), sqrt(300 * RHO * scale / delta))
    assert get("cor2.11").prescribe("N", **at) == ceil(count)
    assert get("cor2.11").evaluate(**at) == pytest.approx(4.1 * 400 * scale / count)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [("thm2.2", {"n": 7}, "n >= 8"), ("thm2.9", {"rho": 1}, "rho"), ("eq2.6", {}, "t ==")],
)
def test_a_case_outside_the_hypotheses_is_refused(name, change, message):
    with pytest.raises(UnmetHypothesisError, match=message):
        get(name).evaluate(**AT | change)
