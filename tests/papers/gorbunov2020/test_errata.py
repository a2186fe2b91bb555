"""The numbers in each note, from the formulas that it quotes."""

import math

from bounds.gorbunov2020 import PAPER, errata, preliminaries
from zoverify.harness.grid import cases
from zoverify.harness.settings import Settings
from zoverify.harness.suite import select


def test_table_3_disagrees_with_its_own_count():
    n, delta = 16, 2.0**-12
    N = min((n / delta) ** (1 / 3), (n / delta) ** (1 / 4))
    m = min(1 / (n * delta), 1 / (n**4 * delta**3) ** (1 / 4))
    calls = min((1 / (n**2 * delta**4)) ** (1 / 3), 1 / (n * delta))
    assert (N, m, calls) == (16, 32, 256)
    assert N / (n * math.sqrt(n * delta)) == 1 / (n**5 * delta**3) ** (1 / 4) == calls / N == 16
    assert "N = 16 and m = 32, but Nm = 256" in errata.TABLE_3.example
    assert PAPER.table_errata == (errata.TABLE_3,)


def test_the_prox_function_in_the_plane():
    kappa = 1 + 1 / math.log(2)
    factor = math.e * 2 ** ((kappa - 1) * (2 - kappa) / kappa) * math.log(2)
    # At z = (1, 0) the gradient of d is orthogonal to x − z.
    divergence = factor / 2 * ((1 + 0.01**kappa) ** (2 / kappa) - 1)
    assert (round(kappa, 2), f"{divergence:.2e}") == (2.44, "8.38e-06")
    assert divergence < 0.01**2 / 2
    assert "8.38e-6" in errata.PROX_IN_THE_PLANE.example


def test_that_example_is_a_listed_case():
    (check,) = select([preliminaries.eq2_1_printed.id])
    listed = [case.parameters for case in cases(check, Settings())]
    assert {"n": 2, "shape": "across an axis", "distance": 0.01} in listed
    assert check.statement.erratum.grade == "reading"
