"""Proofs of the paper's statements. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {
    "lem3.4.sphere": ("absolute moments on the sphere, and a limit of Gamma functions"),
    "lem3.4.normal": ("absolute moments of a Gaussian. In a run, sympy's integrals prove it"),
    **dict.fromkeys(
        ["lem3.4.coordinates", "lem3.4.basis", "appB"],
        ("sums over coordinates, which the checker's vectors do not have"),
    ),
}
SLIPS: dict[str, Slip] = {}
