"""`rate`: a method and an inequality become experiments over a whole class of functions."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import sympy as sp

from bounds import Condition, Statement, Trait
from bounds import traits as t
from bounds.hypotheses import Hypothesis
from bounds.notation import LENGTH
from zoverify.core.inputs import InputError, require_count, require_positive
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
from zoverify.proofs.generators import definition
from zoverify.proofs.kernel.atoms import ProofError
from zoverify.proofs.rates import Reading, read

_MU = real(1e-3, 0.1, 1.0, search=(1e-5, 1e2), units=LENGTH)
_SCALES = {"f_scale": real(1.0, 1e3, 1e-3), "x_scale": real(1.0, 0.02, 50.0)}
_START = real(1.0, 0.01, 5.0, 0.0, search=(1e-3, 30.0))
# How far the bound should fall in a run, as a share of its start.
_FALL = real(0.05, 1e-3, search=(1e-6, 0.5))
_RESERVED = {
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
# For vectorised methods and others: the most iterations as a rule, and in a few easy cases.
_LONGEST = {True: (400, 20_000), False: (150, 3000)}
# The multiple of the profile's search budget.
_SEARCH = {True: 20.0, False: 4.0}
_SHARED = {trait for trait in vars(t).values() if isinstance(trait, Trait)}


@dataclass(frozen=True, eq=False)
class Rate:
    """A theorem made by `rate`: its statement, and the experiments that check it."""

    statement: Statement
    experiments: tuple[Experiment, ...]
    method: Callable[..., object]
    _reader: Callable[[], Reading] | None = None
    _readings: dict[object, Reading] = field(default_factory=dict, init=False)

    @property
    def reading(self) -> Reading:
        """The rate as a `theorem` about a `run` of its method, for a proof."""
        if self._reader is None:
            raise ProofError("only what zv.rate returns can be read for a proof")
        if (now := definition(self.method)) not in self._readings:
            self._readings[now] = self._reader()
        return self._readings[now]

    @property
    def id(self) -> str:
        """The statement's id."""
        return self.statement.id

    def __repr__(self) -> str:
        claim = self.statement.claim()
        return f"<rate {self.id}: {claim.quantity} {claim.relation} {claim.expression}>"

    def _repr_latex_(self) -> str:
        return f"${self.statement.latex()}$"


def _axis(name: str, value: object) -> Axis:
    if isinstance(value, Axis):
        axis = value
    elif isinstance(value, str | bool):
        axis = choice(value)
    elif isinstance(value, Real):
        axis = integer(int(value)) if isinstance(value, Integral) else real(float(value))
    else:
        raise InputError(
            f"{name} must be a number, a formula or an axis such as zv.real(1), not {value!r}"
        )
    for number in (*axis.values, *axis.more, *(axis.span or ())):
        if name in ("n", "iterations"):
            require_count(name, number)
        elif name in reading.SETTABLE:
            require_positive(name, number, or_zero=True)
    return axis


def _plain(name: str, value: Any) -> Any:
    """Return a formula without symbols as a number."""
    if isinstance(value, sp.Expr) and value.is_number:
        return int(value) if value.is_Integer and name in ("n", "iterations") else float(value)
    return value


def _require_free(values: Mapping[str, object], hypotheses: Sequence[Hypothesis]) -> None:
    """Refuse a keyword whose value the cases would replace by one of their own."""
    for name, value in values.items():
        if name in _RESERVED:
            raise InputError(f"{name} has a meaning in every rate; call your symbol something else")
        trait = reading.WITHOUT.get(name)
        if trait and trait in hypotheses and value not in (0, real(0.0)):
            raise InputError(
                f"{name} is a size of noise, and 0 given that {trait.text}; "
                "call your symbol something else"
            )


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


def _always(axes: Mapping[str, Axis], long: int) -> list[Parameters]:
    """Return for each function plain runs, and one from x* for each source of a floor."""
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


def _try_out(case: RateCase, axes: Mapping[str, Axis]) -> None:
    """Run two iterations, so that a mistake in the calling convention is named at once."""
    problem = sphere(int(axes["n"].values[0]))
    first = {name: axis.values[0] for name, axis in axes.items() if name not in reading.WITHOUT}
    given = {"L0": 1.0} | constants_of(problem) | first
    runs = case.method.runs(problem, case.keywords(case.values_at(given, 2)))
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


def rate(
    id: str,  # noqa: A002
    method: Callable[..., object],
    claim: sp.Rel,
    given: Sequence[Trait | sp.Rel] = (),
    *,
    vectorized: bool = False,
    problems: Problem | Iterable[Problem] = (),
    about: str = "",
    **values: Axis | float | str | sp.Expr,
) -> Rate:
    """State a rate of convergence, to be checked over generated functions of its class.

    Parameters
    ----------
    id
        Any dotted name that is not one of the papers'.
    method
        ``method(f, x, rng, ...)`` yields its output after each iteration. It names the symbols
        that it wants. If it names `iterations`, it is judged only at the end of its run.
    claim
        A quantity of `zoverify.symbols`, ``<=``, and the bound.
    given
        Traits of `zoverify.traits`, and relations such as ``n >= 2``.
    vectorized
        Whether x has the shape ``(runs, n)``, and not ``(n,)``. That is many times as fast.
    problems
        Your own functions, to try as well. What they declare is tested first.
    about
        A few words for the report.
    **values
        A number, an axis or a formula for each further symbol, and if you like for `n`, `mu`,
        `sigma`, `delta` and `iterations`.

    Examples
    --------
    >>> from zoverify.symbols import L, R, gap, k
    >>> from zoverify.traits import CONVEX, SMOOTH
    >>> def descent(f, x, rng, L):
    ...     while True:
    ...         yield (x := x - f.gradient(x) / L)
    >>> rate("mine.descent", descent, gap <= L * R**2 / (4 * k + 2), [SMOOTH, CONVEX]).id
    'mine.descent'
    """
    if not isinstance(id, str) or not id:
        raise InputError(f"a rate begins with its id, such as 'mine.descent', not {id!r}")
    code, hypotheses = UserMethod(method, vectorized), reading.hypotheses_of(given)
    wanted, (quantity, _, bound) = code.keywords(), reading.sides_of(claim)
    exact = {name: _plain(name, value) for name, value in values.items()}
    _require_free(exact, hypotheses)
    defined = {k: v for k, v in exact.items() if isinstance(v, sp.Expr)}
    used = reading.symbol_names(bound, hypotheses, *defined.values())
    reading.require_known(code.name, wanted, used, values)
    if fixed := defined.keys() & reading.SETTABLE - {"mu"}:
        raise InputError(f"{min(fixed)} must be a number or an axis, not a formula")
    statement = reading.statement_of(
        id, about or f"the rate of {code.name}", claim, hypotheses, defined, wanted
    )
    axes = {name: _axis(name, value) for name, value in exact.items() if name not in defined}
    single = (name for name, a in axes.items() if len({*a.values, *a.more}) == 1 and not a.span)
    fixed_values = {name: axes[name].values[0] for name in single}
    taken = [name for name in wanted if name in {*reading.CONSTANTS, *values, "iterations"}]
    at_end = reading.is_about_the_end(statement, wanted)
    if "iterations" in used and not at_end and "iterations" not in values:
        raise InputError(
            "beside k, the symbol iterations needs a value; give rate() iterations=..."
        )
    reader = partial(read, statement, quantity, method, taken, fixed_values, vectorized, at_end)
    experiments = tuple(experiments_of(statement, code, quantity, axes, problems))
    return Rate(statement, experiments, method, reader)


def experiments_of(
    statement: Statement,
    code: UserMethod,
    quantity: str,
    given: Mapping[str, Axis],
    problems: Problem | Iterable[Problem] = (),
) -> Iterator[Experiment]:
    """Yield the experiments that hold a method to a statement in the symbols of a rate."""
    names = {*(symbol.name for symbol in statement.symbols), *code.keywords()}
    vectorized = code.vectorized
    axes: dict[str, Any] = {"n": _dimensions(statement), "start": _START, **_SCALES}
    axes |= {"mu": _MU} if "mu" in names - {symbol.name for symbol in statement.parameters} else {}
    axes |= given
    usual, long = _LONGEST[vectorized]
    if "iterations" not in axes:
        axes |= {"fall": _FALL, "longest": axes.pop("longest", integer(usual))}
    free = {name for name, axis in axes.items() if not axis.whole and name not in _RESERVED}
    case = RateCase(statement, code, quantity, frozenset(free - reading.WITHOUT.keys()))
    _try_out(case, axes)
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
        made = with_axes.experiment(statement, crossed=1, search=_SEARCH[vectorized])(measure)
        return replace(made, also=_always(made.axes, long), sifted=True)

    if not vouched:
        yield experiment("generated", Testbed(constants_of))
    parameters = {name: axis for name, axis in axes.items() if name not in _RESERVED}
    if not vouched and (certified := certified_experiment(case, names, parameters)):
        yield certified
    if own:
        as_given = {
            "problem": choice(*own),
            "n": integer(next(iter(own.values())).n),
            **dict.fromkeys(_SCALES, real(1.0)),
        }
        yield experiment("own", Testbed(constants_of, lambda _: vouched, own=own), **as_given)
