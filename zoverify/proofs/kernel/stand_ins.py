"""Stand-ins for numbers, arrays, the generator and the oracle, on which a method's own code runs.

The code is run once for each way in which its comparisons can come out. All rows of a batch take
the same way, so what is traced is one run. Whatever is not listed here is refused.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from zoverify.core.errors import one_line
from zoverify.core.queries import Gradients, Query, Slopes
from zoverify.exact.symbolic import exactly
from zoverify.proofs.kernel import terms
from zoverify.proofs.kernel.atoms import (
    Atom,
    ProofError,
    Relation,
    Term,
    eq,
    formula,
    is_a,
    le,
    lt,
    plainly,
)

_MOST_PATHS = 512


def refuse(why: str) -> NoReturn:
    """Say why a method cannot be traced."""
    raise ProofError(f"the method cannot be traced for a proof: it {why}")


class Path(NamedTuple):
    """One way through the code. If it ends in an exception, `result` is None.

    `events` has in order each comparison that it took (True), and each condition that one of its
    divisions or roots needs (False).
    """

    events: tuple[tuple[bool, Relation], ...]
    result: Any
    failure: str = ""

    @property
    def conditions(self) -> list[Relation]:
        """The comparisons that it took."""
        return [relation for taken, relation in self.events if taken]


@dataclass
class Tape:
    """Plays the generator and the oracle for one iteration, or for a call outside any run.

    An array has this many `rows`. With None, the code may not depend on their number. If the tape
    is `flat`, there is one run, and a point has the shape ``(n,)``.
    """

    index: Term | None
    rows: int | None = 1
    flat: bool = False
    noisy: bool = False
    perturbed: bool = False
    answers: list[bool] = field(default_factory=list)
    events: list[tuple[bool, Relation]] = field(default_factory=list)
    drawn: list[Atom] = field(default_factory=list)
    asked: int = 0

    def decide(self, condition: Relation) -> bool:
        """Take one way at a comparison."""
        for answer, way in ((True, condition), (False, condition.opposite)):
            if (True, way) in self.events or plainly(0, way.op, terms.normal(way.surplus)):
                return answer
        self.answers += [True] * (self.asked == len(self.answers))
        answer, self.asked = self.answers[self.asked], self.asked + 1
        self.events.append((True, condition if answer else condition.opposite))
        return answer

    def draw(self, law: str) -> Atom:
        """Return the next draw of a law."""
        count = sum(earlier.parts[0] == law for earlier in self.drawn)
        self.drawn.append(terms.draw(law, count, self.index))
        return self.drawn[-1]

    def wrap(self, term: Term, *, array: bool = True) -> "StandIn":
        """Return a stand-in for a formula: an array with a row for each run, or one number."""
        return StandIn(self, term, array)

    def standard_normal(self, size: Any, dtype: Any = np.float64) -> "StandIn":
        """As for a generator, with one vector for each run."""
        if dtype is not np.float64 or not isinstance(size, _VectorShape):
            refuse("draws normal numbers in another shape than that of its point")
        return self.wrap(self.draw("gaussian"))

    def random(self, size: Any) -> "StandIn":
        """As for a generator, with one number for each run."""
        if isinstance(size, _VectorShape) or size not in (self.rows, (self.rows, 1)):
            refuse("draws a direction that is neither Gaussian nor uniform on the sphere")
        return self.wrap(self.draw("uniform"))

    def uniform(self, low: Any, high: Any, size: Any) -> "StandIn":
        """As for a generator."""
        made: StandIn = low + (high - low) * self.random(size)
        return made

    def answer(self, query: Query) -> Sequence[Any]:
        """Answer a query. Under noise its points share a new ξ, which may be a whole mini-batch."""
        xi, points = self.draw("sample") if self.noisy else None, list[Any](query.points)
        found: list[Term]
        if isinstance(query, Gradients):
            found = [terms.grad(x.term, xi) for x in points]
        elif isinstance(query, Slopes):
            found = [terms.slope(x.term, term_of(query.direction), xi) for x in points]
        else:
            found = [
                terms.f(x.term, xi) + int(self.perturbed) * terms.error(x.term, xi) for x in points
            ]
        return [StandIn(self, t, True, x.copies) for t, x in zip(found, points, strict=True)]


def paths(code: Callable[[Tape], Any], index: Term | None, **options: Any) -> Iterator[Path]:
    """Yield every way through some code."""
    answers: list[bool] = []
    for _ in range(_MOST_PATHS):
        tape = Tape(index, answers=answers, **options)
        try:
            result, failure = code(tape), ""
        except ProofError:
            raise
        except Exception as raised:
            result, failure = None, one_line(raised)
        yield Path(tuple(tape.events), result, failure)
        while answers and not answers[-1]:
            answers.pop()
        if not answers:
            return
        answers[-1] = False
    refuse(f"has over {_MOST_PATHS} ways through one iteration")


def term_of(item: Any) -> Term:
    """Return the formula of a stand-in or a number. A float is read as a simple fraction."""
    if isinstance(item, StandIn):
        return item.term
    if isinstance(item, np.ndarray) and item.size and (item == item.flat[0]).all():
        item = item.flat[0]
    if not isinstance(item, Real | np.bool_) or not math.isfinite(item):
        refuse(f"computes with a {type(item).__name__} that is not one finite number")
    return formula(int(item)) if isinstance(item, int) else exactly(float(item))


class _Untold:
    """The number of runs, where the code may only pass it on."""

    def __bool__(self, *_: object) -> NoReturn:
        refuse("looks at the number of runs")

    __eq__ = __ne__ = __bool__


_UNTOLD = _Untold()


class _VectorShape(tuple[Any, ...]):
    """The shape of an array of vectors."""


def _binary(operation: Callable[[Term, Term], Term], *, reflected: bool = False) -> Any:
    return lambda self, other: self.combined(operation, *(self, other)[:: -1 if reflected else 1])


def _in_place(operation: Callable[[Term, Term], Term]) -> Any:
    def method(self: "StandIn", other: Any) -> "StandIn":
        result = self.combined(operation, self, other)
        if not self.array:
            return result
        if self.tape.rows is None and not terms.is_vector(self.term):
            refuse("changes a value of f in place")
        self.term = result.term
        return self

    return method


def _comparison(relation: Callable[[Term, Term], Relation], *, reflected: bool = False) -> Any:
    return lambda self, other: self.compared(relation, *(self, other)[:: -1 if reflected else 1])


@dataclass(eq=False, repr=False)
class StandIn:
    """A formula in the place of an `array` or a number. A mini-batch has `copies` of each row."""

    tape: Tape
    term: Term
    array: bool
    copies: Term | None = None

    def combined(self, operation: Callable[[Term, Term], Term], a: Any, b: Any) -> "StandIn":
        """Do arithmetic, noting what a division or a root needs."""
        left, right = term_of(a), term_of(b)
        if (copies := {getattr(item, "copies", None) for item in (a, b)}) != {None} and (
            len(copies) > 1 or operation is not operator.sub
        ):
            refuse("does more with a mini-batch than add up its differences")
        if operation is operator.truediv and is_a(right, "norm") and right.parts[0] is left:
            return self.tape.wrap(self._normalised(left))
        if operation is operator.truediv:
            self.tape.events.append((False, lt(0, right**2)))
        elif operation is operator.pow and not (right.is_Integer and right >= 0):
            self.tape.events.append((False, le(0, left) if plainly(0, "<", right) else lt(0, left)))
        result = operation(left, right)
        if terms.is_vector(result):
            terms.legs(result)
        array = any(getattr(item, "array", isinstance(item, np.ndarray)) for item in (a, b))
        return StandIn(self.tape, result, array, copies.pop())

    def _normalised(self, z: Term) -> Atom:
        """A Gaussian over its length is uniform on the sphere. `runs` refuses a use of both."""
        if not (is_a(z, "draw") and z.parts[0] == "gaussian"):
            refuse("normalises a vector that is not a Gaussian draw")
        return terms.draw("sphere", *z.parts[1:])

    def compared(self, relation: Callable[[Term, Term], Relation], a: Any, b: Any) -> Any:
        """Compare, in one of the two ways. Every number is finite, and no Gaussian is 0."""
        if isinstance(b, float) and b == math.inf:
            answer = relation is not eq
        elif relation is lt and term_of(a) == 0 and _is_gaussian_length(term_of(b)):
            answer = True
        elif self.copies is not None:
            refuse("compares the values of a mini-batch")
        else:
            answer = self.tape.decide(relation(term_of(a), term_of(b)))
        array = any(getattr(item, "array", False) for item in (a, b))
        return np.full(self.tape.rows or 1, answer) if array else answer

    __add__, __radd__ = _binary(operator.add), _binary(operator.add, reflected=True)
    __sub__, __rsub__ = _binary(operator.sub), _binary(operator.sub, reflected=True)
    __mul__, __rmul__ = _binary(operator.mul), _binary(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _binary(operator.truediv, reflected=True)
    __iadd__, __isub__ = _in_place(operator.add), _in_place(operator.sub)
    __imul__, __itruediv__ = _in_place(operator.mul), _in_place(operator.truediv)
    __pow__, __ipow__ = _binary(operator.pow), _in_place(operator.pow)
    __lt__, __gt__ = _comparison(lt), _comparison(lt, reflected=True)
    __le__, __ge__ = _comparison(le), _comparison(le, reflected=True)
    __eq__ = _comparison(eq)

    def __ne__(self, other: object) -> Any:
        return np.logical_not(self == other)

    def __bool__(self) -> bool:
        return not self.tape.decide(eq(self.term, 0))

    def __neg__(self) -> "StandIn":
        return self.combined(operator.mul, self, -1)

    def __abs__(self) -> "StandIn":
        return self.combined(lambda a, _: terms.absolute(a), self, 0)

    def __getitem__(self, index: Any) -> "StandIn":
        if isinstance(index, int) and self.tape.rows == 1 and not terms.is_vector(self.term):
            return self.item()
        parts = index if isinstance(index, tuple) else (index,)
        if not all(p is None or p is Ellipsis or repr(p) == repr(slice(None)) for p in parts):
            refuse("picks out entries")
        if terms.is_vector(self.term) and any(p is None for p in parts):
            refuse("gives a vector a new axis")
        return self if self.array else _array_of(self)

    def __len__(self) -> int:
        return self.tape.rows or refuse("asks for the length of an array; name the symbol n")

    @property
    def size(self) -> int:
        """Too small for any fast path to be taken."""
        return len(self)

    @property
    def shape(self) -> tuple[Any, ...]:
        """As for an array."""
        rows = () if self.tape.flat else (self.tape.rows or _UNTOLD,)
        if not terms.is_vector(self.term):
            return rows
        return _VectorShape((*rows, self.tape.wrap(terms.n, array=False)))

    def item(self) -> "StandIn":
        """As for an array."""
        return StandIn(self.tape, self.term, False, self.copies)

    def copy(self) -> "StandIn":
        """As for an array."""
        return StandIn(self.tape, self.term, self.array, self.copies)

    def sum(self, axis: int) -> "StandIn":
        """Add up a mini-batch, whose mean function is the F(·, ξ) that answered."""
        if axis != 0 or self.copies is None:
            refuse("adds up entries, or different runs")
        return self.tape.wrap(self.copies * self.term)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc not in _UFUNCS:
            refuse(f"calls numpy.{ufunc.__name__}")
        return _UFUNCS[ufunc](self, *inputs)

    def __array_function__(self, function: Any, _types: Any, args: Any, options: Any) -> Any:
        if function not in _FUNCTIONS:
            refuse(f"calls numpy.{function.__name__}")
        return _FUNCTIONS[function](*args, **options)

    def __array__(self, *_: object, **__: object) -> NoReturn:
        refuse("turns a formula into numbers")

    __float__ = __iter__ = __array__


def _array_of(item: StandIn) -> StandIn:
    """NumPy makes an array even of one number, and an array can be changed in place."""
    return StandIn(item.tape, item.term, True, item.copies)


def _is_gaussian_length(term: Term) -> bool:
    return is_a(term, "norm") and is_a(z := term.parts[0], "draw") and z.parts[0] == "gaussian"


def _root(item: StandIn) -> StandIn:
    if is_a(item.term, "dot") and item.term.parts[0] is item.term.parts[1]:
        return item.tape.wrap(terms.norm(item.term.parts[0]))
    return item.combined(operator.pow, item, 0.5)


def _where(condition: Any, yes: Any, no: Any) -> Any:
    made = next(item for item in (condition, yes, no) if isinstance(item, StandIn))
    if isinstance(condition, StandIn) or any(getattr(i, "copies", None) for i in (yes, no)):
        refuse("chooses by something other than a comparison")
    return made.tape.wrap(term_of(yes if term_of(np.asarray(condition)) else no))


def _einsum(subscripts: str, a: StandIn, b: StandIn) -> StandIn:
    if subscripts != "...i,...i->...":
        refuse("contracts arrays other than by an inner product")
    return a.combined(terms.dot, a, b)


def _batch(x: StandIn, shape: Sequence[Any]) -> StandIn:
    if len(shape) != 3 or x.copies is not None or not x.tape.noisy:
        refuse("reshapes its vectors")
    return StandIn(x.tape, x.term, True, term_of(shape[0]))


def _smaller(s: StandIn, a: Any, b: Any) -> Any:
    return _where(s.compared(le, a, b), a, b) if b is not np.inf else a.copy()


_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: lambda s, a, b: s.combined(operator.add, a, b),
    np.subtract: lambda s, a, b: s.combined(operator.sub, a, b),
    np.multiply: lambda s, a, b: s.combined(operator.mul, a, b),
    np.divide: lambda s, a, b: s.combined(operator.truediv, a, b),
    np.negative: lambda _, a: -a,
    np.absolute: lambda _, a: abs(a),
    np.sqrt: lambda _, a: _root(a),
    np.fmin: _smaller,
    np.minimum: _smaller,
    np.maximum: lambda s, a, b: _where(s.compared(le, b, a), a, b),
}
_FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.einsum: _einsum,
    np.broadcast_to: _batch,
    np.copy: _array_of,
}
