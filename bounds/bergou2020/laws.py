"""Lemma 3.4 and Appendix B: the laws of directions, and the μ_D of each."""

from dataclasses import replace

import sympy as sp

from bounds.bergou2020.errata import SPHERE
from bounds.bergou2020.symbols import grad, grad1, grad2, mu, n, sigma, statement, support
from bounds.notation import GRADIENT, NUMBER
from bounds.statement import Claim

_MEAN = r"\mathbb{E} |\langle g, s \rangle|"
_GAMMA = r"\mathbb{E} \|s\|_2^2"
_UNIT = Claim(_GAMMA, "==", sp.Integer(1), NUMBER, "gamma")


def _mean(expression: sp.Expr, name: str = "mean") -> Claim:
    return Claim(_MEAN, "==", expression, GRADIENT, name)


# Γ(n/2)/(√π Γ((n + 1)/2)), in a form that does not overflow in floats.
MU_SPHERE = sp.beta(n / 2, sp.S.Half) / sp.pi
_LIMIT = Claim(
    rf"\lim_{{n \to \infty}} \sqrt{{n}} \, {_MEAN} / \|g\|_2",
    "==",
    sp.sqrt(2 / sp.pi),
    NUMBER,
    "limit",
)

sphere = statement(
    "bergou2020.lem3.4.sphere",
    "directions uniform on the sphere",
    [_mean(MU_SPHERE * grad2), _UNIT, _LIMIT],
    where="Lemma 3.4(1), (3.3)",
    parameters={mu: MU_SPHERE},
    note="B(n/2, ½)/π is Γ(n/2)/(√π Γ((n + 1)/2)).",
)

sphere_printed = sphere.as_printed(
    "It has E|⟨g, s⟩| ~ ‖g‖/√(2πn), half the truth. Appendix A slices the sphere with the radius "
    "1 − s₁² in place of its root, and without the slant of the slices.",
    "E|⟨g, s⟩| = ‖g‖ Γ(n/2)/(√π Γ((n + 1)/2)) ~ ‖g‖√(2/(πn)). The printed value is a valid μ_D.",
    claims=[
        replace(_LIMIT, expression=1 / sp.sqrt(2 * sp.pi)),
        replace(_mean(MU_SPHERE / 2 * grad2), hypotheses=[n >= 2]),
    ],
    parameters={mu: 1 / sp.sqrt(2 * sp.pi * n)},
    erratum=SPHERE,
)

_MU_NORMAL = sp.sqrt(2) / sp.sqrt(n * sp.pi)

normal = statement(
    "bergou2020.lem3.4.normal",
    "normal directions",
    [_mean(_MU_NORMAL * grad2), _UNIT],
    where="Lemma 3.4(2), (3.4)",
    parameters={mu: _MU_NORMAL},
    note="The covariance is I/n, as in the lemma's formula; its words say I.",
)

coordinates = statement(
    "bergou2020.lem3.4.coordinates",
    "directions uniform on the coordinate vectors",
    [_mean(grad1 / n), _UNIT],
    where="Lemma 3.4(3), (3.5)",
    parameters={mu: 1 / n},
)

basis = statement(
    "bergou2020.lem3.4.basis",
    "directions from an orthonormal basis",
    [_mean(grad), _UNIT],
    where="Lemma 3.4(4), (3.6)",
    parameters={mu: sp.Integer(1)},
    note="‖g‖_D = Σ pᵢ|gᵢ|, where gᵢ is ⟨g, dᵢ⟩. It is a norm only if every pᵢ is positive.",
)

first_order = statement(
    "bergou2020.appB",
    "NGD, SignGD, NRCD and NSGD as direction laws",
    [
        _mean(grad2, "ngd.mean"),
        replace(_UNIT, name="ngd.gamma"),
        _mean(grad1, "signgd.mean"),
        Claim(_GAMMA, "<=", n, NUMBER, "signgd.gamma"),
        _mean(grad1 / n, "nrcd.mean"),
        Claim(_GAMMA, "==", support / n, NUMBER, "nrcd.gamma"),
        Claim(_MEAN, ">=", grad2, GRADIENT, "nsgd.mean"),
        Claim(_GAMMA, "<=", sigma, NUMBER, "nsgd.gamma"),
    ],
    [grad2 > 0],
    where="Appendix B",
    note="These are the directions before scaling to E‖s‖² ≤ 1. The appendix has γ = 1 for NRCD, "
    "whose direction it defines only where gᵢ ≠ 0; section 2 sets it to 0 elsewhere.",
    # On a line all four laws are one, and without noise NSGD is NGD.
    degenerate=[sp.Eq(n, 1), sp.Eq(sigma, 1)],
)

# The μ_D of the first-order laws, once they are scaled as the rest of the paper needs.
MU_FIRST_ORDER = {
    "ngd": sp.Integer(1),
    "signgd": 1 / sp.sqrt(n),
    "nrcd": 1 / n,
    "nsgd": 1 / sp.sqrt(sigma),
}
