"""Combines the outcomes of a statement's cases into its result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import get_args

from bounds import Condition, Statement
from bounds.catalogue import paper, paper_keys, paper_of
from zoverify.harness.results import (
    ClaimText,
    Evidence,
    Finding,
    Outcome,
    ProofResult,
    StatementResult,
    TermResult,
    badness,
    prominence,
)
from zoverify.harness.source import Source
from zoverify.stats.verdict import Verdict

_UNINFORMATIVE = (
    "no point that was decided has a bound under half of what standing still would score; "
    "longer runs (iterations=) or smaller floor terms would decide"
)


def _verdict(
    statement: Statement, outcomes: Sequence[Outcome], worst: Outcome | None
) -> tuple[Verdict, str]:
    if worst is None:
        return Verdict.ERROR, "no experiment checks this statement"
    if worst.verdict.severity > Verdict.HOLDS.severity:
        return worst.verdict, worst.message
    findings = [found for outcome in outcomes for found in outcome.findings]
    names = {claim.name for claim in statement.claims}
    if unmeasured := names - {found.claim for found in findings}:
        return Verdict.ERROR, f"no case measured the claim {min(unmeasured) or statement.about!r}"
    counts = [found.informative for found in findings if found.informative is not None]
    if counts and not any(counts):
        return Verdict.INCONCLUSIVE, _UNINFORMATIVE
    if names <= {found.claim for found in findings if found.verdict is Verdict.PROVED}:
        return Verdict.PROVED, ""
    return Verdict.HOLDS, worst.message


def _ratio(findings: Sequence[Finding]) -> float | None:
    """Return the worst ratio. A claim broken with no ratio, as by a negative bound, has none."""
    broken = [f for f in findings if f.claim is not None and f.verdict is Verdict.VIOLATED]
    ratios = [found.ratio for found in findings if found.ratio is not None]
    return max(ratios) if ratios and (not broken or max(ratios) >= 1) else None


def _largest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _kinds(findings: Sequence[Finding]) -> list[Evidence]:
    return [kind for kind in get_args(Evidence) if any(f.evidence == kind for f in findings)]


def _terms(statement: Statement, findings: Sequence[Finding]) -> list[TermResult]:
    needed = {(found.claim, number) for found in findings for number in found.needs}
    return [
        TermResult(c.name, str(t.shown), statement.notation.latex(t.shown), (c.name, i) in needed)
        for c in statement.claims
        for i, t in enumerate(c.terms)
    ]


def without_leads(outcome: Outcome) -> Outcome:
    """Drop what only steers a search, and is not kept."""
    return replace(outcome, findings=[replace(found, leads={}) for found in outcome.findings])


def _without_curves(outcome: Outcome) -> Outcome:
    return replace(outcome, findings=[replace(found, curve=None) for found in outcome.findings])


def summarise(
    statement: Statement,
    outcomes: Sequence[Outcome],
    probes: int,
    level: float,
    source: Source | None = None,
) -> StatementResult:
    """Return the result of a statement whose sampled tests shared the false-alarm rate `level`."""
    if outcomes and all(outcome.refused for outcome in outcomes):
        outcomes = [
            replace(outcomes[0], message=f"no case meets the hypotheses: {outcomes[0].message}")
        ]
    else:
        outcomes = [without_leads(outcome) for outcome in outcomes if not outcome.refused]
    # A violation is what a printed form should get, so it must not hide an error.
    errors = [o for o in outcomes if o.verdict is Verdict.ERROR and statement.false_as_printed]
    counted = [outcome for outcome in outcomes if not outcome.set_aside] or outcomes
    worst = max(errors or counted, key=prominence, default=None)
    verdict, message = _verdict(statement, counted, worst)
    findings = [found for outcome in counted for found in outcome.findings]
    violated = [outcome for outcome in outcomes if outcome.verdict is Verdict.VIOLATED]
    simplest = max(violated, key=lambda outcome: (outcome.searched, badness(outcome)), default=None)
    deciding = [f for f in findings if not violated or f.verdict is Verdict.VIOLATED]
    approximate = all if violated else any
    key, entries = paper_of(statement.id), statement.notation.entries
    conditions = [h for claim in statement.claims for h in statement.hypotheses_of(claim.name)]
    latex = statement.notation.latex
    is_rate = any(found.informative is not None for found in findings)
    return StatementResult(
        statement.id,
        verdict,
        statement.expected,
        _kinds(findings),
        _ratio(findings),
        len(outcomes),
        probes,
        message,
        approximate=approximate(found.approximate for found in deciding),
        level=level if any(found.samples for found in findings) else None,
        about=statement.about,
        paper=paper(key).citation if key in paper_keys() else "",
        where=statement.where,
        note=statement.note,
        correction=statement.correction,
        hypotheses=[hypothesis.text for hypothesis in statement.hypotheses],
        claims=[
            ClaimText(
                c.name, statement.latex(c.name), [h.text for h in c.hypotheses], c.homogeneous
            )
            for c in statement.claims
        ],
        symbols={entries[s].latex: entries[s].meaning for s in statement.symbols if s in entries},
        worst=worst,
        counterexample=simplest and _without_curves(simplest),
        conditions={h.text: latex(h.relation) for h in conditions if isinstance(h, Condition)},
        prescribes=[
            f"{latex(s)} = {latex(formula)}" for s, formula in statement.parameters.items()
        ],
        source=source.path if source else "",
        informative=sum(any(f.informative for f in o.findings) for o in counted)
        if is_rate
        else None,
        rate_ratio=_largest(found.rate_ratio for found in findings),
        rate_evidence=_kinds([found for found in findings if found.informative]),
        tightness=_largest(f.rate_ratio if is_rate else f.tightness for f in findings),
        stand_in=statement.stand_in,
        grade=statement.erratum.grade if statement.erratum else None,
        erratum=statement.erratum,
        terms=_terms(statement, findings),
        outcomes=[_without_curves(outcome) for outcome in outcomes],
    )


def with_proof(result: StatementResult, proof: ProofResult | None) -> StatementResult:
    """Add what became of its proof. That makes `proved` only of a statement whose cases passed."""
    if proof is None or (result.verdict is Verdict.PROVED and proof.status == "absent"):
        return result
    result, passed = replace(result, proof=proof), result.verdict.severity <= Verdict.HOLDS.severity
    if proof.status == "failed" and result.verdict.severity < Verdict.ERROR.severity:
        return replace(result, verdict=Verdict.ERROR, message=proof.message)
    if proof.status == "checked" and passed:
        return replace(result, verdict=Verdict.PROVED, message=proof.message)
    return result
