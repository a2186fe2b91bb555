"""`rate`: a method and an inequality become experiments over a whole class of functions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral, Real
from typing import Any

import sympy as sp

from bounds import Statement, Trait
from bounds.hypotheses import Hypothesis
from zoverify.core.inputs import InputError, require_count, require_positive
from zoverify.evidence import rate_statement as reading
from zoverify.evidence.axes import Axis, choice, integer, real
from zoverify.evidence.experiment import Experiment
from zoverify.evidence.rate_experiments import RESERVED, experiments_of
from zoverify.evidence.rate_limits import unmoved
from zoverify.evidence.user_method import UserMethod
from zoverify.problems.problem import Problem
from zoverify.proofs.kernel.atoms import ProofError
from zoverify.proofs.kernel.runs import program_of
from zoverify.proofs.rates import Reading, read


@dataclass(frozen=True, eq=False)
class Rate:
    """A theorem made by `rate`: its statement, and the experiments that check it.

    The statement has some hypotheses that were `implied` and not given, such as that of no noise.
    """

    statement: Statement
    experiments: tuple[Experiment, ...]
    method: Callable[..., object]
    _reader: Callable[[], Reading] | None = None
    implied: tuple[Trait, ...] = ()
    _readings: dict[str, Reading] = field(default_factory=dict, init=False)

    @property
    def reading(self) -> Reading:
        """The rate as a `theorem` about a `run` of its method, for a proof."""
        if self._reader is None:
            raise ProofError("only what zv.rate returns can be read for a proof")
        # The code may have become another program since it was last read, by a global of its own.
        now = self._reader()
        return self._readings.setdefault(program_of(now.run.atom).digest, now)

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
        if name in RESERVED:
            raise InputError(f"{name} has a meaning in every rate; call your symbol something else")
        trait = reading.WITHOUT.get(name)
        if trait and trait in hypotheses and value not in (0, real(0.0)):
            raise InputError(
                f"{name} is a size of noise, and 0 given that {trait.text}; "
                "call your symbol something else"
            )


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
        Whether x has the shape ``(runs, n)``, and not ``(n,)``. Code for one point is as fast if
        it can be read as a program, and otherwise many times slower.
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
    if reading.speaks_of_noise(hypotheses):
        used.add("sigma")
    reading.require_known(code.name, wanted, used, values)
    if fixed := defined.keys() & reading.SETTABLE - {"mu"}:
        raise InputError(f"{min(fixed)} must be a number or an axis, not a formula")
    statement = reading.statement_of(
        id, about or f"the rate of {code.name}", claim, hypotheses, defined, wanted
    )
    axes = {name: _axis(name, value) for name, value in exact.items() if name not in defined}
    single = (name for name, a in axes.items() if len({*a.values, *a.more}) == 1 and not a.span)
    fixed_values = unmoved(statement, {name: axes[name].values[0] for name in single})
    taken = [name for name in wanted if name in {*reading.CONSTANTS, *values, "iterations"}]
    reading.require_counts(statement, wanted, values)
    at_end = reading.is_about_the_end(statement, wanted)
    reader = partial(read, statement, quantity, method, taken, fixed_values, vectorized, at_end)
    experiments = tuple(experiments_of(statement, code, quantity, axes, problems))
    implied = (h for h in statement.hypotheses if isinstance(h, Trait) and h not in hypotheses)
    return Rate(statement, experiments, method, reader, tuple(implied))
