"""What an audit hands back."""

from dataclasses import dataclass, field

from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Results
from zoverify.stats.verdict import Verdict


@dataclass(frozen=True)
class Failure:
    """A check that did not pass.

    Parameters
    ----------
    check
        Its name, such as ``mean``.
    diagnosis
        What is wrong, in words.
    case
        The simplest of the cases tried that shows it.
    replay
        Python that runs this case alone.
    """

    check: str
    diagnosis: str
    case: Parameters
    replay: str

    def __str__(self) -> str:
        shown = {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in self.case.items()}
        case = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"{self.check}: {self.diagnosis}\n  smallest case: {case}\n  replay: {self.replay}"


@dataclass(frozen=True, repr=False)
class AuditReport:
    """The verdict on a function. It is true if it passed, and prints as its diagnosis.

    Parameters
    ----------
    subject
        What was audited, and as what.
    failures
        The checks that did not pass, with the likeliest cause first.
    results
        Every verdict and measurement, as in ``results.json``.
    calls
        How often the code was called, for diagnoses too.
    notes
        What is worth knowing and is no failure, such as what the code appears to be.
    """

    subject: str
    failures: list[Failure]
    results: Results
    calls: int = 0
    notes: list[str] = field(default_factory=list)

    @property
    def undecided(self) -> list[str]:
        """The checks that neither passed nor found a fault. They are among the failures."""
        unsure = (s for s in self.results.statements if s.verdict is Verdict.INCONCLUSIVE)
        return [s.id.removeprefix("audit.") for s in unsure]

    @property
    def passed(self) -> bool:
        """Whether every check holds. One that could not be decided does not."""
        return self.results.passed

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        checks, notes = self.results.statements, [f"note: {note}" for note in self.notes]
        if self.passed:
            counts = f"checks: {len(checks)}, cases: {sum(check.cases for check in checks)}"
            return "\n".join([f"{self.subject}: passed ({counts}, calls: {self.calls})", *notes])
        verdict = "UNDECIDED" if len(self.undecided) == len(self.failures) else "FAILED"
        return "\n".join([f"{self.subject}: {verdict}", *map(str, self.failures), *notes])
