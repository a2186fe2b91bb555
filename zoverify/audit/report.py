"""What an audit hands back."""

from dataclasses import dataclass

from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Results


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
    """

    subject: str
    failures: list[Failure]
    results: Results

    @property
    def passed(self) -> bool:
        """Whether every check holds. One that could not be decided does not."""
        return self.results.passed

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        checks = self.results.statements
        if self.passed:
            cases = sum(check.cases for check in checks)
            return f"{self.subject}: passed (checks: {len(checks)}, cases: {cases})"
        return "\n".join([f"{self.subject}: FAILED", *map(str, self.failures)])
