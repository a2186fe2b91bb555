"""Proofs of the paper's statements. `readings` says what each means, and is trusted."""

from zoverify.proofs.library import Slip

MISSING: dict[str, str] = {
    **dict.fromkeys(
        ["thm3.2", "lem4.1", "lem5.1.values", "lem5.1.iterates"],
        ("counting over the successful iterations, and the last failure before each"),
    ),
    **dict.fromkeys(
        ["lem4.2", "lem4.4", "lem5.2.values", "lem5.2.iterates"],
        ("counting over the failures, logarithms of the step sizes, and ceilings"),
    ),
    "lem4.3": ("the first iteration at which the gradient is small, and Lemma 4.1"),
    **dict.fromkeys(
        ["thm4.1", "thm4.2", "cor4.1"], "Lemmas 4.1 to 4.4, and algebra with logarithms"
    ),
    **dict.fromkeys(
        ["thm5.1.values", "thm5.1.iterates"], "Lemmas 5.1 and 5.2, and algebra with logarithms"
    ),
}
SLIPS: dict[str, Slip] = {}
