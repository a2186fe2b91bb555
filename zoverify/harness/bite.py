"""Finds where a comparison says something: informative points, tight ones and needed terms."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bounds import Claim, Condition, Statement
from zoverify.core.arrays import Array, Mask
from zoverify.evidence.horizon import INFORMATIVE, is_informative
from zoverify.exact import formulas
from zoverify.harness.findings import ratios
from zoverify.harness.results import Finding
from zoverify.stats.rounding import tolerance
from zoverify.stats.verdict import Judgement

# The aims of a search, beside the terms: the ratio where a rate promises progress, and where it
# only limits how far the method strays.
RATE, FLOOR = "rate", "floor"
# Where no point is informative, search is led towards one, but by less than any true ratio.
_FAINT = 1e-12


def term_aim(claim: str, number: int) -> str:
    """Return the name under which search looks for a case that needs a term."""
    return f"term {number} {claim}"


def _largest(values: Array, where: Mask | bool = True) -> float | None:
    chosen = values[np.isfinite(values) & where]
    return float(chosen.max()) if chosen.size else None


@dataclass(frozen=True)
class Comparison:
    """One measurement of a claim, as flat arrays of one length. `factor` scaled the bound."""

    statement: Statement
    claim: Claim
    judged: Judgement
    bound: Array
    error: Array
    at: Mapping[str, Array]
    still: Array | None
    factor: float

    def _ratios(self, bound: Array, *, cautious: bool = False) -> Array:
        """A cautious ratio is two standard errors lower, so that noise does not lead search."""
        doubt = 2 * cautious * self.judged.spread * (1 if "<" in self.claim.relation else -1)
        return ratios(self.judged.estimate - doubt, self.claim.relation, bound, self.error)

    def _degenerate(self) -> Mask:
        found = np.zeros(len(self.bound), dtype=bool)
        for relation in self.statement.degenerate:
            if all(symbol.name in self.at for symbol in relation.free_symbols):
                found |= Condition(relation).met(lambda side: formulas.evaluate(side, self.at))
        return found

    def _with_terms(self, found: Finding) -> Finding:
        needs, leads = [], {}
        for number, term in enumerate(self.claim.terms):
            without = self.factor * formulas.evaluate(term.without, self.at) + 0 * self.bound
            if (self.judged.lower > without + tolerance(self.bound, without, self.error)).any():
                needs.append(number)
            elif lead := _largest(self._ratios(without, cautious=True), without < self.bound):
                leads[term_aim(self.claim.name, number)] = lead
        return replace(found, needs=needs, leads=found.leads | leads)

    def described(self, found: Finding) -> Finding:
        """Add to a finding what it shows beyond its verdict."""
        decided, ratio = self.judged.held | self.judged.broken, self._ratios(self.bound)
        if self.still is None:
            found = replace(found, tightness=_largest(ratio, decided & ~self._degenerate()))
            return self._with_terms(found)
        telling = is_informative(self.bound, self.still)
        rate_ratio, lead = (
            _largest(ratio, telling & decided),
            self._ratios(self.bound, cautious=True),
        )
        leads = {
            RATE: _largest(lead, telling | (lead > 1 + 1e-6))
            or _FAINT * (_largest(self.still / self.bound) or 0.0),
            FLOOR: _largest(lead, self.still <= INFORMATIVE * self.bound) or 0.0,
        }
        count = int((telling & decided).sum())
        found = replace(
            found, informative=count, rate_ratio=rate_ratio, tightness=rate_ratio, leads=leads
        )
        return self._with_terms(found)
