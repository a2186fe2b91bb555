"""What the planner returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, overload

from zoverify.core.inputs import InputError
from zoverify.planner.facts import Target

Output = Literal["best", "method", "some-iterate"]
# STP's plans take μ_D for the sphere from Lemma 3.4, and MD-SA-GF's pass to the mean iterate.
_BEYOND_THE_THEOREM = ("stp", "md-sa-gf")


@dataclass(frozen=True)
class Plan:
    """One method's parameters, which `minimize` takes in the place of a method's name.

    Parameters
    ----------
    method, theorem
        The method's name, and the id of the statement behind the plan.
    n, stochastic, target, accuracy, confidence
        What was asked for. Without a confidence, the accuracy is reached in the mean.
    iterations, step, mu, batch
        The parameters. A method may have no fixed step, or take no differences.
    evaluations
        The budget of `minimize`, which includes the values at the start and at the answer.
    options
        The options of `minimize` that set the parameters.
    output
        The point that the theorem is about: the ``best`` one evaluated, the ``method``'s own
        output, or ``some-iterate``, which it does not single out.
    """

    method: str
    theorem: str
    n: int
    stochastic: bool
    target: Target
    accuracy: float
    confidence: float | None
    iterations: int
    step: float | None
    mu: float | None
    batch: int
    evaluations: int
    options: Mapping[str, float | str]
    output: Output

    @property
    def proved(self) -> bool:
        """Whether all that the plan rests on has a proof, which `verify` checks."""
        from zoverify.proofs.library import has_proof

        return self.method not in _BEYOND_THE_THEOREM and has_proof(self.theorem)


def _cell(value: float | str | None) -> str:
    if isinstance(value, int) and value < 10**15:
        return f"{value:,}"
    return "-" if value is None else value if isinstance(value, str) else f"{value:.3g}"


def _table(plans: Sequence[Plan]) -> Iterator[str]:
    columns = ("method", "evaluations", "iterations", "step", "mu", "batch")
    rows = [[*columns, "proved", "theorem"]]
    for plan in plans:
        mark = " *" if plan.output == "some-iterate" else ""
        cells = [_cell(getattr(plan, name)) for name in columns]
        rows.append([*cells, "yes" if plan.proved else "no", plan.theorem + mark])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for method, *numbers, theorem in rows:
        yield "  ".join([method.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), theorem])
    if any(plan.output == "some-iterate" for plan in plans):
        yield "* Some iterate meets the target, and it may not be the one returned."


@dataclass(frozen=True, repr=False)
class Plans(Sequence[Plan]):
    """The plans, cheapest first. Print it for a table.

    Parameters
    ----------
    ranked
        The plans.
    message
        What they guarantee, or why there are none.
    refused
        For each method that has no plan, the reason.
    floor
        If noise puts the accuracy out of reach, the best one for which there is a plan.
    """

    ranked: tuple[Plan, ...]
    message: str
    refused: Mapping[str, str]
    floor: float | None

    @overload
    def __getitem__(self, index: int) -> Plan: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Plan]: ...
    def __getitem__(self, index: int | slice) -> Plan | Sequence[Plan]:
        return self.ranked[index]

    def __len__(self) -> int:
        return len(self.ranked)

    @property
    def best(self) -> Plan:
        """The cheapest plan, preferring those whose theorem is about the point returned."""
        if not self.ranked:
            raise InputError(self.message)
        return min(self.ranked, key=lambda plan: plan.output == "some-iterate")

    def __repr__(self) -> str:
        table = ["", *_table(self.ranked)] if self.ranked else []
        reasons = [f"{method}: {reason}" for method, reason in self.refused.items()]
        return "\n".join([self.message, *table, *(["", *reasons] if reasons else [])])
