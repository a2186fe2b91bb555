"""Proofs of the paper's statements. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {
    "lem2.3.light-tail": (
        "exponential moments of a vector martingale; the paper quotes it from Juditsky and "
        "Nemirovski"
    ),
    **dict.fromkeys(
        ["thm2.4.tail", "thm3.4.tail"],
        (
            "a trace of the second phase, the independence of the candidates, and a union bound "
            "over S of them"
        ),
    ),
    **dict.fromkeys(
        ["thm2.4.complexity", "thm3.4.complexity", "cor2.5.complexity"],
        "part (a) of the same result, and rounding up in S, N and T",
    ),
    "cor2.5.tail": "Lemma 2.3(b), and all that Theorem 2.4(a) lacks",
}
SLIPS: dict[str, Slip] = {
    "thm3.2.convex": Slip(
        "slip",
        ("The proof uses ‖∇f‖² ≤ L(f − f*), which needs 2L. Its last step gives that factor back."),
    ),
    "thm3.4.complexity": Slip(
        "gap",
        (
            "The proof drops a factor 2, with which (3.35) gives only 1.18ε. The triangle "
            "inequality in the place of (3.40) gives 0.73ε."
        ),
    ),
}
