"""The methods that code can claim to be: the keywords that it gets, and our own form of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bounds.nesterov2011.smooth import thm8_convex
from zoverify.audit.methods.spsa import Spsa
from zoverify.audit.subject import Returns
from zoverify.estimators.gaussian import Difference
from zoverify.evidence.axes import Parameters
from zoverify.evidence.instances import instance
from zoverify.methods.driver import Method
from zoverify.problems.problem import Problem
from zoverify.tuning import tuned

# These parameters of a case make its problem. The others are keywords of the code.
_PROBLEM = ("problem", "n", "f_scale", "start")
# Long enough to keep rounding out of a difference quotient, even in single precision.
_MU = 0.1


def problem_of(case: Parameters) -> Problem:
    """Return the problem of a case."""
    start, f_scale = (float(case.get(name, 1.0)) for name in ("start", "f_scale"))
    return instance(str(case["problem"]), int(case["n"]), start=start, f_scale=f_scale)


def keywords_of(case: Parameters) -> Parameters:
    """Return the keywords with which the code is called."""
    return {name: value for name, value in case.items() if name not in _PROBLEM}


def smoothness(problem: Problem) -> float:
    """Return L, which every problem of an audit has."""
    return problem.known(problem.smoothness, "a Lipschitz gradient")


@dataclass(frozen=True)
class Scheme:
    """A method by our name for it.

    Parameters
    ----------
    keywords
        What the code is told about a problem, apart from `iterations`. They are also our options.
    law, difference
        Those of its directions, unless it polls, and of its differences, unless it compares values.
    smallest
        The least dimension of its theorem.
    returns
        Which point it returns.
    fixed
        Options of ours that the code is not given.
    runs_as
        The method of ours that has its iterates, if that is another.
    """

    name: str
    keywords: Callable[[Problem], Parameters]
    law: str | None = "gaussian"
    difference: Difference | None = "forward"
    smallest: int = 2
    returns: Returns = "last"
    fixed: Mapping[str, object] = field(default_factory=dict)
    runs_as: str = ""

    @property
    def shortest(self) -> int:
        """The fewest iterations after which the output can differ from x₀."""
        return 1 if self.returns == "last" else 2

    def case(
        self, problem: str, n: int, iterations: int, f_scale: float = 1.0, **given: float
    ) -> Parameters:
        """Return a case, raised to the least dimension and length that the method needs."""
        case: Parameters = {"problem": problem, "n": max(n, self.smallest)}
        case |= {} if f_scale == 1 else {"f_scale": f_scale}
        case["iterations"] = max(iterations, self.shortest)
        return case | self.keywords(problem_of(case)) | given

    def ours(self, case: Parameters) -> Method[Any]:
        """Return our implementation, whose state is its last iterate."""
        options: dict[str, Any] = {**keywords_of(case), **self.fixed}
        iterations = options.pop("iterations")
        if self.name == "spsa":
            return Spsa(options.pop("step"), **options)
        return tuned(self.runs_as or self.name, problem_of(case), iterations, options)


def _with_step(problem: Problem) -> Parameters:
    """Return Nesterov's step, which is also half of the longest that RSGF's theorem allows."""
    return {"step": thm8_convex.prescribe("h", n=problem.n, L1=smoothness(problem)), "mu": _MU}


def _with_smoothness(problem: Problem) -> Parameters:
    return {"smoothness": smoothness(problem), "mu": _MU}


def _with_gains(problem: Problem) -> Parameters:
    """Return gains that are no library's defaults, so that one that is ignored shows."""
    step = 1 / (problem.n * smoothness(problem))
    return {"step": step, "mu": _MU, "stability": 2.5, "decay": 0.7, "mu_decay": 0.2}


_POLLING: Parameters = {"step": 0.7, "forcing": 0.3, "expansion": 1.5, "contraction": 0.7}
_LAST = {"output": "last"}
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("rg", _with_step),
        Scheme("fg", _with_smoothness, fixed={"strong_convexity": 0.0}),
        Scheme("stp", lambda _: {"step": 0.7}, "sphere", None),
        Scheme("rsgf", _with_step, returns="random", runs_as="rg"),
        Scheme("ardfds", _with_smoothness, "sphere", smallest=8),
        Scheme("rdfds", _with_smoothness, "sphere", smallest=8, returns="mean", fixed=_LAST),
        Scheme("spsa", _with_gains, "rademacher", "central"),
        Scheme("direct-search", lambda _: _POLLING, None, None, smallest=1),
    )
}
