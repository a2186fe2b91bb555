"""Sections 5 and 6: convex and strongly convex problems."""

import sympy as sp

from bounds.bergou2020.convex import RATE_5_3, RATE_5_5
from bounds.bergou2020.strongly_convex import RATE_6_2, RATE_6_3
from bounds.bergou2020.symbols import R0, K, L, alpha, eps, factor, gap0, lam, mu, t
from zoverify.papers.bergou2020.proofs import readings as r
from zoverify.papers.bergou2020.proofs.descent import (
    eq5_5,
    lem3_5,
    mean_decrease,
    monotone,
    remembered,
)
from zoverify.papers.bergou2020.proofs.readings import (
    BY_GAP,
    BY_ROOT,
    CONSTANT,
    PRACTICAL,
    SLOPE,
    H,
    S,
)
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Relation, le, lt
from zoverify.proofs.kernel.binders import mean
from zoverify.proofs.kernel.rules import Averaged, Given, Induction, Step, Use
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import F_STAR, STEP, X0, X_STAR, f, grad, named, norm
from zoverify.proofs.lemmas.iterations import contracted
from zoverify.proofs.writing import Cite, added, at, fact, follows, later, parts, proof, square


def _holder(x: Term) -> Step:
    return fact(facts.cauchy_schwarz, grad(x), x - X_STAR, "D")


@proof(r.eq5_1)
def eq5_1(cite: Cite) -> Step:
    """Convexity, and the radius of the level set."""
    x = r.x
    tangent = added(cite("convex", x, X_STAR), cite("minimiser"), _holder(x))
    return follows(
        cite.goal,
        1 / R0 * tangent,
        norm(grad(x), "D") / R0 * cite("level set", x),
        knowing=[cite("gap0")],
    )


def _steep(cite: Cite, run: Run) -> Step:
    """(5.1) at every iterate, none of which is above the start."""
    inside = Induction(le(f(run()), f(X0)), 1, parts([monotone(run)]))
    goal = le((f(run()) - F_STAR) / R0, r.size(run))
    return follows(goal, Use(eq5_1, {r.x: run()}, [inside, cite("gap0")]))


def _linear(cite: Cite, run: Run, rate: Term, floor: Term | int, step: Step) -> Step:
    """Conclude from E gap[i + 1] ≤ (1 − rate)·E gap[i] + rate·floor, for a floor of 0 or ε/2."""
    share, power = eps - floor, (1 - rate) ** K
    return follows(
        cite.goal,
        at(contracted(r.gap(run), 1 - rate, floor, step), K),
        power * cite("gap0"),
        share * fact(facts.decay, rate, K, gap0 / share),
    )


@proof(r.thm5_2)
def thm5_2(cite: Cite) -> Step:
    """Lemma 3.5 and (5.1) make a contraction."""
    step = Averaged(added(Use(lem3_5, {H: alpha}), mu * alpha * _steep(cite, CONSTANT)))
    return _linear(cite, CONSTANT, eps * mu**2 / (L * R0**2), eps / 2, step)


def _jensen(run: Run) -> Step:
    """(E gap)² ≤ E gap²."""
    return Averaged(square(f(run()) - F_STAR - r.gap(run)))


def _reached(run: Run, a: Term, index: Term = STEP) -> Relation:
    """1/gap has grown by a in each iteration."""
    return le(r.gap(run, index) * (1 + index * a * gap0), gap0)


def _not_negative(cite: Cite, run: Run) -> Step:
    return Averaged(cite("lower bound", run()))


@proof(r.thm5_3)
def thm5_3(cite: Cite) -> Step:
    """The gap falls by a times its square."""
    x, a, gap = BY_GAP(), named("a", RATE_5_3), r.gap(BY_GAP)
    kept, above = remembered(BY_GAP), cite("lower bound", x)
    here, held = f(x) - F_STAR, BY_GAP("fx") - F_STAR
    pointwise = follows(
        le(mean(S, f(later(x))), f(x) - RATE_5_3 * here**2),
        mean_decrease(cite, BY_GAP, factor * held, kept, above),
        mu * factor * here * _steep(cite, BY_GAP),
        (L / 2 * factor**2 * (here + held) - mu * factor * r.size(BY_GAP)) * kept,
        knowing=[above],
    )
    defined = fact(facts.definition, a)
    step = follows(
        le(later(gap), gap - a * gap**2),
        Averaged(pointwise),
        RATE_5_3 * _jensen(BY_GAP),
        gap**2 * defined,
    )
    known = [step, follows(lt(0, a), -1 * defined), _not_negative(cite, BY_GAP)]
    reached = at(Induction(_reached(BY_GAP, a), knowing=known, first=[cite("gap0")]), K)
    scale = 1 / (1 + K * RATE_5_3 * gap0)
    return follows(cite.goal, scale * reached, -scale * later(gap, K) * K * gap0 * defined)


def _practical(cite: Cite, floor: Term, steep: Step) -> Step:
    """E f(x[i + 1]) ≤ E f(x) − E floor/(2L) + Lt²/8, from the step floor ≤ (μ‖∇f‖_D)²."""
    x, spread = PRACTICAL(), cite("spread of the law", grad(PRACTICAL()))
    squares = follows(le(spread.says.left**2, spread.says.right**2), knowing=[spread])
    jensen = Averaged(square(SLOPE - spread.says.right), S)
    goal = le(mean(S, f(later(x))), f(x) - floor / (2 * L) + L * t**2 / 8)
    return Averaged(
        follows(goal, Averaged(Use(eq5_5), S), 1 / (2 * L) * added(jensen, squares, steep))
    )


def _above_level(cite: Cite, level: Term) -> tuple[Term, list[Step]]:
    """While the gap is at least the level that limits t, it falls by a times its square."""
    a, gap, here = named("a", RATE_5_5), r.gap(PRACTICAL), f(PRACTICAL()) - F_STAR
    squares = le((mu * here / R0) ** 2, (mu * r.size(PRACTICAL)) ** 2)
    steep = follows(squares, knowing=[_steep(cite, PRACTICAL), cite("lower bound", PRACTICAL())])
    defined = fact(facts.definition, a)
    step = follows(
        le(later(gap), gap - 2 * a * gap**2 + a * level**2),
        _practical(cite, squares.left, steep),
        2 * RATE_5_5 * _jensen(PRACTICAL),
        follows(le(L * t**2 / 8, RATE_5_5 * level**2)),
        (2 * gap**2 - level**2) * defined,
    )
    signs = [follows(lt(0, a), -1 * defined), follows(lt(0, level))]
    known = [step, Averaged(monotone(PRACTICAL)), *signs]
    reached = Induction(
        _reached(PRACTICAL, a).when(le(level, gap)), knowing=known, first=[cite("gap0")]
    )
    enough = follows(le(gap0, eps * (1 + K * a * gap0)), -eps * K * gap0 * defined)
    return a, [reached, step, enough, *signs]


@proof(r.thm5_5_target)
def thm5_5_target(cite: Cite) -> Step:
    """A gap above ε at the end was above it all along."""
    _, (reached, _, *others) = _above_level(cite, eps)
    return follows(cite.goal, knowing=[at(reached, K), *others])


@proof(r.thm5_5_implicit)
def thm5_5_implicit(cite: Cite) -> Step:
    """No gap before the last is under that of iteration K − 1."""
    a, (reached, step, enough, *signs) = _above_level(cite, r.gap(PRACTICAL, K - 1))
    last = follows(_reached(PRACTICAL, a, K), knowing=[at(reached, K - 1), at(step, K - 1), *signs])
    return follows(cite.goal, knowing=[last, enough, *signs])


def _dominated(cite: Cite, x: Term) -> Step:
    """2λ(f(x) − f*) ≤ ‖∇f(x)‖_D²."""
    size, away = norm(grad(x), "D"), norm(x - X_STAR, "D*")
    tangent = added(cite("strongly convex", x, X_STAR), cite("minimiser"), _holder(x))
    return follows(
        le(2 * lam * (f(x) - F_STAR), size**2), 2 * lam * tangent, square(size - lam * away)
    )


@proof(r.thm6_2)
def thm6_2(cite: Cite) -> Step:
    """The step is θ times the best one for the least gradient that the gap allows."""
    x, known = BY_ROOT(), [remembered(BY_ROOT), cite("lower bound", BY_ROOT())]
    root = sp.sqrt(BY_ROOT("fx") - F_STAR)
    steep = follows(le(sp.sqrt(2 * lam) * root, r.size(BY_ROOT)), knowing=[_dominated(cite, x)])
    step = follows(
        le(mean(S, f(later(x))) - F_STAR, (1 - RATE_6_2) * (f(x) - F_STAR)),
        mean_decrease(cite, BY_ROOT, r.ROOT_FACTOR * root, *known),
        mu * r.ROOT_FACTOR * root * steep,
        -RATE_6_2 * known[0],
    )
    return Given(known, _linear(cite, BY_ROOT, RATE_6_2, 0, Averaged(step)))


@proof(r.thm6_3)
def thm6_3(cite: Cite) -> Step:
    """(5.5) makes a contraction, with a floor from t."""
    steep = added(mu**2 * _dominated(cite, PRACTICAL()))
    return _linear(cite, PRACTICAL, RATE_6_3, eps / 2, _practical(cite, steep.says.left, steep))
