"""The experiments of a rate: on generated functions, on its worst case, and on a user's own."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bounds import Condition, Statement, Trait
from bounds import traits as t
from bounds.notation import LENGTH, NUMBER
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.evidence import rate_statement as reading
from zoverify.evidence.axes import Axis, Parameters, choice, integer, real
from zoverify.evidence.experiment import Experiment
from zoverify.evidence.instances import traits_of
from zoverify.evidence.rate_case import RUN_LENGTH, RateCase, constants_of
from zoverify.evidence.rate_certified import certified_experiment
from zoverify.evidence.testbed import Testbed
from zoverify.evidence.user_method import UserMethod
from zoverify.exact import formulas
from zoverify.problems.declared import batched, require_as_declared
from zoverify.problems.problem import Problem, no_gradient
from zoverify.problems.quadratics import sphere

_MU = real(1e-3, 0.1, 1.0, search=(1e-5, 1e2), units=LENGTH)
_SCALES = {"f_scale": real(1.0, 1e3, 1e-3), "x_scale": real(1.0, 0.02, 50.0)}
_START = real(1.0, 0.01, 5.0, 0.0, search=(1e-3, 30.0))
# How far the bound should fall in a run, as a share of its start.
_FALL = real(0.05, 1e-3, search=(1e-6, 0.5))
RESERVED = {
    "problem",
    "start",
    "noise",
    "error",
    "metric",
    *RUN_LENGTH,
    "statement",
    "rng",
    *_SCALES,
}
# For methods whose runs are made together, and others: the most iterations as a rule, and in a
# few easy cases.
_LONGEST = {True: (400, 20_000), False: (150, 3000)}
# The multiple of the profile's search budget.
_SEARCH = {True: 20.0, False: 4.0}
_SHARED = {trait for trait in vars(t).values() if isinstance(trait, Trait)}


def _dimensions(statement: Statement) -> Axis:
    """Return a few small dimensions that the conditions on n allow: they show the most, soonest."""
    n = np.arange(1, 1025)
    for h in statement.hypotheses:
        if isinstance(h, Condition) and {s.name for s in h.relation.free_symbols} == {"n"}:
            n = n[h.met(lambda side, n=n: formulas.evaluate(side, {"n": n}))]  # type: ignore[misc]
    if not n.size:
        raise InputError("no n up to 1,024 meets the conditions; give rate() n=...")
    low = int(n[0])
    picks = [
        int(n[n <= size][-1]) for size in (max(low, 2), low, 2 * low + 3, 4 * low + 12, low + 63)
    ]
    return integer(
        *dict.fromkeys(picks[:4]),
        more=picks[4:],
        search=(low, picks[3]) if picks[3] > low else None,
    )


def _always(axes: Mapping[str, Axis], free: Mapping[str, Axis], long: int) -> list[Parameters]:
    """Return for each function plain runs, and one from x* for each source of a floor.

    The first function is also run at the ends of each `free` number's range.
    """
    problem = axes["problem"]
    names = [problem.values[0], *(problem.space.listed if problem.space else problem.values[1:])]
    floors: list[Parameters] = [{"mu": max(axes["mu"].values)}] if "mu" in axes else []
    floors += [{"noise": "bounded"}] * ("noise" in axes)
    floors += [{"error": "adversarial"}] * ("error" in axes)
    # A run that is stuck shows only once the bound has fallen past it, so these may be longer.
    patient = (
        {"longest": 4 * int(axes["longest"].values[0]), "fall": 0.25} if "longest" in axes else {}
    )
    cases: list[Parameters] = [{"problem": name, **patient} for name in names]
    cases += [{"problem": name, "n": n} for name in names for n in axes["n"].values[2:3]]
    cases += [{"problem": name, "start": 0.0, **floor} for name in names for floor in floors]
    ranges = {key: axis.span for key, axis in free.items() if axis.span and axis.units == NUMBER}
    cases += [{"problem": names[0], key: end} for key, span in ranges.items() for end in span]
    if "longest" in axes:
        small = {"mu": 1e-5} if axes.get("mu") is _MU else {}
        cases += [{"problem": names[0], "longest": long, "fall": 0.25, **small}]
    return cases


def _own(
    problems: Problem | Iterable[Problem], statement: Statement, needs_gradient: bool
) -> dict[str, Problem]:
    """Hold a user's problems to their declarations and to the hypotheses."""
    found: dict[str, Problem] = {}
    for problem in problems if isinstance(problems, Iterable) else [problems]:
        if not isinstance(problem, Problem):
            raise InputError(f"problems takes zv.problems.Problem objects, not {problem!r}")
        name = problem.name
        if name in found:
            raise InputError(f"two problems are called {name!r}; give each its own name")
        if problem.stochastic or problem.perturbation:
            raise InputError(f"give {name!r} without noise; a claim with sigma or delta adds it")
        require_as_declared(problem)
        for trait in (h for h in statement.hypotheses if h in _SHARED - traits_of(problem)):
            raise InputError(
                f"{statement.id} needs that {trait.text}, which {name!r} does not declare"
            )
        if needs_gradient and problem.gradient is no_gradient:
            raise InputError(f"{statement.id} needs a gradient, so give the problem {name!r} one")
        found[name] = batched(problem)
    return found


def _try_out(case: RateCase, axes: Mapping[str, Axis]) -> bool:
    """Run two iterations, so that a mistake in the calling convention is named at once.

    Return whether many runs of the method can be made together.
    """
    problem = sphere(int(axes["n"].values[0]))
    first = {name: axis.values[0] for name, axis in axes.items() if name not in reading.WITHOUT}
    given = {"L0": 1.0} | constants_of(problem) | first
    keywords = case.keywords(case.values_at(given, 2))
    runs = case.method.real_runs(problem, keywords)
    try:
        with np.errstate(all="ignore"):
            list(zip(range(2), runs(generator(0), problem.n + 1), strict=False))
    except InputError:
        raise
    except Exception as error:
        # Any other failure may be this trial's own. If not, the verdict will be `error`.
        if isinstance(error, ValueError) and any(
            word in str(error) for word in ("broadcast", "matmul", "shape")
        ):
            shape = "(runs, n), and f(x) the shape (runs,)" if case.method.vectorized else "(n,)"
            raise InputError(
                f"{case.method.name} mixes shapes ({error}); x has the shape {shape}"
            ) from None
    return case.method.is_quick(problem.n, keywords)


def experiments_of(
    statement: Statement,
    code: UserMethod,
    quantity: str,
    given: Mapping[str, Axis],
    problems: Problem | Iterable[Problem] = (),
) -> Iterator[Experiment]:
    """Yield the experiments that hold a method to a statement in the symbols of a rate."""
    names = {*(symbol.name for symbol in statement.symbols), *code.keywords()}
    axes: dict[str, Any] = {"n": _dimensions(statement), "start": _START, **_SCALES}
    axes |= {"mu": _MU} if "mu" in names - {symbol.name for symbol in statement.parameters} else {}
    axes |= given
    held = {*RESERVED, *reading.WITHOUT}
    free = {name: axis for name, axis in axes.items() if not axis.whole and name not in held}
    case = RateCase(statement, code, quantity, free)
    quick = _try_out(case, axes)
    usual, long = _LONGEST[quick]
    if "iterations" not in axes:
        axes |= {"fall": _FALL, "longest": axes.pop("longest", integer(usual))}
    own = _own(problems, statement, "gradient" in quantity or given.get("mu") == real(0.0))
    vouched = [h for h in statement.hypotheses if isinstance(h, Trait) and h not in _SHARED]
    if vouched and not own:
        raise InputError(
            f"no generated function is known to meet {vouched[0].text!r}; give problems="
        )

    def experiment(name: str, testbed: Testbed, **more: Any) -> Experiment:
        def measure(problem: Problem, **parameters: Any) -> Any:
            return case(problem, **parameters)

        measure.__name__ = name
        with_axes = replace(testbed, axes=axes | more)
        made = with_axes.experiment(statement, crossed=1, search=_SEARCH[quick])(measure)
        return replace(made, also=_always(made.axes, free, long), sifted=True)

    if not vouched:
        yield experiment("generated", Testbed(constants_of))
    parameters = {name: axis for name, axis in axes.items() if name not in RESERVED}
    if not vouched and (certified := certified_experiment(case, names, parameters, long)):
        yield certified
    if own:
        as_given = {
            "problem": choice(*own),
            "n": integer(next(iter(own.values())).n),
            **dict.fromkeys(_SCALES, real(1.0)),
        }
        yield experiment("own", Testbed(constants_of, lambda _: vouched, own=own), **as_given)
