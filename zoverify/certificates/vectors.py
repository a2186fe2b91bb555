"""Stand-ins for arrays, on which a method's own code runs. What is not linear is refused."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from zoverify.certificates.description import CertificateError, Law


def refuse(why: str) -> NoReturn:
    """Say why a method cannot be traced."""
    raise CertificateError(f"the method is not linear in its estimates: it {why}")


class Direction(NamedTuple):
    """A random direction. A normalised Gaussian has the number of the `draw` that it came from."""

    draw: int
    law: Law


@dataclass(frozen=True, eq=False)
class Node:
    """A vector as it was made in one stage, of that stage's estimates and of earlier nodes.

    `weight` is how often it contains x₀: 1 for a point, and 0 for a difference.
    """

    stage: int
    terms: dict[Hashable, float] = field(default_factory=dict)
    weight: float = 0.0


class Reading(NamedTuple):
    """A value of f at base + offset·direction or, with no offset, its derivative along that."""

    base: Node
    direction: Direction | None
    offset: float | None
    xi: int
    samples: int = 1


class Symbol:
    """What all stand-ins share: NumPy's functions reach them, and most are refused."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv"}.get(
            ufunc.__name__
        )
        if method == "__call__" and not options:
            if name and inputs[0] is self:
                return getattr(self, f"__{name}__")(inputs[1])
            if name:
                return getattr(self, f"__r{name}__")(inputs[0])
            if ufunc is np.negative:
                return self * -1.0
            if ufunc is np.sqrt and isinstance(self, Length) and self.squared:
                return replace(self, squared=False)
        refuse(f"calls numpy.{ufunc.__name__}")

    def __array_function__(
        self, function: Callable[..., Any], _types: Any, args: Any, options: Any
    ) -> Any:
        if function not in FUNCTIONS:
            refuse(f"calls numpy.{function.__name__}")
        return FUNCTIONS[function](*args, **options)

    def _number(self, *_: object, **__: object) -> NoReturn:
        refuse("compares or inspects its vectors or values")

    __array__ = __bool__ = __float__ = __iter__ = __abs__ = _number
    __lt__: Callable[..., Any] = _number
    __gt__: Callable[..., Any] = _number
    __le__ = __ge__ = __eq__ = __ne__ = _number
    __hash__ = object.__hash__

    def _product(self, *_: object) -> Any:
        refuse("multiplies or divides by its vectors or values")

    __matmul__ = __rmatmul__ = __pow__ = __rtruediv__ = _product

    def __add__(self, other: Any) -> Any:
        refuse("adds what cannot be added")

    def __mul__(self, other: Any) -> Any:
        return self._product(other)

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __neg__(self) -> Any:
        return self * -1.0

    def __sub__(self, other: Any) -> Any:
        return self + other * -1.0

    def __rsub__(self, other: Any) -> Any:
        return self * -1.0 + other

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / factor) if (factor := as_number(other)) else self._product()

    def __getitem__(self, index: Any) -> Any:
        parts = index if isinstance(index, tuple) else (index,)
        if not all(
            p is None or p is Ellipsis or (isinstance(p, slice) and p == slice(None)) for p in parts
        ):
            refuse("picks out entries")
        return self


def as_number(item: object) -> float | None:
    """Return a plain number, which NumPy may have wrapped."""
    plain = isinstance(item, Real) or (isinstance(item, np.ndarray) and not item.ndim)
    return float(item) if plain else None  # type: ignore[arg-type]


def _sum(a: dict[Any, float], b: dict[Any, float]) -> dict[Any, float]:
    return {key: total for key in a | b if (total := a.get(key, 0.0) + b.get(key, 0.0))}


def _times(a: dict[Any, float], factor: float) -> dict[Any, float]:
    return {key: c * factor for key, c in a.items()} if factor else {}


@dataclass(eq=False)
class Clock:
    """The stage that a trace is in, and what turns a difference of values into an estimate."""

    estimate: Callable[[dict[Reading, float], Direction], Node]
    stage: int = 0


@dataclass(eq=False)
class Vector(Symbol):
    """A node, plus multiples of this stage's directions. It stands for `copies` equal batches."""

    clock: Clock
    shape: tuple[int, ...]
    node: Node
    along: dict[Direction, float] = field(default_factory=dict)
    copies: int = 1
    dtype = np.dtype(float)

    @property
    def size(self) -> int:
        """0, so that no fast path takes it for a large array."""
        return 0

    @property
    def ndim(self) -> int:
        """As for an array."""
        return len(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def copy(self) -> "Vector":
        """As for an array."""
        return replace(self)

    def terms(self) -> dict[Hashable, float]:
        """Return it in the present stage's terms, in which an earlier node is one of them."""
        node = self.node
        return node.terms if node.stage == self.clock.stage or not node.terms else {node: 1.0}

    def _made(
        self, terms: dict[Hashable, float], weight: float, along: dict[Direction, float]
    ) -> "Vector":
        return Vector(
            self.clock, self.shape, Node(self.clock.stage, terms, weight), along, self.copies
        )

    def __add__(self, other: Any) -> "Vector":
        if as_number(other) == 0 or (isinstance(other, np.ndarray) and not other.any()):
            return self.copy()
        if not isinstance(other, Vector) or other.copies != self.copies:
            refuse("adds something other than its own vectors")
        weight = self.node.weight + other.node.weight
        return self._made(_sum(self.terms(), other.terms()), weight, _sum(self.along, other.along))

    def only_direction(self) -> tuple[Direction, float]:
        """Return the direction that this is a multiple of, and the factor."""
        if self.node.terms or len(self.along) != 1:
            self._product()
        return next(iter(self.along.items()))

    def __mul__(self, other: Any) -> "Vector":
        if isinstance(other, Value):
            direction, factor = self.only_direction()
            if other.copies > 1:
                refuse("does not add up its mini-batch")
            node = self.clock.estimate(_times(other.readings, factor), direction)
            return Vector(self.clock, self.shape, node)
        if (c := as_number(other)) is None:
            self._product()
        assert c is not None
        return self._made(_times(self.terms(), c), c * self.node.weight, _times(self.along, c))

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Length):
            return super().__truediv__(other)
        direction, factor = self.only_direction()
        if other.squared or other.of != direction or direction.law != "gaussian":
            self._product()
        return self._made({}, 0.0, {direction._replace(law="sphere"): factor / other.factor})

    def _become(self, other: "Vector") -> "Vector":
        """Change in place, as an array would for all that hold it."""
        self.node, self.along = other.node, other.along
        return self

    def __iadd__(self, other: Any) -> "Vector":
        return self._become(self + other)

    def __isub__(self, other: Any) -> "Vector":
        return self._become(self - other)

    def __imul__(self, other: Any) -> "Vector":
        return self._become(self * other)

    def __itruediv__(self, other: Any) -> "Vector":
        return self._become(self / other)


@dataclass(frozen=True, eq=False)
class Value(Symbol):
    """A combination of readings of f. With `copies`, it is a mini-batch that is yet to be added."""

    readings: dict[Reading, float]
    copies: int = 1

    def __add__(self, other: Any) -> "Value":
        if not isinstance(other, Value) or other.copies != self.copies:
            refuse("uses values of f other than in differences")
        return Value(_sum(self.readings, other.readings), self.copies)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Vector):
            return other * self
        c = as_number(other)
        return self._product() if c is None else Value(_times(self.readings, c), self.copies)

    def sum(self, axis: int) -> "Value":
        """Add up a mini-batch."""
        if axis != 0 or self.copies == 1:
            refuse("adds the values of different runs")
        return Value(
            {r._replace(samples=self.copies): c * self.copies for r, c in self.readings.items()}
        )


@dataclass(frozen=True, eq=False)
class Length(Symbol):
    """The length of a multiple of a direction, or its square."""

    of: Direction
    factor: float
    squared: bool = False

    def __gt__(self, other: Any) -> bool:
        return as_number(other) == 0 or self._number()


@dataclass(eq=False)
class Coin(Symbol):
    """Uniform numbers or, once compared with a `chance`, events. `signs` makes a direction."""

    signs: Callable[[], Vector]
    chance: float | None = None
    used: bool = False

    def __lt__(self, other: Any) -> "Coin":
        if self.chance is not None or self.used or (chance := as_number(other)) is None:
            self._number()
        self.used = True
        return Coin(self.signs, min(max(chance, 0.0), 1.0))


@dataclass(frozen=True, eq=False)
class Mixture(Symbol):
    """A random output: `new` with some chance, and otherwise the `old` one."""

    chance: float
    new: Node
    old: "Mixture | Node"
    shape: tuple[int, ...]


def _where(condition: Any, yes: Any, no: Any) -> Any:
    if condition is True:
        return yes
    if not isinstance(condition, Coin) or condition.chance is None or condition.used:
        refuse("chooses by its vectors or values")
    condition.used = True
    if condition.chance == 0.5 and {as_number(yes), as_number(no)} == {1.0, -1.0}:
        return condition.signs()
    if not isinstance(yes, Vector) or yes.along or not isinstance(no, Vector | Mixture):
        refuse("chooses at random between things other than its outputs")
    return Mixture(
        condition.chance, yes.node, no if isinstance(no, Mixture) else no.node, yes.shape
    )


def _norm(
    v: Any, order: Any = None, axis: Any = None, keepdims: bool = False, **named: Any
) -> Length:
    del keepdims
    if (
        not isinstance(v, Vector)
        or named.get("ord", order) not in (None, 2)
        or (v.ndim > 1 and axis not in (1, -1))
    ):
        refuse("takes a norm")
    direction, factor = v.only_direction()
    return Length(direction, abs(factor))


def _einsum(subscripts: str, a: Any, b: Any) -> Length:
    if subscripts != "...i,...i->..." or a is not b:
        refuse("takes an inner product")
    return replace(_norm(a, axis=-1), squared=True)


def _broadcast_to(v: Vector, shape: Sequence[int]) -> Vector:
    if tuple(shape[1:]) != v.shape:
        refuse("reshapes its vectors")
    return replace(v, copies=shape[0])


FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.linalg.norm: _norm,
    np.einsum: _einsum,
    np.broadcast_to: _broadcast_to,
    np.zeros_like: lambda v: v * 0.0,
    np.copy: Vector.copy,
    np.shape: lambda v: v.shape,
}
