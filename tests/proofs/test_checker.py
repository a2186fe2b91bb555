"""Each rule refuses the false step that it is there to stop."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import sympy as sp

from bounds import Claim, Statement
from bounds import traits as t
from tests.proofs.model import Model
from zoverify.proofs import recipes
from zoverify.proofs.kernel import classes, facts
from zoverify.proofs.kernel.atoms import ProofError, eq, le, lt
from zoverify.proofs.kernel.binders import expected, mean, total
from zoverify.proofs.kernel.checker import check
from zoverify.proofs.kernel.rules import (
    Assumed,
    At,
    Averaged,
    Cases,
    Fact,
    Follows,
    Given,
    Induction,
    Infimum,
    Part,
    Proof,
    Step,
    Summed,
    Traced,
    Use,
)
from zoverify.proofs.kernel.terms import (
    F_STAR,
    STEP,
    A,
    T,
    absolute,
    choice,
    dot,
    draw,
    f,
    grad,
    n,
    named,
    norm,
    point,
    sq,
)
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.writing import Cite, fact, follows, later, square

L, h = sp.symbols("L h", positive=True)
mu, a = sp.Symbol("mu", nonnegative=True), sp.Symbol("a", real=True)
x, y, U = point("x"), point("y"), draw("gaussian", "u")
ASSUMPTIONS = [*classes.smooth(L), *classes.convex(t.CONVEX), *classes.minimum()]
RUN = recipes.DESCENT(steps=h, mu=h)


def theorem(left=0, right=0, *hypotheses):
    statement = Statement("mine.x", "", [Claim("", "<=", sp.sympify(right))], hypotheses)
    return Theorem(statement, left, ASSUMPTIONS)


def holds(step, *hypotheses):
    """Tell whether a step checks, in a theorem that needs nothing of it."""
    try:
        check(Proof(theorem(0, 0, *hypotheses), lambda: Given([step], follows(le(0, 0)))))
    except ProofError:
        return False
    return True


class Oracle(Step):
    def _conclusion(self):
        return le(1, 0)


CONVEX = Assumed(next(classes.convex()).relation, "convex")
LEMMA = Proof(theorem(1, mu, mu >= 1), lambda: follows(le(1, mu)))
MEAN_OF_A = follows(eq(expected(dot(A, U) * f(U)), expected(dot(A, U) * f(U))))
HEADS = choice(lt(0, dot(U, x)), 1, 0)
PAIRS = {
    "a negative multiplier": (
        follows(le(0, 2 * sq(x)), 2 * square(x)),
        follows(le(0, -sq(x)), -1 * square(x)),
    ),
    "a multiplier of either sign": (
        follows(le(0, mu * sq(x)), mu * square(x)),
        follows(le(0, a * sq(x)), a * square(x)),
    ),
    "division by 0": (follows(le(0, 1 / h)), follows(le(0, 1 / mu))),
    "a multiplier with no value": (
        follows(le(0, sq(x)), 1 / h * follows(le(0, h * sq(x)))),
        follows(le(0, sq(x)), 1 / mu * follows(le(0, mu * sq(x)))),
    ),
    "the root of a negative number": (follows(le(0, sp.sqrt(mu))), follows(le(0, sp.sqrt(a)))),
    "a strict goal": (follows(lt(0, sq(x) + h), square(x)), follows(lt(0, sq(x)), square(x))),
    "an identity from an inequality": (
        follows(eq(sq(x), norm(x) ** 2)),
        follows(eq(0, sq(x)), square(x)),
    ),
    "a condition of a fact": (
        follows(le(h * choice(le(h, mu), 1, 0), mu), fact(facts.markov, mu, h)),
        follows(le(h * choice(le(h, a), 1, 0), a), fact(facts.markov, a, h)),
    ),
    "a new fact": (square(x), Fact(lambda: le(1, 0), ())),
    "a new rule": (square(x), Oracle()),
    "a new assumption": (square(x), Assumed(le(1, 0), "convex")),
    "a name with no value": (
        fact(facts.definition, named("c", 1 / h)),
        fact(facts.definition, named("c", 1 / mu)),
    ),
    "a parameter as a variable": (
        At(follows(le(0, STEP)), {STEP: 2}),
        At(follows(le(0, mu)), {mu: -1}),
    ),
    "a negative iteration": (
        At(follows(le(0, STEP)), {STEP: n}),
        At(follows(le(0, STEP)), {STEP: n - 2}),
    ),
    "a random number for t": (At(square(T), {T: f(x)}), At(square(T), {T: f(RUN())})),
    "a number for a vector": (At(square(A), {A: x}), At(square(T), {T: x})),
    "a random point under a mean": (At(MEAN_OF_A, {A: x}), At(MEAN_OF_A, {A: U})),
    "a mean of what holds only sometimes": (
        Averaged(follows(le(0, sq(U)))),
        Averaged(
            follows(
                le(1, HEADS).when(lt(0, HEADS)), knowing=[follows(le(1, HEADS).when(le(1, HEADS)))]
            )
        ),
    ),
    "an empty sum": (Summed(follows(lt(0, h)), n), Summed(follows(lt(0, h)), n - 1)),
    "no first case": (Induction(le(0, STEP), 1), Induction(le(1, STEP), 1)),
    "a negative factor": (Induction(le(0, STEP), 1), Induction(le(0, -STEP * (STEP + 1)), -1)),
    "random cases": (
        Cases(le(0, a**2), le(0, a), square(a), square(a)),
        Cases(le(0, f(U) ** 2), le(0, f(U)), square(f(U)), square(f(U))),
    ),
    "one case for both": (
        Cases(le(0, a**2), le(0, a), square(a), square(a)),
        Cases(le(0, a), le(0, a), follows(le(0, a)), follows(le(0, a))),
    ),
    "a bound that varies": (Infimum(square(A)), Infimum(follows(le(f(A), f(A))))),
    "a lemma's condition": (Use(LEMMA, {mu: h + 1}), Use(LEMMA, {mu: h})),
    "another dimension": (Use(LEMMA, {mu: n}), Use(LEMMA, {mu: n, n: 2})),
    "a branch with no value": (
        square(choice(lt(0, a), sp.sqrt(a), T)),
        At(square(choice(lt(0, T), sp.sqrt(a), T * sp.sqrt(a))), {T: 1}),
    ),
    "a float as a multiplier": (
        Follows(le(0, sq(x)), [Part(sp.S.One, square(x))]),
        Follows(le(0, sq(x)), [Part(sp.Float(1), square(x))]),
    ),
    "a step that the code does not take": (
        Traced(
            eq(
                dot(later(RUN()), x),
                dot(RUN() - (f(RUN() + h * recipes.U_I) - f(RUN())) * recipes.U_I, x),
            )
        ),
        Traced(eq(dot(later(RUN()), x), dot(RUN() - h * grad(RUN()), x))),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_rule_takes_the_true_step_and_refuses_the_false(name):
    true, false = PAIRS[name]
    assert holds(true)
    assert not holds(false)


def test_an_inequality_is_only_for_its_class():
    assert holds(CONVEX, t.CONVEX)
    assert not holds(CONVEX, t.SMOOTH)
    with pytest.raises(ProofError, match="does not grant 'convex'; it grants 'differentiable'"):
        Cite(theorem(0, 0, t.SMOOTH))("convex")


def test_a_lemma_is_only_for_its_class_and_constant():
    own = theorem(f(y) - f(x) - dot(grad(x), y - x) - L / 2 * sq(y - x), 0, t.SMOOTH)
    lemma = Proof(own, lambda: Cite(own)("smooth above", x, y))
    assert holds(Use(lemma), t.SMOOTH)
    assert not holds(Use(lemma), t.CONVEX)
    assert not holds(Use(lemma, {L: L / 2}), t.SMOOTH)


def test_a_state_is_not_independent_of_the_draws_that_made_it():
    u = recipes.U_I
    assert mean(u, dot(RUN(), u)) == 0
    assert mean(u, dot(later(RUN()), u)) != 0


@pytest.mark.parametrize(
    ("condition", "presupposed"),
    [
        (sp.sqrt(a) <= 2, True),
        (sp.log(a) <= 2, True),
        # Each of these is met at a = −1, with n = 1 and h = 1/2 or 2.
        (a ** (2 * n) <= 1, False),
        (a**-n <= 1, False),
        (a**h <= 1, False),
        (sp.log(a ** (2 * n)) <= 1, False),
    ],
)
def test_a_condition_presupposes_only_what_it_needs_for_a_value(condition, presupposed):
    assert holds(follows(le(0, a)), condition) == presupposed


def test_a_power_in_a_condition_is_used_only_once_its_base_has_a_sign():
    # To arithmetic, this power is the square of aʰ. At a = −1 and h = 1/2 it is −1.
    assert not holds(follows(le(0, mu - 1)), a ** (2 * h) <= mu - 1)
    assert holds(follows(le(0, mu - 1)), a ** (2 * h) <= mu - 1, a >= 0)


def test_a_condition_on_a_sum_says_nothing_of_later_iterations():
    own = replace(theorem(1, 0, a <= 10), means={a: total(sp.sqrt(n - STEP), n)})
    with pytest.raises(ProofError):
        check(Proof(own, lambda: follows(own.goal, At(follows(le(STEP, n)), {STEP: n + 1}))))


@pytest.mark.parametrize(
    ("make", "key", "wrong"),
    [(partial(Use, LEMMA), mu, 0), (partial(At, follows(le(0, STEP))), STEP, -1)],
)
def test_a_step_is_checked_with_the_values_that_it_was_made_with(make, key, wrong):
    step = make(values := {key: wrong})
    assert step.says.surplus < 0
    values[key] = 2
    assert not holds(step)


def test_contradictory_hypotheses_prove_nothing():
    with pytest.raises(ProofError, match="contradict"):
        check(Proof(theorem(1, 0, h > 2, h < 1), lambda: follows(le(1, 0))))


@pytest.mark.parametrize(
    "number",
    [
        0.1 * h,
        sp.log(1 + sp.sqrt(2) / 10**20),
        sp.Max(h, sp.sqrt(2) - 1),
        sp.Symbol("z", imaginary=True),
        sp.Symbol("m", negative=True),
    ],
)
def test_what_is_not_exact_and_real_is_refused(number):
    with pytest.raises(ProofError, match="not exact"):
        le(number, h)


@pytest.mark.parametrize(
    "number",
    [
        2 ** sq(U),
        1 / sq(U),
        norm(U) ** absolute(f(U)) * sq(U),
        sp.exp(sq(U)),
        absolute(2 ** sq(U) - 3),
        named("w", 1 / sq(U)),
    ],
)
def test_a_mean_that_may_be_infinite_is_refused(number):
    with pytest.raises(ProofError, match="a mean may not"):
        mean(U, number)


def test_no_name_of_a_draw_is_captured():
    v = draw("gaussian", "bound")
    assert v in mean(U, f(U - v)).sources


def test_an_assumption_about_one_point_does_not_move_with_the_iteration():
    about_x = classes.Assumption("level", le(f(x), STEP), ())
    own = replace(theorem(f(x), 0), assumptions=[about_x])
    lemma = Proof(own, lambda: At(Assumed(about_x.relation, "level"), {STEP: 0}))
    assert check(lemma) == ()
    ours = classes.Assumption("level", le(f(STEP * y), STEP), ())
    used = Use(lemma, {x: STEP * y})
    with pytest.raises(ProofError, match="about one point"):
        check(Proof(replace(theorem(f(y), 0), assumptions=[ours]), lambda: At(used, {STEP: 1})))


def random_step(rng):
    """Return a true step: a combination of inequalities of a convex, 1-smooth function."""
    cite = Cite(theorem(0, 0, t.SMOOTH, t.CONVEX, t.HAS_MINIMISER, t.UNCONSTRAINED))

    def vector():
        return sum(int(c) * v for c, v in zip(rng.integers(-1, 2, 3), (x, y, grad(x)), strict=True))

    makers = [
        lambda: cite(
            str(rng.choice(["convex", "smooth above", "smooth below"])), vector(), vector()
        ),
        lambda: cite("lower bound", vector()),
        lambda: square(vector()),
        lambda: Averaged(cite("smooth above", vector(), vector() + U), U),
        lambda: fact(facts.cauchy_schwarz, vector(), vector()),
    ]
    return cite.theorem, [int(rng.integers(1, 4)) * makers[i]() for i in rng.integers(5, size=3)]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.study) for s in range(1, 26))]
)
def test_whatever_passes_of_random_claims_is_true(seed):
    rng, outcomes = np.random.default_rng(seed), []
    for _ in range(40):
        own, parts = random_step(rng)
        nudge = rng.choice([0, sq(x), sq(grad(x)), f(y) - F_STAR, dot(x, y), L, norm(y)])
        goal = le(
            0, sum(w * s.says.surplus for w, s in parts) + int(rng.choice([-3, -1, 1])) * nudge
        )
        passed = holds(follows(goal, *parts), *own.statement.hypotheses)
        models = (
            Model(str(rng.choice(["square", "log cosh"])), values={x: p[0], y: p[1], L: 1.0})
            for p in rng.normal(size=(6, 2, 2))
        )
        outcomes.append((passed, min(model.surplus(goal) for model in models) > -1e-9))
    assert (True, False) not in outcomes
    assert {(True, True), (False, False)} <= set(outcomes)
