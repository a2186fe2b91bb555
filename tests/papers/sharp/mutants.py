"""Faults that the checks of the bounds for longer steps must catch."""

import bounds
from tests.papers.mutant import Mutant, edit
from zoverify.methods.descent import Descent
from zoverify.methods.fast_gradient import FastGradient

PROGRESS = [statement.id for statement in bounds.statements("sharp")]
MUTANTS = [
    Mutant(
        "RG takes half its step",
        edit(Descent.step, "self.steps(k)", "self.steps(k) / 2"),
        ["sharp.rg.strong"],
    ),
    Mutant(
        "FG takes three times its step",
        edit(FastGradient.step, "y - self.h * g", "y - 3 * self.h * g"),
        ["sharp.fg.convex"],
    ),
]
