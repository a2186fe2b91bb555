"""Section 2: the gradient method."""

from bounds.dodangeh2014.symbols import k, nu
from zoverify.papers.dodangeh2014.proofs import readings as r
from zoverify.papers.dodangeh2014.proofs.readings import GRADIENT
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.rules import Induction, Part, Step, Use
from zoverify.proofs.kernel.terms import F_STAR, STEP, X0, X_STAR, f, grad, sq
from zoverify.proofs.lemmas import smooth
from zoverify.proofs.writing import Cite, at, follows, moved, parts, proof

_X = GRADIENT()
_AHEAD = _X - grad(_X) / nu

eq3_decrease = proof(r.eq3_decrease)(lambda cite: smooth.descent(cite, nu, _X, _AHEAD))


@proof(r.eq3_rate)
def eq3_rate(cite: Cite) -> Step:
    """k·gap + ν‖x − x*‖²/2 never rises, and its second term is at least the gap."""
    spread = nu / 2 * sq(_X - X_STAR)
    step: list[Step | Part] = [
        moved(spread, (_X, _AHEAD)),
        (STEP + 1) * Use(eq3_decrease),
        smooth.interpolation(cite, nu, _X),
    ]
    kept = Induction(le(STEP * (f(_X) - F_STAR) + spread, nu / 2 * sq(X0 - X_STAR)), 1, parts(step))
    bounds = at(kept, k), at(smooth.gap_by_distance(cite, nu, _X), k)
    return follows(
        cite.goal, *(1 / (k + 1) * b for b in bounds), nu / (2 * (k + 1)) * cite("distance0")
    )
