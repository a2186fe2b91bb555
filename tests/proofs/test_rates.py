"""Proofs of users' rates: found unaided, written by hand, and refused."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner

import zoverify as zv
from zoverify import proofs
from zoverify.cli import show_command
from zoverify.core.inputs import InputError
from zoverify.harness.proving import prove
from zoverify.harness.suite import select
from zoverify.proofs.finding import found_proof
from zoverify.proofs.generators import definition
from zoverify.symbols import (
    L,
    R,
    best_gap,
    distance2,
    gap,
    gap0,
    k,
    mean_gap,
    mean_gradient2,
    mu,
    n,
    tau,
)
from zoverify.traits import CONVEX, SMOOTH, STRONGLY_CONVEX

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_proof.py"
STRONG, PLAIN = [SMOOTH, STRONGLY_CONVEX], [SMOOTH, CONVEX]
FACTOR = (1 - tau / (n * L)) ** k
estimate = zv.estimator("sphere-central")


def descent(f, x, rng, n, L, mu):
    while True:
        x = x - estimate(f, x, mu, rng) / (n * L)
        yield x


def proof_of(method, claim, given, **values):
    return prove(select([zv.rate("mine", method, claim, given, vectorized=True, **values)])[0])


def test_the_first_example_is_proved_for_derivatives():
    claim = gap <= FACTOR * gap0 + n * L**2 * mu**2 / (8 * tau)
    result = zv.verify(zv.rate("mine", descent, claim, STRONG, vectorized=True, mu=0))["mine"]
    assert (result.verdict, result.message) == ("proved", "for mu = 0")
    assert any("assumed: strongly convex" in step for step in result.proof.steps)
    assert proof_of(descent, claim, STRONG).status == "absent"
    assert proof_of(descent, claim, [*STRONG, sp.Eq(mu, 0)]).status == "checked"


@pytest.mark.parametrize(
    ("quantity", "bound", "given"),
    [
        (gap, FACTOR * gap0, STRONG),
        (gap, L / 2 * FACTOR * R**2, STRONG),
        (distance2, FACTOR * R**2, STRONG),
        (gap, n * L * R**2 / (2 * (k + 1)), PLAIN),
        (mean_gap, n * L * R**2 / (2 * (k + 1)), PLAIN),
        (best_gap, n * L * R**2 / (2 * (k + 1)), PLAIN),
        (mean_gradient2, 2 * n * L * gap0 / (k + 1), [SMOOTH]),
    ],
)
def test_a_proof_is_found_but_not_for_a_smaller_bound_or_a_larger_class(quantity, bound, given):
    assert proof_of(descent, quantity <= bound, given, mu=0).status == "checked"
    assert proof_of(descent, quantity <= bound * 99 / 100, given, mu=0).status == "absent"
    if given is PLAIN:
        assert proof_of(descent, quantity <= bound, [SMOOTH], mu=0).status == "absent"


C = sp.Symbol("c", positive=True)
POWER = 1


def with_step(f, x, _rng, L, c):
    while True:
        x = x - c * f.gradient(x) / L
        yield x


def with_global(f, x, rng, n, L):
    while True:
        x = x - estimate(f, x, 0.0, rng) / (n**POWER * L)
        yield x


@pytest.mark.parametrize(
    ("condition", "c", "status"),
    [
        (C <= 1, zv.real(0.5, 1), "checked"),
        (C <= 3, 1.0, "checked"),
        (sp.Eq(C, 0.5), 3.0, "checked"),
        # Each of these admits c = 2, with which the method gets nowhere on x²/2.
        ((1 - C) ** (2 * k) <= 1, zv.real(0.5, 1), "absent"),
        (sp.Eq(C, 2), 1.0, "absent"),
        (sp.Eq(C, n), 1.0, "absent"),
        (n <= C, 1.0, "absent"),
    ],
)
def test_a_proof_covers_every_step_that_a_condition_allows(condition, c, status):
    claim = gap <= L * R**2 / (2 * C * (k + 1))
    assert proof_of(with_step, claim, [*PLAIN, condition], c=c).status == status


def oracle():
    """Only holds an attribute."""


oracle.gradient = lambda f, x: f.gradient(x) / POWER**9


def with_attribute(f, x, _rng, L):
    while True:
        x = x - oracle.gradient(f, x) / L
        yield x


@pytest.mark.parametrize("method", [with_global, with_attribute])
def test_a_rate_is_read_again_when_a_global_of_its_method_changes(monkeypatch, method):
    size = n if method is with_global else 1
    rate = zv.rate("mine", method, gap <= size * L * R**2 / (k + 1), PLAIN, vectorized=True)
    own = proofs.proof(rate.reading.theorem)(lambda _: found_proof(rate.reading).step)
    assert [prove(*select(t)).status for t in ([rate], [rate, own])] == ["checked", "checked"]
    monkeypatch.setitem(globals(), "POWER", 0.9)
    assert [prove(*select(t)).status for t in ([rate], [rate, own])] == ["absent", "failed"]


LAST = sp.Symbol("iterations")


def told_its_length(f, x, _rng, L, iterations):
    while True:
        x = x - f.gradient(x) / L + 0 * iterations
        yield x


@pytest.mark.parametrize(
    ("method", "count", "given", "status"),
    [
        (told_its_length, LAST, [], "checked"),
        (with_step, LAST, [], "checked"),
        # These speak of earlier k too. At k = 180, Huber's function has a gap of 1/722.
        (with_step, LAST, [k >= 0.45 * LAST], "absent"),
        (told_its_length, LAST, [k >= 0.45 * LAST], "absent"),
        (with_step, k, [k >= 0.45 * LAST], "checked"),
    ],
)
def test_iterations_is_k_only_for_a_method_that_is_judged_at_its_end(method, count, given, status):
    claim, values = gap <= L * R**2 / (2 * (count + 1)), {"c": 1} if method is with_step else {}
    assert proof_of(method, claim, [*PLAIN, *given], iterations=400, **values).status == status


def test_a_bound_in_iterations_alone_is_about_the_end_of_the_run():
    claim = gap <= L * R**2 / (2 * LAST + 2)
    rate = zv.rate("mine", plain, claim, PLAIN, vectorized=True)
    assert zv.verify(rate, jobs=1)["mine"].verdict == "proved"
    with pytest.raises(InputError, match="iterations needs a value"):
        zv.rate("mine", plain, claim, [*PLAIN, k >= LAST / 2], vectorized=True)


@pytest.mark.parametrize(
    ("c", "given", "verdict"),
    [
        # On Huber's function the gap is 1/(4k + 2): 1/42 at k = 10, and 1/6 at k = 1.
        (1 / (2 * LAST + 2), [k >= LAST / 40], "violated"),
        (1 / (k + 100), [], "violated"),
        (1 / (2 * k + 2), [], "proved"),
        (1 / (2 * LAST + 2), [], "proved"),
    ],
)
def test_a_formula_that_the_method_does_not_take_only_abbreviates(c, given, verdict):
    claim, given = gap <= C * L * R**2, [*PLAIN, *given]
    rate = zv.rate("mine", plain, claim, given, vectorized=True, n=2, iterations=400, c=c)
    assert zv.verify(rate, jobs=1)["mine"].verdict == verdict


def test_a_proof_says_if_it_takes_k_for_the_length_of_the_run():
    claim = gap <= L * R**2 / (k + LAST + 2)
    rate = zv.rate("mine", told_its_length, claim, PLAIN, vectorized=True, n=2, iterations=9)
    assert "It is proved for n = 2, k = iterations." in zv.verify(rate, jobs=1)["mine"].latex()


def test_formulas_may_come_in_any_order():
    claim, half = gap <= L * R**2 / (k + 1), sp.Symbol("half")
    assert proof_of(with_step, claim, PLAIN, c=half / n, half=n).status == "checked"
    assert proof_of(with_step, claim, PLAIN, c=3 * half / n, half=n).status == "absent"


def test_a_default_that_shares_its_name_with_an_axis_of_the_cases_is_kept():
    def method(f, x, _rng, L, longest=1, fall=0):
        while True:
            x = x - (longest + 100 * fall) * f.gradient(x) / L
            yield x

    rate = zv.rate("mine", method, gap <= L * R**2 / (2 * k + 2), PLAIN, vectorized=True)
    assert zv.verify(rate, jobs=1)["mine"].verdict == "proved"


def test_a_subclass_of_an_estimator_may_have_a_memory():
    class Tiring(type(estimate)):
        def __call__(self, *arguments):
            return super().__call__(*arguments) * (next(COUNTER) < 10**9)

    def method(f, x, rng, n, L):
        while True:
            x = x - own(f, x, 0.0, rng) / (n * L)
            yield x

    own = Tiring("sphere", "central")
    assert "may keep a state" in proof_of(method, gap <= n * L * R**2 / (k + 1), PLAIN).message


def times(factor):
    return lambda x: factor * x


@pytest.mark.parametrize(("one", "other"), [(times, lambda x: x), (times(1), times(2))])
def test_a_name_that_moves_between_two_functions_in_use_changes_the_definition(one, other):
    def method():
        return one, other, which

    which = one
    before = definition(method)
    which = other
    assert definition(method) != before


COUNTER = itertools.count()


def counts(f, x, _rng, L):
    done = 0
    while True:
        done += 1
        x = x - f.gradient(x) / L * (1 if done < 10**6 else 3)
        yield x


def counts_outside(f, x, _rng, L):
    while True:
        x = x - f.gradient(x) / L * (1 if next(COUNTER) < 10**9 else 3)
        yield x


def loops(f, x, _rng, L):
    for _ in range(10**6):
        x = x - f.gradient(x) / L
        yield x
    while True:
        yield 2 * x


def remembers(f, x, _rng, L):
    before = x
    while True:
        x, before = x - f.gradient(before) / L, x
        yield x


def measures(f, x, _rng, L):
    while True:
        x = x - f.gradient(x) * x.size / L
        yield x


def draws_elsewhere(f, x, _rng, L):
    while True:
        x = x - f.gradient(x) / L * (1 if np.random.default_rng().random() > 1e-9 else 3)
        yield x


def looks_at_the_runs(f, x, _rng, L):
    while True:
        x = x - f.gradient(x) / L * (3 if x.shape[0] == 1000 else 1)
        yield x


def changes_a_value(f, x, _rng, L):
    while True:
        step = same = 3 / L + 0 * f(x)[..., None]
        same /= 3
        x = x - step * f.gradient(x)
        yield x


def asks_for_identity(f, x, _rng, L):
    while True:
        x = x - f.gradient(x) / L * (3 if L is True else 1)
        yield x


def hides_a_counter(f, x, _rng, L):
    c = 0
    while True:
        x = x - f.gradient(x) / L * (1 if c < 10**6 else 3)
        c = (c + 1, (c := 0), (yield x))[0]


def changes_a_copy(f, x, _rng, L):
    while True:
        step = same = np.copy(1 / L)
        same *= 3
        x = x - step * f.gradient(x)
        yield x


def changes_an_entry(f, x, _rng, L):
    while True:
        step = same = np.abs(1 / L)[...]
        same *= 3
        x = x - step * f.gradient(x)
        yield x


SCHEDULE = np.frompyfunc(lambda one: one if next(COUNTER) < 10**9 else 3, 1, 1)


def counts_in_a_ufunc(f, x, _rng, L):
    while True:
        x = x - SCHEDULE(1) * f.gradient(x) / L
        yield x


class Drifting(float):
    def __neg__(self):
        return 1 if next(COUNTER) < 10**9 else 3


ONE = Drifting(-1)


def counts_in_a_number(f, x, _rng, L):
    while True:
        x = x - (-ONE) * f.gradient(x) / L
        yield x


def plain(f, x, _rng, L):
    while True:
        x -= f.gradient(x) / L
        yield x


@pytest.mark.parametrize(
    "method",
    [
        counts,
        counts_outside,
        loops,
        remembers,
        measures,
        draws_elsewhere,
        looks_at_the_runs,
        changes_a_value,
        asks_for_identity,
        hides_a_counter,
        changes_a_copy,
        changes_an_entry,
        counts_in_a_ufunc,
        counts_in_a_number,
        plain,
    ],
)
def test_a_generator_with_a_memory_is_not_proved_from_its_first_steps(method):
    found = proof_of(method, gap <= L * R**2 / (2 * k + 2), PLAIN)
    assert found.status == ("checked" if method is plain else "absent")
    assert ("cannot be traced" in found.message) == (method is not plain)


def test_without_a_batch_the_first_length_is_the_dimension():
    rate = zv.rate("mine", looks_at_the_runs, gap <= L * R**2 / (2 * k + 2), PLAIN)
    assert "makes a choice" in prove(select([rate])[0]).message


def test_the_example_of_a_proof_by_hand_checks():
    found = prove(select([EXAMPLE])[0])
    assert found.status == "checked"
    assert any("induction on i" in step for step in found.steps)


def cheap(claim):
    return zv.rate("mine", plain, claim, PLAIN, vectorized=True, n=2, iterations=30)


def test_a_proof_reaches_a_worker():
    rate = cheap(gap <= L * R**2 / (k + 1))
    own = proofs.proof(rate.reading.theorem)(lambda _: found_proof(rate.reading).step)
    assert rate.reading.theorem.goal
    assert zv.verify(rate, own, jobs=2)["mine"].verdict == "proved"


def test_a_wrong_proof_is_an_error_and_a_false_rate_is_still_violated():
    for bound, verdict in ((L * R**2 / (k + 1), "error"), (L * R**2 / (k + 1) ** 3, "violated")):
        rate = cheap(gap <= bound)
        wishful = proofs.proof(rate.reading.theorem)(lambda cite: proofs.follows(cite.goal))
        result = zv.verify(rate, wishful)["mine"]
        assert result.verdict == verdict
        assert ("its proof does not check" in result.message) == (verdict == "error")


def test_a_proof_must_be_of_the_rate_that_it_comes_with():
    rate, other = cheap(gap <= L * R**2 / (k + 1)), cheap(gap <= L * R**2)
    foreign = proofs.proof(other.reading.theorem)(lambda cite: proofs.follows(cite.goal))
    assert "of its own" in prove(select([rate, foreign])[0]).message
    with pytest.raises(InputError, match="needs its rate or experiment"):
        select([foreign])


def test_a_scaled_bound_is_not_proved():
    name = "nesterov2011.thm1.smooth"
    assert [zv.verify(name, scale_bound=s)[name].verdict for s in (1, 2)] == ["proved", "holds"]


def test_show_prints_the_steps_or_what_is_missing():
    def shown(statement_id):
        return CliRunner().invoke(show_command.command, [statement_id, "--proof"]).output

    assert "Uses: nesterov2011.thm4.forward, nesterov2011.lem4" in shown("nesterov2011.cor1")
    assert "[assumed: bounded variance]" in shown("ghadimi2013.thm2.1.nonconvex")
    assert "Proof: absent; " in shown("nesterov2011.eq48")
    assert "has a gap" in shown("nesterov2011.eq68")
    assert re.search(r"\((\d+)\) if mu = 0, and otherwise \((?!\1\))", shown("nesterov2011.eq68"))
