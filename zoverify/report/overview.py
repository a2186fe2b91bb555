"""Sorts a run's statements into the groups that its pages show."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from bounds.catalogue import paper, paper_keys, paper_of
from bounds.errata import MEANINGS, Erratum, Grade
from bounds.statement import PRINTED
from zoverify.harness.results import (
    Finding,
    Outcome,
    Results,
    StatementResult,
    TermResult,
    badness,
    prominence,
)
from zoverify.report.text import certified_room, counted, factor, number, rated
from zoverify.stats.verdict import Verdict

TIGHT = 0.95
LOOSE = 0.01


class Part(NamedTuple):
    """One claim or control of a statement, over all the cases that measured it."""

    name: str
    control: bool
    verdict: Verdict
    evidence: list[str]
    cases: int
    ratio: float | None

    @property
    def routine(self) -> bool:
        """Whether it is a control that passed, which needs only a mention."""
        return self.control and self.verdict.severity <= Verdict.HOLDS.severity


def deciding(outcome: Outcome) -> Finding | None:
    """Return the finding behind a case's verdict; for a case in error there may be none."""
    return max(outcome.findings, key=prominence, default=None)


def deciding_ratio(statement: StatementResult) -> float | None:
    """Return the ratio behind a verdict. A false identity has none, whatever other claims have.

    For a bound that holds, it is its `tightness`.
    """
    found = statement.worst and deciding(statement.worst)
    return found.ratio if found and statement.verdict is Verdict.VIOLATED else tightness(statement)


def ruling_ratio(statement: StatementResult) -> str:
    """Format `deciding_ratio`."""
    ratio = deciding_ratio(statement)
    return number(None) if ratio is None else rated(statement, ratio)


def parts(statement: StatementResult) -> list[Part]:
    """Summarise each claim, and then each control."""
    found: dict[tuple[bool, str], list[tuple[int, Finding]]] = {}
    for case, outcome in enumerate(statement.outcomes):
        for f in outcome.findings:
            key = (True, f.about) if f.claim is None else (False, f.claim)
            found.setdefault(key, []).append((case, f))
    return [
        Part(
            name,
            control,
            max((f for _, f in own), key=badness).verdict,
            list(dict.fromkeys(f.evidence for _, f in own)),
            len({case for case, _ in own}),
            max((f.ratio for _, f in own if f.ratio is not None), default=None),
        )
        for (control, name), own in sorted(found.items(), key=lambda item: item[0][0])
    ]


def tightness(statement: StatementResult) -> float | None:
    """Return the ratio that says how tight a bound is. Files of the first release have only one."""
    recorded = statement.tightness is not None or statement.informative is not None
    return statement.tightness if recorded else statement.ratio


class Room(NamedTuple):
    """The factor by which a rate could shrink: `certified` at some sizes, and `at_most`.

    By more than `at_most`, it would be broken at an informative point of a run that was made.
    """

    statement: StatementResult
    certified: float | None
    at_most: float

    @property
    def text(self) -> str:
        """Both factors, or the limit alone."""
        certified = f"{factor(self.certified)} · " if self.certified else ""
        return f"{certified}≤ {factor(self.at_most)}"


class Defect(NamedTuple):
    """An erratum, or none if it is not graded, with its paper and the statements that show it."""

    erratum: Erratum | None
    paper: str
    statements: list[StatementResult]


def tags(statement: StatementResult) -> list[str]:
    """Return a statement's verdict, and the groups that it is in."""
    ratio = (
        tightness(statement) if statement.expected == "holds" and statement.as_expected else None
    )
    groups = {
        "unexpected": not statement.as_expected,
        "erratum": statement.expected == "violated" and statement.as_expected,
        "tight": ratio is not None and ratio >= TIGHT,
        "loose": ratio is not None and ratio < LOOSE,
    }
    return [statement.verdict, *(name for name, member in groups.items() if member)]


@dataclass(frozen=True)
class Overview:
    """What the top of a page says of a run."""

    results: Results

    def tagged(self, tag: str) -> list[StatementResult]:
        """Return the statements that have one of the `tags`."""
        return [s for s in self.results.statements if tag in tags(s)]

    def counterpart(self, statement: StatementResult) -> StatementResult | None:
        """Return the corrected form of a printed statement or the reverse, if the run has it."""
        plain = statement.id.removesuffix(PRINTED)
        other = plain + PRINTED if plain == statement.id else plain
        return next((s for s in self.results.statements if s.id == other), None)

    @property
    def printed(self) -> list[StatementResult]:
        """The statements that are marked false as printed, whether or not the run refuted them."""
        return [s for s in self.results.statements if s.expected == "violated"]

    @property
    def defects(self) -> list[Defect]:
        """Each defect once, the gravest first, with those in the tables of the same papers."""
        groups: dict[object, Defect] = {}
        for s in self.printed:
            groups.setdefault(s.erratum or s.id, Defect(s.erratum, s.paper, [])).statements.append(
                s
            )
        keys = dict.fromkeys(paper_of(s.id) for s in self.printed if s.erratum)
        papers = [paper(key) for key in keys if key in paper_keys()]
        tables = [Defect(erratum, p.citation, []) for p in papers for erratum in p.table_errata]
        order = [*MEANINGS, None]
        return sorted(
            [*groups.values(), *tables],
            key=lambda d: order.index(d.erratum.grade if d.erratum else None),
        )

    @property
    def grades(self) -> dict[Grade, int]:
        """How many defects have each grade that occurs."""
        return dict(Counter(defect.erratum.grade for defect in self.defects if defect.erratum))

    @property
    def spare_terms(self) -> list[tuple[StatementResult, TermResult]]:
        """The added terms that no case needs, in the statements that hold."""
        sound = (s for s in self.results.statements if s.expected == "holds" and s.as_expected)
        return [(s, term) for s in sound for term in s.terms if not term.needed]

    @property
    def rooms(self) -> list[Room]:
        """The rates that hold: first those with room that is certified, and the loosest first."""
        rooms = [
            Room(s, certified_room(s), 1 / s.rate_ratio)
            for s in self.results.statements
            if s.expected == "holds" and s.as_expected and s.rate_ratio
        ]
        return sorted(rooms, key=lambda room: (-(room.certified or 0.0), -room.at_most))

    @property
    def papers(self) -> dict[str, list[StatementResult]]:
        """The statements, by the first part of their ids."""
        papers: dict[str, list[StatementResult]] = {}
        for statement in self.results.statements:
            papers.setdefault(paper_of(statement.id), []).append(statement)
        return papers

    @property
    def verdicts(self) -> dict[Verdict, int]:
        """How many statements got each verdict that occurs."""
        counts = Counter(statement.verdict for statement in self.results.statements)
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def cases(self) -> int:
        """How many cases were judged."""
        return sum(statement.cases for statement in self.results.statements)

    @property
    def settings(self) -> str:
        """What the verdicts depend on, apart from the code."""
        run = self.results
        return f"Profile {run.profile}, seed {run.seed}, α = {number(run.alpha)}."

    @property
    def scaling(self) -> str:
        """A warning, if the verdicts are not on the bounds as stated."""
        if self.results.scale_bound == 1:
            return ""
        return (
            f"Every bound was scaled by {self.results.scale_bound}. Verdicts, ratios and values "
            "are those of the scaled bounds; the formulas are shown unscaled."
        )

    @property
    def headline(self) -> str:
        """The run in one sentence."""
        total, failed = len(self.results.statements), len(self.tagged("unexpected"))
        if total == 0:
            return "Nothing was checked"
        if failed:
            verb = "is" if failed == 1 else "are"
            return f"{failed:,} of {counted(total, 'verdict')} {verb} not as expected"
        return (
            f"All {total:,} verdicts are as expected" if total > 1 else "The verdict is as expected"
        )
