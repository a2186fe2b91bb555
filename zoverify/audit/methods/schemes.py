"""The methods that code can claim to be: the keywords that it gets, and our own form of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bounds.nesterov2011.smooth import thm8_convex
from zoverify.audit.methods.following import Output
from zoverify.evidence.axes import Parameters
from zoverify.evidence.instances import instance
from zoverify.methods.driver import Method
from zoverify.problems.problem import Problem
from zoverify.tuning import tuned

# These parameters of a case make its problem. The others are keywords of the code.
_PROBLEM = ("problem", "n", "f_scale")
# Long enough to keep rounding out of a difference quotient, even in single precision.
_MU = 0.1


def problem_of(case: Parameters) -> Problem:
    """Return the problem of a case."""
    return instance(str(case["problem"]), int(case["n"]), f_scale=float(case.get("f_scale", 1.0)))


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
    smallest
        The least dimension of its theorem.
    output
        Which point it returns.
    fixed
        Options of ours that the code is not given.
    """

    name: str
    keywords: Callable[[Problem], Parameters]
    smallest: int = 2
    output: Output = "last"
    fixed: Mapping[str, object] = field(default_factory=dict)

    @property
    def shortest(self) -> int:
        """The fewest iterations after which the output can differ from x₀."""
        return 1 if self.output == "last" else 2

    def case(
        self, problem: str, n: int, iterations: int, f_scale: float = 1.0, **given: float
    ) -> Parameters:
        """Return a case, raised to the least dimension and length that the method needs."""
        case: Parameters = {"problem": problem, "n": max(n, self.smallest)}
        case |= {} if f_scale == 1 else {"f_scale": f_scale}
        case["iterations"] = max(iterations, self.shortest)
        return case | self.keywords(problem_of(case)) | given

    def ours(self, case: Parameters, name: str | None = None) -> Method[Any]:
        """Return our implementation, or another method with the same options."""
        options: dict[str, object] = {**keywords_of(case), **self.fixed}
        del options["iterations"]
        return tuned(name or self.name, problem_of(case), int(case["iterations"]), options)


def _with_step(problem: Problem) -> Parameters:
    """Return Nesterov's step, which is also half of the longest that RSGF's theorem allows."""
    return {"step": thm8_convex.prescribe("h", n=problem.n, L1=smoothness(problem)), "mu": _MU}


def _with_smoothness(problem: Problem) -> Parameters:
    return {"smoothness": smoothness(problem), "mu": _MU}


_POLLING: Parameters = {"step": 0.7, "forcing": 0.3, "expansion": 1.5, "contraction": 0.7}
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("rg", _with_step),
        Scheme("fg", _with_smoothness, fixed={"strong_convexity": 0.0}),
        Scheme("stp", lambda _: {"step": 0.7}),
        Scheme("rsgf", _with_step, output="any"),
        Scheme("ardfds", _with_smoothness, smallest=8),
        Scheme("rdfds", _with_smoothness, smallest=8, output="mean"),
        Scheme("direct-search", lambda _: _POLLING, smallest=1),
    )
}
