"""An audit as a list of checks, and the loop that runs them."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bounds import Statement
from zoverify.audit.calling import CodeError, globals_restored
from zoverify.audit.judging import Judge
from zoverify.audit.meter import Meter, SpentError
from zoverify.audit.report import AuditReport, Failure
from zoverify.audit.subject import Subject
from zoverify.core.inputs import require_choice
from zoverify.evidence.axes import Parameters
from zoverify.harness.execute import describe
from zoverify.harness.provenance import versions
from zoverify.harness.results import Case, Finding, Outcome, Results, StatementResult, badness
from zoverify.harness.summary import summarise
from zoverify.stats.verdict import Verdict

Judging = Callable[[Parameters, Judge], Iterable[Finding]]


@dataclass(frozen=True)
class Check:
    """One question about the code, with its cases from the simplest up.

    `judge` shares the level of the judge that it is given among its tests. A check of a paper's
    bound has that `statement`.
    """

    name: str
    about: str
    cases: Sequence[Parameters]
    judge: Judging
    statement: Statement | None = None

    @classmethod
    def of(cls, statement: Statement, cases: Sequence[Parameters], judge: Judging) -> "Check":
        """Return the check of a statement's first claim."""
        return cls(statement.id, statement.about, cases, judge, statement)


def _outcome(check: Check, case: Case, judge: Judge) -> Outcome:
    findings: list[Finding] = []
    with np.errstate(all="ignore"):
        for found in check.judge(case.parameters, judge):
            findings.append(found)
            if found.verdict is Verdict.VIOLATED:
                break
    worst = max(findings, key=badness)
    message = worst.message if worst.verdict is Verdict.VIOLATED else describe(worst)
    if worst.verdict is Verdict.INCONCLUSIVE and worst.samples:
        message = f"undecided, because the outputs vary too much: {message}"
    return Outcome(case, worst.verdict, worst.ratio, findings, message, level=judge.level)


def _result(check: Check, outcomes: list[Outcome], level: float) -> StatementResult:
    id_, worst = outcomes[0].case.statement, max(outcomes, key=badness)
    findings = [found for outcome in outcomes for found in outcome.findings]
    judged = all(any(f.claim is not None for f in outcome.findings) for outcome in outcomes)
    if check.statement is not None and judged:
        first_claim = replace(check.statement, claims=check.statement.claims[:1])
        return replace(summarise(first_claim, outcomes, 0, level), id=id_)
    return StatementResult(
        id_,
        worst.verdict,
        "holds",
        sorted({found.evidence for found in findings}),
        None,
        len(outcomes),
        message=worst.message,
        approximate=any(found.approximate for found in worst.findings),
        level=level if any(found.samples for found in findings) else None,
        about=check.about,
        worst=worst,
        counterexample=worst if worst.verdict is Verdict.VIOLATED else None,
        outcomes=outcomes,
    )


@dataclass(frozen=True)
class Audit:
    """The checks of one subject. Making it calls none of the user's code.

    `entry` is the public function that runs it. The checks add to `notes` as they run.
    """

    entry: str
    subject: Subject
    checks: Sequence[Check]
    meter: Meter
    notes: set[str]

    def python_line(self, only: str) -> str:
        """Return the call that runs one check or case."""
        options = ", ".join(f"{k}={v!r}" for k, v in {**self.subject.options, "only": only}.items())
        return f"zoverify.{self.entry}({self.subject.name}, {options})"

    def _selected(self, only: str | None) -> list[tuple[Check, range]]:
        every = {check.name: (check, range(len(check.cases))) for check in self.checks}
        if only is None:
            return list(every.values())
        name, colon, number = str(only).partition(":")
        require_choice("check", name, every)
        check, numbers = every[name]
        if colon:
            require_choice(f"case of {name}", number, [str(i) for i in numbers])
            numbers = range(int(number), int(number) + 1)
        return [(check, numbers)]

    def _outcomes(self, check: Check, numbers: range, level: float) -> Iterator[Outcome]:
        """Judge cases up to the first that fails, which is thus the simplest."""
        judge = Judge(level / len(check.cases), self.subject.settings.effort)
        for parameters in (check.cases[i] for i in numbers):
            seed = self.subject.seed_of(parameters)
            case = Case(f"audit.{check.name}", check.name, parameters, seed)
            try:
                outcome = _outcome(check, case, judge)
            except CodeError as error:
                outcome = Outcome(case, Verdict.ERROR, message=f"the code {error}")
            except SpentError as error:
                outcome = Outcome(case, Verdict.INCONCLUSIVE, message=f"undecided, as {error}")
            except ArithmeticError:
                message = "the code returns numbers so large that their statistics overflow"
                outcome = Outcome(case, Verdict.ERROR, message=message)
            yield outcome
            if outcome.verdict is not Verdict.HOLDS:
                return

    def _ends(self, check: Check, verdict: Verdict) -> bool:
        refuted = verdict is Verdict.VIOLATED and check.name != "calls"
        return verdict is Verdict.ERROR or (refuted and self.subject.like is not None)

    def run(
        self, only: str | None = None, replay: Callable[[str], str] | None = None
    ) -> AuditReport:
        """Run every check, or the check or case that `only` names, at its share of α.

        Code that cannot be called is checked no further, nor is code that is not what it claims to
        be. `replay` words a line that runs a case.
        """
        began, settings, before = time.perf_counter(), self.subject.settings, self.meter.calls
        level, replay = settings.alpha / len(self.checks), replay or self.python_line
        title = f"{self.subject.name} as {self.subject.like or 'an unbiased estimator'}"
        results, failures, selected = [], [], self._selected(only)
        with globals_restored(), self.meter.running(len(selected)) as begin:
            for number, (check, numbers) in enumerate(selected):
                begin(check.name, number)
                outcomes = list(self._outcomes(check, numbers, level))
                last, line = outcomes[-1], replay(check.name)
                if last.verdict is not Verdict.HOLDS:
                    line = replay(f"{check.name}:{numbers[len(outcomes) - 1]}")
                    failures.append(Failure(check.name, last.message, last.case.parameters, line))
                results.append(replace(_result(check, outcomes, level), paper=title, replay=line))
                if self._ends(check, last.verdict):
                    break
        # A fault comes before a check that ran out of calls.
        failures.sort(key=lambda failure: failure.diagnosis.startswith("undecided"))
        seconds = round(time.perf_counter() - began, 2)
        whole = Results(
            1, settings.seed, results, settings.profile, settings.alpha, 1.0, seconds, versions()
        )
        return AuditReport(title, failures, whole, self.meter.calls - before, sorted(self.notes))
