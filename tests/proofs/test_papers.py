"""The papers' proofs check, and stop checking when their theorem, method or steps are changed."""

from dataclasses import fields, replace

import pytest
import sympy as sp

import bounds
from bounds import Trait
from tests.papers.mutant import edit
from zoverify.estimators import gaussian
from zoverify.harness.proving import prove
from zoverify.harness.suite import Check
from zoverify.methods.descent import Descent
from zoverify.methods.direct_search import DirectSearch
from zoverify.methods.fast_gradient import FastGradient
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.three_points import FiniteDifference, ThreePoints
from zoverify.proofs import Proof, ProofError, check, library
from zoverify.proofs.kernel import arithmetic, rules, runs
from zoverify.proofs.text import premises, steps_of

TRUE = [s for s in bounds.statements() if not s.false_as_printed]
PROVED = [s for s in TRUE if library.proofs_of(s.id)]
WANTED = [
    *(f"nesterov2011.{name}" for name in ("thm6", "thm8.convex", "thm8.strong", "thm9")),
    *("ghadimi2013.thm2.1.nonconvex", "ghadimi2013.thm3.2.nonconvex"),
    *("bergou2020.lem3.5", "bergou2020.thm4.2", "gorbunov2020.lem2.6", "dodangeh2014.thm3.1"),
]


def by_id(statement):
    return statement.id


def passes(proof, step=None, **changes):
    """Tell whether a proof checks with another last step, or for a changed statement."""
    statement = replace(proof.theorem.statement, **changes)
    try:
        check(Proof(replace(proof.theorem, statement=statement), lambda: step or proof.step))
    except ProofError:
        return False
    return True


@pytest.mark.parametrize("statement", TRUE, ids=by_id)
def test_it_is_proved_or_says_what_it_lacks(statement):
    result = prove(Check(statement, {}))
    assert result.status != "failed", result.message
    assert (result.status == "checked") == library.has_proof(statement.id)
    assert result.message or result.status == "checked"
    assert bool(result.steps) == (result.status != "absent")
    assert not (result.steps and library.missing(statement.id))


@pytest.mark.study
@pytest.mark.usefixtures("afresh")
def test_no_proof_owes_its_success_to_earlier_questions(monkeypatch):
    monkeypatch.setattr(arithmetic, "_QUICK", 1)
    arithmetic._is_impossible.cache_clear()
    assert all(passes(proof) for s in PROVED for proof in library.proofs_of(s.id))


def test_most_statements_have_a_proof():
    whole = {s.id for s in TRUE if library.has_proof(s.id)}
    assert whole >= {*WANTED, *(s.id for s in bounds.statements("sharp"))}
    assert sum(not id_.startswith("sharp") for id_ in whole) >= 70


@pytest.mark.parametrize(
    ("id_", "scope"),
    [
        ("dodangeh2014.lem3.1", "three arbitrary directions"),
        ("nesterov2011.thm9", "(n + 4)²"),
        ("nesterov2011.thm9.coefficients", "(n + 4)²"),
        ("bergou2020.thm6.2", "constant θₖ"),
        ("ghadimi2013.thm2.1.convex", "independent samples"),
        ("ghadimi2013.eq3.32", "independent samples"),
    ],
)
def test_a_proof_of_less_than_the_paper_says_so(id_, scope):
    result = prove(Check(bounds.get(id_), {}))
    assert result.status == "checked"
    assert scope in result.message


def test_a_proof_that_uses_an_unproved_lemma_says_so():
    result = prove(Check(bounds.get("gorbunov2020.lem2.5.upper"), {}))
    assert result.status == "partial"
    assert sorted(result.rests_on) == ["gorbunov2020.lem2.1.norm", "gorbunov2020.lem2.1.projection"]


@pytest.mark.parametrize(
    "printed",
    [
        s
        for s in bounds.statements()
        if s.false_as_printed and library.proofs_of(s.id[: -len(".printed")])
    ],
    ids=by_id,
)
def test_no_printed_form_is_proved(printed):
    changes = {name: getattr(printed, name) for name in ("claims", "hypotheses", "parameters")}
    names = {claim.name for claim in printed.claims}
    proofs = [
        p
        for p in library.proofs_of(printed.id.removesuffix(".printed"))
        if p.theorem.claim in names
    ]
    assert proofs
    assert not any(passes(proof, **changes) for proof in proofs)


def scaled(proof, factor):
    claim = proof.theorem.statement.claim(proof.theorem.claim)
    factor = factor if "<" in claim.relation else 1 / factor
    return [replace(claim, expression=claim.expression * factor)]


def refuses_scaled(statement, ratio):
    factor = sp.Rational(int(1e6 * ratio * 0.99), 10**6)
    return not all(
        passes(proof, claims=scaled(proof, factor)) for proof in library.proofs_of(statement.id)
    )


@pytest.mark.parametrize(
    ("statement_id", "ratio"),
    # Quadratics attain the first two, and ratios of the others are in reports/report.md.
    [
        ("nesterov2011.thm1.smooth", 1),
        ("sharp.rg.strong", 1),
        ("bergou2020.lem3.5", 0.99),
        ("dodangeh2014.thm3.1", 0.99),
    ],
)
def test_a_tight_bound_cannot_be_lowered(statement_id, ratio):
    assert refuses_scaled(bounds.get(statement_id), ratio)


@pytest.mark.study
@pytest.mark.parametrize("statement", PROVED, ids=by_id)
def test_no_bound_is_proved_under_its_measured_ratio(statement, verified):
    ratio = verified(statement.id)[statement.id].ratio
    assert refuses_scaled(statement, min(ratio or 1, 1))


def needless(statement):
    """Return the hypotheses without which all of a statement's proofs still check."""
    own, proofs = statement.hypotheses, library.proofs_of(statement.id)
    fewer = {h.text: [other for other in own if other is not h] for h in own}
    return {text for text, rest in fewer.items() if all(passes(p, hypotheses=rest) for p in proofs)}


@pytest.mark.parametrize(
    ("statement_id", "spare"),
    [
        # The proof works in the metric's own inner product.
        ("ghadimi2013.thm2.1.nonconvex", {"the metric is the identity"}),
        ("bergou2020.lem3.5", {"the metric is the identity", "f is bounded below"}),
        ("nesterov2011.thm6", set()),
    ],
)
def test_dropping_a_hypothesis_breaks_the_proof(statement_id, spare):
    assert needless(bounds.get(statement_id)) == spare


@pytest.mark.study
@pytest.mark.parametrize("statement", PROVED, ids=by_id)
def test_no_class_that_a_proof_cites_can_be_dropped(statement):
    spare = needless(statement)
    print(statement.id, "checks without:", sorted(spare))
    for proof in library.proofs_of(statement.id):
        cited = [step.goal for step in steps_of(proof.step) if isinstance(step, rules.Assumed)]
        for relation in cited:
            grants = [set(a.granted_by) for a in proof.theorem.granted if a.relation == relation]
            assert not spare & {h.text for h in set.intersection(*grants) if isinstance(h, Trait)}


def with_step(last, old, new):
    """Return a proof in which one step is another."""
    made = {old: new}

    def remade(value):
        if isinstance(value, rules.Part):
            return rules.Part(value.multiplier, made[value.step])
        if isinstance(value, list | tuple):
            return type(value)(map(remade, value))
        return made[value] if isinstance(value, rules.Step) else value

    for step in steps_of(last):
        if step not in made:
            changed = any(made[cited] is not cited for cited in premises(step))
            own = {item.name: remade(getattr(step, item.name)) for item in fields(step)}
            made[step] = replace(step, **own) if changed else step
    return made[last]


def flipped(proof):
    """Yield the proof with the sign of one inequality's multiplier changed, for each in turn."""
    for step in steps_of(proof.step):
        for i, (weight, cited) in enumerate(getattr(step, "parts", ())):
            if cited.says.op != "==" and weight != 0 and cited.says.surplus != 0:
                parts = [*step.parts[:i], rules.Part(-weight, cited), *step.parts[i + 1 :]]
                yield with_step(proof.step, step, replace(step, parts=parts))


@pytest.mark.parametrize("statement", PROVED, ids=by_id)
def test_one_changed_sign_breaks_the_proof(statement):
    for proof in library.proofs_of(statement.id):
        assert not any(passes(proof, step) for step in list(flipped(proof))[:1])


@pytest.mark.study
@pytest.mark.parametrize("statement", PROVED, ids=by_id)
def test_every_changed_sign_breaks_the_proof(statement):
    results = [passes(p, step) for p in library.proofs_of(statement.id) for step in flipped(p)]
    print(statement.id, "signs:", len(results))
    assert not any(results)


def forget_programs():
    for cache in (check, runs._program, runs._start, runs.ways_of):
        cache.cache_clear()


@pytest.fixture
def afresh():
    """Keep no program of edited code for later tests."""
    yield
    forget_programs()


@pytest.mark.usefixtures("afresh")
@pytest.mark.parametrize(
    ("statement_id", "owner", "name", "old", "new"),
    [
        ("nesterov2011.thm8.convex", Descent, "step", "self.steps(k)", "2 * self.steps(k)"),
        ("nesterov2011.thm6", Descent, "step", "if self.domain else", "if not self.domain else"),
        (
            "nesterov2011.thm8.convex",
            gaussian,
            "difference_quotient",
            "here) / mu",
            "here) / (2 * mu)",
        ),
        ("nesterov2011.thm9", FastGradient, "step", "self.theta / alpha", "self.theta"),
        (
            "ghadimi2013.thm2.1.nonconvex",
            RandomStop,
            "weight",
            "1 - self.curvature",
            "1 + self.curvature",
        ),
        ("ghadimi2013.thm2.1.nonconvex", RandomStop, "step", "weight / total", "0.5"),
        ("bergou2020.lem3.5", ThreePoints, "step", "x + move, x - move", "x + move, x + move"),
        ("bergou2020.lem3.5", ThreePoints, "step", "(best < fx)", "(best > fx)"),
        (
            "bergou2020.lem3.5",
            ThreePoints,
            "step",
            "f_minus[0] < state.fx[0]",
            "f_minus[0] < fx[0]",
        ),
        ("bergou2020.eq5.5", FiniteDifference, "move", "(self.smoothness * self.mu)", "self.mu"),
        (
            "dodangeh2014.thm3.1",
            DirectSearch,
            "step",
            "fx - self.rho(alpha)",
            "fx - 2 * self.rho(alpha)",
        ),
        ("dodangeh2014.thm3.1", DirectSearch, "poll_points", "x + state.alpha", "x - state.alpha"),
    ],
)
def test_editing_the_method_breaks_the_proof(statement_id, owner, name, old, new):
    proof, *_ = library.proofs_of(statement_id)
    assert check(proof) == ()
    forget_programs()
    with edit(getattr(owner, name), old, new)(), pytest.raises(ProofError):
        check(proof)
