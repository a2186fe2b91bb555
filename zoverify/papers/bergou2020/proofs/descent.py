"""What one iteration of STP achieves."""

from functools import cache

from bounds.bergou2020.symbols import L, mu, t
from zoverify.papers.bergou2020.proofs import readings as r
from zoverify.papers.bergou2020.proofs.readings import PRACTICAL, SLOPE, STP, H, S
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, le
from zoverify.proofs.kernel.binders import mean
from zoverify.proofs.kernel.rules import Averaged, Step, Traced
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import absolute, dot, f, grad, sq
from zoverify.proofs.writing import Cite, added, follows, invariant, later, proof


@cache
def remembered(run: Run) -> Step:
    """The value that the method keeps is that of its point."""
    return invariant(eq(run("fx"), f(run())))


def monotone(run: Run) -> Step:
    """f(x[i + 1]) ≤ f(x[i])."""
    return Traced(le(f(later(run())), f(run())), [remembered(run)])


def decrease(cite: Cite, run: Run, alpha: Term, *knowing: Step) -> Step:
    """f(x[i + 1]) ≤ f(x) − α|⟨∇f(x), s⟩| + Lα²‖s‖²/2: the better of two parabolas."""
    x, trials = run(), [run() + sign * alpha * S for sign in (1, -1)]
    sides = [
        added(
            Traced(le(f(later(x)), f(y)), [remembered(run), *knowing]), cite("smooth above", x, y)
        )
        for y in trials
    ]
    bound = f(x) - alpha * absolute(dot(grad(x), S)) + L / 2 * alpha**2 * sq(S)
    return follows(le(f(later(x)), bound), knowing=sides)


def mean_decrease(cite: Cite, run: Run, alpha: Term, *knowing: Step) -> Step:
    """Lemma 3.5, for a step that may depend on the past."""
    x = run()
    return follows(
        le(mean(S, f(later(x))), f(x) - mu * alpha * r.size(run) + L / 2 * alpha**2),
        Averaged(decrease(cite, run, alpha, *knowing), S),
        alpha * cite("spread of the law", grad(x)),
        L / 2 * alpha**2 * cite("normalised law"),
        knowing=knowing,
    )


lem3_1 = [proof(theorem)(lambda _, run=run: monotone(run)) for run, theorem in r.lem3_1.items()]  # type: ignore[misc]
lem3_5 = proof(r.lem3_5)(lambda cite: mean_decrease(cite, STP, H))
lem3_5_adaptive = proof(r.lem3_5_adaptive)(lambda cite: mean_decrease(cite, r.ADAPTIVE, r.ANY_STEP))


@proof(r.eq5_5)
def eq5_5(cite: Cite) -> Step:
    """The step is within t/2 of the best one, |⟨∇f(x), s⟩|/L."""
    x, short = PRACTICAL(), follows(le(sq(S), 1), knowing=[cite("longest")])
    alpha = absolute(f(x + t * S) - PRACTICAL("fx")) / (L * t)
    sides = [cite(f"smooth {side}", x, x + t * S) for side in ("above", "below")]
    near = follows(
        le(absolute(L * alpha - SLOPE), L * t / 2), knowing=[*sides, short, remembered(PRACTICAL)]
    )
    squared = follows(le((L * alpha - SLOPE) ** 2, (L * t / 2) ** 2), knowing=[near])
    return follows(
        cite.goal, decrease(cite, PRACTICAL, alpha), L / 2 * alpha**2 * short, 1 / (2 * L) * squared
    )
