"""Section 3.1: Gaussian smoothing, and the estimator (3.12)."""

from bounds.ghadimi2013.symbols import L, mu, n
from zoverify.papers.ghadimi2013.proofs import readings as r
from zoverify.papers.ghadimi2013.proofs.readings import grad_mu, v, x, y
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.rules import Infimum, Step
from zoverify.proofs.kernel.terms import F_STAR, A, f, grad
from zoverify.proofs.lemmas.gaussian import Smoothing
from zoverify.proofs.recipes import SAMPLE, U
from zoverify.proofs.writing import Cite, follows, proof, square


def _sides(cite: Cite) -> list[Step]:
    return [Smoothing(cite, L, mu).near(f"smooth {side}", x) for side in ("above", "below")]


thm31 = [
    proof(r.thm31["value"])(lambda cite: follows(cite.goal, knowing=_sides(cite))),
    proof(r.thm31["mean"])(lambda cite: Smoothing(cite, L, mu).unbiased(x, U, v)),
    proof(r.thm31["smooth"])(lambda cite: Smoothing(cite, L, mu).keeps_smoothness(x, y)),
    proof(r.thm31["bias"])(lambda cite: Smoothing(cite, L, mu).bias(x)),
    proof(r.thm31["moment"])(lambda cite: Smoothing(cite, L, mu).second_moment(x, U)),
]


@proof(r.eq38)
def eq38(cite: Cite) -> Step:
    """The bias, and ‖a + b‖² ≤ 2‖a‖² + 2‖b‖²."""
    bias = Smoothing(cite, L, mu).squared_bias(x)
    return follows(cite.goal, 2 * bias, square(2 * grad(x) - grad_mu(x)))


@proof(r.eq39)
def eq39(cite: Cite) -> Step:
    """The same, the other way round."""
    bias = Smoothing(cite, L, mu).squared_bias(x)
    return follows(cite.goal, 2 * bias, square(2 * grad_mu(x) - grad(x)))


@proof(r.eq311)
def eq311(cite: Cite) -> Step:
    """Two functions within c of each other have infima within c."""
    s, c = Smoothing(cite, L, mu), mu**2 * L * n / 2
    bounded = follows(le(F_STAR - c, s.f(A)), s.near("smooth below", A), cite("lower bound"))
    attained = Infimum(bounded, A)
    below = follows(le(attained.says.left - c, f(A)), attained, s.near("smooth above", A))
    return follows(
        cite.goal, knowing=[*_sides(cite), Infimum(bounded), Infimum(below), cite("infimum")]
    )


@proof(r.eq314)
def eq314(cite: Cite) -> Step:
    """Integration by parts, after the mean over ξ."""
    return Smoothing(cite, L, mu).unbiased(x, U, v, SAMPLE)


@proof(r.eq321)
def eq321(cite: Cite) -> Step:
    """The second moment for each F(·, ξ), and then the variance."""
    return Smoothing(cite, L, mu).noisy_moment(x, U, SAMPLE)
