"""Draws samples in doubling rounds until every comparison is decided."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zoverify.core.arrays import Array
from zoverify.stats.decision import Look
from zoverify.stats.normal import standard_error
from zoverify.stats.verdict import Judgement, Verdict, require_finite

# Early rounds go on until estimates are this precise, so that a ratio is worth reporting.
_PRECISION = 0.03
_PRECISION_ROUNDS = 3


@dataclass(frozen=True)
class Budget:
    """What a sampled test may spend.

    Parameters
    ----------
    level
        The probability of a false alarm, for all comparisons and rounds together.
    batches
        How many batches the first round draws. Each later round doubles the total.
    rounds
        The most rounds.
    margin
        How closely a comparison at equality must agree, relative to its scale.
    patience
        How many rounds must have had the chance to show a rare value, if there are as many,
        before an approximation refutes a claim or a constant sample confirms one.
    thorough
        Whether a tie along a run is worth many samples, as it is in the case that search picked.
    """

    level: float
    batches: int = 1
    rounds: int = 9
    margin: float = 0.05
    patience: int = 0
    thorough: bool = False


class Stage(NamedTuple):
    """Whether a round is the `last`, and whether it is `seasoned` enough to trust its tails."""

    last: bool
    seasoned: bool


# Takes the samples of a column, its index, the level of one look, and the round's stage.
Rule = Callable[[Array, int, float, Stage], Look]


def _imprecise(samples: Array) -> bool:
    size = np.abs(samples).mean(axis=1)
    relative = samples / np.where(size > 0, size, 1.0)[:, None]
    return bool(relative.std(axis=1).max() > _PRECISION * np.sqrt(samples.shape[1]))


def _blind(samples: Array, looks: list[Look]) -> bool:
    """Tell whether a pass rests on nothing but samples that have never varied."""
    return any(look.approximate or look.reason for look in looks) and not np.ptp(samples, 1).any()


def sample_until_decided(
    draw: Callable[[], Array], columns: int, rule: Rule, budget: Budget
) -> Judgement:
    """Judge each column of the batches that `draw` returns, of shape ``(size, columns)``.

    The level is split evenly over columns and rounds, so stopping early costs no validity.
    """
    level = budget.level / (columns * budget.rounds)
    samples = np.empty((columns, 0))
    looks = [Look(-np.inf, np.inf, Verdict.INCONCLUSIVE)] * columns
    for round_ in range(budget.rounds):
        fresh = np.concatenate([draw() for _ in range(budget.batches << max(round_ - 1, 0))])
        require_finite("a sample", fresh)
        samples = np.concatenate([samples, fresh.T], axis=1)
        stage = Stage(round_ == budget.rounds - 1, round_ + 1 >= budget.patience)
        for column, earlier in enumerate(looks):
            look = rule(samples[column], column, level, stage)
            # An earlier pass stands for as long as the mean stays inside its interval.
            stands = earlier.verdict is Verdict.HOLDS and (
                earlier.lower <= samples[column].mean() <= earlier.upper
            )
            if not (stands and look.verdict is Verdict.INCONCLUSIVE):
                looks[column] = look
        verdicts = {look.verdict for look in looks}
        refine = round_ + 1 < _PRECISION_ROUNDS and _imprecise(samples)
        refine |= not stage.seasoned and _blind(samples, looks)
        pending = any(look.verdict is Verdict.INCONCLUSIVE and look.pursued for look in looks)
        if Verdict.VIOLATED in verdicts or not (pending or refine):
            break
    ruling = Verdict.VIOLATED if Verdict.VIOLATED in verdicts else Verdict.HOLDS
    deciding = max(looks, key=lambda look: (look.verdict.severity, bool(look.reason)))
    return Judgement(
        samples.mean(axis=1),
        np.array([look.lower for look in looks]),
        np.array([look.upper for look in looks]),
        held=np.array([look.verdict is Verdict.HOLDS for look in looks]),
        broken=np.array([look.verdict is Verdict.VIOLATED for look in looks]),
        samples=samples.shape[1],
        approximate=any(look.approximate for look in looks if look.verdict is ruling),
        reason=deciding.reason,
        spread=np.array([standard_error(column) for column in samples]),
        spare=np.array(
            [look.verdict is Verdict.INCONCLUSIVE and not look.suspect for look in looks]
        ),
        reasons=[look.reason for look in looks],
    )
