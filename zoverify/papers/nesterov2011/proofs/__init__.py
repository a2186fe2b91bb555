"""Proofs of the paper's statements. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {
    "thm2": (
        "for μ = 0 at a kink, that the mean of f′(x, u)u is a subgradient. For μ > 0 it is a "
        "step of the proof of Theorem 6"
    ),
    "thm3.convex": (
        "the directional derivative as a maximum over the subdifferential, and that set's diameter"
    ),
    "thm4.central": (
        "without convexity, an inequality of concentration for the remainder, such as Poincaré's"
    ),
    "thm5": ("the oracle at a kink, and that the iterates almost surely avoid the kinks"),
    "eq43": "Theorem 5, and a bound on the harmonic sum",
    "eq48": ("the law of a random coordinate, and entrywise products in the trace"),
}
SLIPS: dict[str, Slip] = {
    "lem4": Slip(
        "gap",
        ("The proof has M₄ where squaring (28) gives M₆. Ours uses ‖∇f_μ − ∇f‖ ≤ μL₁√n instead."),
    ),
    "thm4.central": Slip(
        "gap", ("The proof halves the remainder by convexity, which the statement does not assume.")
    ),
    "eq68": Slip(
        "gap",
        (
            "The proof adds up the decrease of f_μ, which gives f_μ(x₀) − f*, and then writes "
            "f(x₀) − f*, which can be less by μ²L₁n/2. Ours adds up the decrease of f itself."
        ),
    ),
}
