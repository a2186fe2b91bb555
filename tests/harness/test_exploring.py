"""What search draws before it climbs, with a small budget and with one that Hypothesis can aim."""

import subprocess
import sys

import pytest

from zoverify.evidence.axes import Axis, choice, integer, real
from zoverify.evidence.shapes import Shapes
from zoverify.harness.exploring import explore
from zoverify.problems.generated.shape import is_shape

AXES = {
    "n": integer(2, 64, search=(1, 8)),
    "mu": real(0.1, search=(1e-6, 1.0)),
    "law": choice("a", "b", "c"),
    "problem": Axis(("sphere",), space=Shapes(lambda _: True)),
}


def drawn(count, seed):
    cases = []
    explore(lambda case: cases.append(case) or case["mu"], AXES, count, seed)
    return cases


@pytest.mark.parametrize("count", [1, 6, 40])
def test_it_starts_with_the_simplest_case_and_keeps_to_its_budget(count):
    cases = drawn(count, 0)
    assert cases[0] == {"n": 2, "mu": 0.1, "law": "a", "problem": "sphere"}
    assert 0.8 * count < len(cases) <= count
    assert cases == drawn(count, 0)


@pytest.mark.parametrize(("count", "seeds"), [(6, 30), (40, 5)])
def test_it_reaches_every_part_of_the_axes_and_nothing_else(count, seeds):
    cases = [case for seed in range(seeds) for case in drawn(count, seed)]
    n, mu, laws, problems = ({case[name] for case in cases} for name in AXES)
    assert (n, laws) == (set(range(1, 9)), set("abc"))
    assert (min(mu), max(mu)) == (1e-6, 1.0)
    assert min(len(mu), len(problems)) > 15
    assert all(map(is_shape, problems - {"sphere"}))


def test_a_quick_check_loads_neither_hypothesis_nor_scipys_solvers():
    script = """if True:
        import sys, zoverify
        result = zoverify.verify(name := "ghadimi2013.thm2.1.nonconvex", jobs=1)[name]
        print(result.verdict, {"hypothesis", "scipy.optimize"} & set(sys.modules))
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split() == [b"proved", b"set()"]
