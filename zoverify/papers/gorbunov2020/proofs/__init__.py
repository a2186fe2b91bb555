"""Proofs of the paper's statements. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {
    "eq2.1": "the Hessian of the squared κ-norm",
    **dict.fromkeys(
        ["lem2.1.norm", "lem2.1.projection", "eqA.12"], "sums over coordinates, and (A.6)"
    ),
    "eqA.6": ("moments of a real order on the sphere, and inequalities for the Gamma function"),
    "lem2.7": "mirror steps in the p-norm, and Lemma 2.1",
    "lem2.8": "Lemma 2.7, and means over the mini-batch",
    "thm2.2": "Lemma 2.8, added up by Lemma B.1",
    "thm2.9": "Lemma 2.7, added up by Lemma B.2",
    **dict.fromkeys(["eq2.6", "cor2.3", "cor2.4"], "Theorem 2.2, and the algebra from it"),
    **dict.fromkeys(["cor2.10", "cor2.11"], "Theorem 2.9, and the algebra from it"),
}
SLIPS: dict[str, Slip] = {}
