"""Tests of the directions that code has tried: their law, and their independence.

Every test has its exact level at any size.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import bdtr, bdtrc

from zoverify.audit.calling import ROUNDING
from zoverify.audit.judging import diagnosed, invariant, times
from zoverify.core.arrays import Array, dot, norm, unit
from zoverify.core.random import generator, normal
from zoverify.harness.findings import finding
from zoverify.harness.results import Finding
from zoverify.stats import normal_scores
from zoverify.stats.two_sample import judge_exchangeable
from zoverify.stats.verdict import Verdict

# From this dimension on, two random directions are never parallel, even if their entries are ±1.
ROOMY = 32
LAGS = (1, 2)
# Code that draws a seed for each call repeats itself now and then, which does no harm.
_HARMLESS_REPEATS = 0.05


def distinct(vectors: Array) -> Array:
    """Return the first of the vectors on each line, in their order."""
    lines = unit(vectors)
    largest = np.take_along_axis(lines, np.abs(lines).round(2).argmax(axis=1)[:, None], axis=1)
    # Adding 0 turns −0 into 0.
    first = np.unique((lines * np.sign(largest)).round(3) + 0.0, axis=0, return_index=True)[1]
    return vectors[np.sort(first)]


def repeats(vectors: Array) -> Finding:
    """Require that few vectors are parallel. The dimension must make that unlikely by chance."""
    different, count = len(distinct(vectors)), len(vectors)
    found = invariant("the share of repeats", 1 - different / count, "<=", _HARMLESS_REPEATS)
    text = f"directions are reused: {count} draws gave {different} different ones"
    if different == 1:
        text = "the direction is always the same: is a generator seeded anew for each draw?"
    return diagnosed(found, lambda: text)


def lagged(vectors: Array, lag: int, level: float, noun: str = "calls") -> Finding:
    """Test that a vector is no more like the one `lag` later than like a distant one."""
    third, u = len(vectors) // 3, unit(vectors)
    earlier = np.flatnonzero(np.arange(2 * third - lag) // lag % 2 == 0)[:third]
    distant = 2 * third + generator(lag).permutation(third)[: len(earlier)]
    near, far = (dot(u[earlier], u[other]) ** 2 for other in (earlier + lag, distant))
    judged = judge_exchangeable(near, far, level, ROUNDING**2)
    about = f"how often the direction {lag} later is closer than a distant one"
    found = finding(judged, "sampled", "==", np.array([0.5]), about=about, level=level)
    which = f"successive {noun}" if lag == 1 else f"{noun} {lag} apart"
    return diagnosed(
        found,
        lambda: (
            f"the directions of {which} are not independent: their mean squared cosine is "
            f"{near.mean():.2g}, against {far.mean():.2g} for distant {noun}"
        ),
    )


def _tested(about: str, p: float, count: int, level: float, diagnosis: str) -> Finding:
    held = p > level
    verdict = Verdict.HOLDS if held else Verdict.VIOLATED
    message = f"{count} draws do not contradict it" if held else diagnosis
    return Finding(
        verdict, "sampled", "==", about=about, samples=count, level=level, message=message
    )


def evenly(chosen: NDArray[np.int_], n: int, level: float, text: str) -> Finding:
    """Test that independent draws are uniform on 0 … n − 1.

    `text` is a diagnosis with the fields `value`, `share` and `due`.
    """
    count, seen = len(chosen), np.bincount(chosen, minlength=n)
    p = 2 * np.minimum(bdtr(seen, count, 1 / n), bdtrc(seen - 1, count, 1 / n))
    i = int(p.argmin()) if len(seen) == n else len(seen) - 1
    said = text.format(value=i, share=f"{seen[i] / count:.0%}", due=f"{(i < n) / n:.0%}")
    return _tested("an even choice", n * float(p[i]) * (i < n), count, level, said)


@dataclass(frozen=True)
class Claimed:
    """The claim that directions are independent draws from a law.

    Parameters
    ----------
    law
        ``gaussian``, ``sphere`` or ``rademacher``. The lengths of the last two are not looked at.
    signed
        Whether u can be told from −u.
    along
        A unit vector whose part of the directions gets a test of its own.
    entry
        Names an entry.
    slack
        The relative error of a recovered direction.
    """

    law: str
    signed: bool = False
    along: Array | None = None
    entry: Callable[[int], str] = "entry {}".format
    slack: float = ROUNDING

    def _scores(self, u: Array, rng: Generator) -> Array:
        """Return a table that holds independent standard normal numbers if the claim is true."""
        if self.law == "sphere":
            u = unit(u) * norm(normal(rng, u.shape))[:, None]
        elif self.law == "rademacher":
            u = np.sign(u) * np.abs(normal(rng, u.shape))
        return u if self.signed else u * rng.choice([-1.0, 1.0], (len(u), 1))

    def _tie(self, u: Array, pair: int) -> str:
        i, j = (int(side[pair]) for side in np.triu_indices(u.shape[1], 1))
        cosine = float(unit(u[:, i]) @ unit(u[:, j]))
        how = "equal" if cosine > 0.999 else f"tied, with a correlation of {cosine:.2f}"
        return f"entries of the direction are {how}: {self.entry(i)} and {self.entry(j)}"

    def judge(self, u: Array, level: float, rng: Generator, *, moments: bool = False) -> Finding:
        """Test the claim, or with `moments` only that E u = 0 and that E uuᵀ is the law's."""
        n = u.shape[1]
        u = distinct(u) if n >= ROOMY else u
        z = self._scores(u, rng)
        parts = {"along the diagonal": unit(np.ones(n))}
        parts |= {} if self.along is None else {"along the gradient": self.along}
        table = np.column_stack([z, *(z @ v for v in parts.values())])
        names = [*map(self.entry, range(n)), *(f"the part {name}" for name in parts)]
        means, squares = table.mean(axis=0), (table * table).mean(axis=0)
        other = f"the law of the directions differs from {self.law}"
        tests: list[tuple[Array, Callable[[int], str]]] = [
            (
                normal_scores.means(table, self.slack),
                lambda i: f"the directions are lopsided: {names[i]} has the mean {means[i]:.2g}",
            ),
            (normal_scores.pairs(z, self.slack), lambda pair: self._tie(u, pair)),
            (
                normal_scores.variances(z.reshape(-1, 1), self.slack),
                lambda _: f"the directions have {times(float(np.mean(z * z)))} × their variance",
            ),
            (
                normal_scores.variances(table, self.slack),
                lambda i: f"in the directions, {names[i]} has {times(squares[i])} × its variance",
            ),
        ]
        if not moments:
            tests += [
                (normal_scores.shape(z, self.slack), lambda _: f"{other}, in their entries"),
                (normal_scores.tails(z, self.slack), lambda _: f"{other}, in their tails"),
                (normal_scores.lengths(z, self.slack), lambda _: f"{other}, in their lengths"),
            ]
        about = f"the {'moments' if moments else 'law'} of the directions"
        for p, words in tests:
            if p.size and p.min() * p.size * len(tests) <= level:
                return _tested(about, 0.0, len(u), level, words(int(p.argmin())))
        return _tested(about, 1.0, len(u), level, "")
