"""The plain data of a run, from one case up to results.json."""

from dataclasses import dataclass, field
from typing import Literal

from zoverify.evidence.axes import Parameters
from zoverify.stats.verdict import Relation, Verdict

Evidence = Literal["symbolic", "exact", "pathwise", "sampled"]
Expected = Literal["holds", "violated"]


@dataclass(frozen=True)
class Case:
    """One run of an experiment. Another `stream` keeps the instance and redraws its samples."""

    statement: str
    experiment: str
    parameters: Parameters
    seed: int
    stream: int = 0

    def __str__(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"{self.experiment}({given})"


@dataclass(frozen=True)
class Curve:
    """A measurement along a run, with its limits and its bound."""

    along: str
    x: list[float]
    measured: list[float]
    lower: list[float]
    upper: list[float]
    bound: list[float]


@dataclass(frozen=True)
class Finding:
    """The verdict on one observation, with the numbers at its worst point.

    `claim` is None for a control. `level` is the probability of a false alarm, and `approximate`
    tells whether the verdict rests on a normal approximation.
    """

    verdict: Verdict
    evidence: Evidence
    relation: Relation
    claim: str | None = None
    about: str = ""
    ratio: float | None = None
    measured: float | None = None
    lower: float | None = None
    upper: float | None = None
    bound: float | None = None
    at: dict[str, float] = field(default_factory=dict)
    samples: int = 0
    level: float | None = None
    approximate: bool = False
    message: str = ""
    curve: Curve | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a case.

    One that is `refused` lies outside the hypotheses. `level` is its share of the run's α.
    """

    case: Case
    verdict: Verdict
    ratio: float | None = None
    findings: list[Finding] = field(default_factory=list)
    message: str = ""
    refused: bool = False
    searched: bool = False
    level: float = 0.0

    @property
    def set_aside(self) -> bool:
        """Whether search picked it and sampling could not decide it. It then fails nothing."""
        return self.searched and self.verdict is Verdict.INCONCLUSIVE


@dataclass(frozen=True)
class ClaimText:
    """A claim in LaTeX, with the hypotheses that it adds."""

    name: str
    latex: str
    hypotheses: list[str]
    homogeneous: bool = True


@dataclass(frozen=True)
class StatementResult:
    """The verdict on a statement, with all that a report needs to show it.

    `cases` counts the cases judged, and `probes` the further ones that search looked at. `worst`
    decides the verdict and the ratio; only it keeps its curves. `counterexample` is the simplest
    case known to be violated. `source` is the user's file that states it, and `replay` a command
    that reruns a result which `zoverify replay` cannot, such as an audit's. `conditions` has the
    LaTeX of the hypotheses that are formulas, and `prescribes` that of the parameters.
    """

    id: str
    verdict: Verdict
    expected: Expected
    evidence: list[Evidence]
    ratio: float | None
    cases: int
    probes: int = 0
    message: str = ""
    approximate: bool = False
    level: float | None = None
    about: str = ""
    paper: str = ""
    where: str = ""
    note: str = ""
    correction: str = ""
    hypotheses: list[str] = field(default_factory=list)
    claims: list[ClaimText] = field(default_factory=list)
    symbols: dict[str, str] = field(default_factory=dict)
    worst: Outcome | None = None
    counterexample: Outcome | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)
    prescribes: list[str] = field(default_factory=list)
    source: str = ""
    replay: str = ""

    @property
    def as_expected(self) -> bool:
        """Whether a true statement holds, or a ``.printed`` form is violated."""
        return is_expected(self.verdict, self.expected)

    @property
    def undecided(self) -> list[Outcome]:
        """The cases that search picked and that could not be decided."""
        return [outcome for outcome in self.outcomes if outcome.set_aside]


@dataclass(frozen=True)
class Results:
    """A whole run."""

    format: Literal[1]
    seed: int
    statements: list[StatementResult]
    profile: str = "quick"
    alpha: float = 1e-6
    scale_bound: float = 1.0
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether every verdict is as expected."""
        return all(statement.as_expected for statement in self.statements)


def is_expected(verdict: Verdict, expected: Expected) -> bool:
    """Tell whether a verdict is the expected one. What is proved holds."""
    return expected == ("holds" if verdict is Verdict.PROVED else verdict)


def badness(item: Finding | Outcome) -> tuple[int, float]:
    """Order findings or outcomes by verdict, and then by ratio."""
    return item.verdict.severity, -1.0 if item.ratio is None else item.ratio
