"""Each formula against its value worked out from the paper's text, on either side of p = 2."""

from math import ceil, e, log, sqrt

import pytest

import bounds

AT = {
    "nu": 3, "mu": 0.5, "R": 7, "eps": 0.01, "C": 0.4, "rho": 0.3, "beta1": 0.6, "beta2": 0.9,
    "gamma": 1.5, "M": 5, "cm": 0.25, "d_min": 0.5, "d_max": 2, "m": 9, "k": 10**4, "k0": 3,
    "S": 12, "alpha": 0.7, "alpha0": 1.2, "alpha_k0": 2.5, "gap": 0.02, "gap0": 11, "gap_k0": 6,
    "distance": 0.1, "distance0": 4, "distance_k0": 3, "grad": 1.5, "grad_k0": 2,
}  # fmt: skip


def lg(value):
    return log(value, 0.9)


def constants(p):
    q = min(1, p - 1)
    omega_g = 2 * 0.25 * 5**q / (3 * 2 * 5 + 2 * 0.4 / 0.5 * 5 ** (p - 1))
    return q, p / q, omega_g, omega_g ** (p / q) * 0.6**p * 0.4, 11 / (0.4 * 1.2**p)


def sections_2_to_4(p):
    q, hat, omega_g, omega, opening = constants(p)
    per_success, failures = 1 - lg(1.5), -lg(1.5) * 12 + lg(0.6 / 2.5)
    kappa1 = per_success * 7**hat / omega - lg(e)
    kappa2 = opening + lg(0.6 / 2.5) + lg(omega_g / 7 * 11 ** (1 - (hat - 1) * q)) / q
    kappa3 = 2 * per_success * 7 / omega - lg(e)
    kappa4 = lg(0.6 / 2.5) + lg(0.9 / 1.5 * omega_g ** (1 / q)) + opening
    shrinks = -lg(1 + 2.5 / (0.6 * (omega_g * 0.01) ** (1 / q)))
    nonconvex = opening + per_success * 11 / (omega * 0.01**hat) + shrinks
    return {
        "eq3:rate": 2 * 3 * 16 / 10_004,
        "eq3:decrease": 2.25 / 6,
        "lem3.1": 11,
        "thm3.1": 4 * (1.5 * 0.7 * 2 + 0.3 / 0.35),
        "thm3.2:iterations": nonconvex,
        "thm3.2:evaluations": 1 + 9 * nonconvex,
        "cor3.1": 4 * (1.5 * 2 * 5 + 0.4 * 2 * 5 ** (p - 1)) / 5**q * 0.7**q,
        "lem4.1": 7**hat / (omega * 12),
        "lem4.2": ceil(failures + lg(omega_g / 7 * 0.02) / q),
        "thm4.1": kappa1 / (10**4 - kappa2),
        "lem4.3": ceil(2 * 7 / omega * 0.01 ** (1 - hat) + 1),
        "lem4.4": ceil(failures + lg(omega_g * 0.01) / q),
        "thm4.2": kappa3 * 0.01 ** (1 - hat) + kappa4,
        "cor4.1": 1 + 9 * (kappa3 * 0.01 ** (1 - hat) + kappa4),
    }


def section_5():
    _, _, omega_g, omega, opening = constants(2)
    rate, omega1, omega2 = 1 - omega, -lg(1.5), lg(0.6 / 2.5)
    beta = min(0.9, rate)
    kappa5 = (1 + omega1) * log(beta, rate) + lg(sqrt(beta))
    kappa6 = opening - (1 + omega1) * log(6, rate) + omega2 + lg(omega_g)
    kappa7 = 3 * 16 / (0.8 * 1.44) - (1 + omega1) * log(6 * 9, rate) + omega2 + lg(omega_g / 2)
    return {
        "lem5.1.values": rate**12 * 6,
        "lem5.1.iterates": sqrt(6) * rate**6 * 3,
        "lem5.2.values": ceil(omega1 * 12 + omega2 + lg(omega_g * sqrt(0.02))),
        "lem5.2.iterates": ceil(omega1 * 12 + omega2 + lg(0.5 * omega_g * 0.1)),
        "thm5.1.values": beta ** ((10**4 - kappa6) / kappa5),
        "thm5.1.iterates": beta ** ((10**4 - kappa7) / (2 * kappa5)),
    }


CASES = [(p, *item) for p in (1.5, 2, 3) for item in sections_2_to_4(p).items()]
CASES += [(2, *item) for item in section_5().items()]


@pytest.mark.parametrize(("p", "name", "value"), CASES)
def test_formula(p, name, value):
    statement, _, claim = name.partition(":")
    found = bounds.get(f"dodangeh2014.{statement}").evaluate(claim, p=p, **AT)
    assert found == pytest.approx(value, rel=1e-11)


def test_every_statement_has_a_value():
    stated = {s.id for s in bounds.statements("dodangeh2014") if not s.false_as_printed}
    assert stated == {f"dodangeh2014.{name.partition(':')[0]}" for _, name, _ in CASES}
