"""A generator function with values for its keywords, and the program that it then is."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from zoverify.core.arrays import Array
from zoverify.program import building, reader
from zoverify.program.language import Program
from zoverify.program.recording import Probe, Recording
from zoverify.program.replay import recordings

# Readings are kept for this many methods, and for each this many sets of assumed values.
_METHODS, _READINGS = 64, 32
_READ: dict[Hashable, tuple[object, list[reader.Read]]] = {}


@dataclass(frozen=True)
class Call:
    """``method(f, x, rng, **keywords)`` in dimension n. If `vectorized`, x is a batch."""

    name: str
    method: Callable[..., object]
    keywords: Mapping[str, object]
    n: int
    vectorized: bool

    def code(self, f: object, x0: Array, rng: object) -> object:
        """Run the real code."""
        return self.method(f, x0, rng, **self.keywords)

    def recordings(self, units: Probe) -> Iterator[Recording]:
        """Yield runs of the real code at several scales."""
        return recordings(self.code, self.n, units, vectorized=self.vectorized)

    @cached_property
    def values(self) -> dict[str, object]:
        """The parameters of its program: n, and the keywords that are plain numbers."""
        numbers = {k: v for k, v in self.keywords.items() if type(v) in (int, float) and v == v}
        return numbers | {"n": self.n}

    def _is_parameter(self, name: str) -> bool:
        own, given = self.values.get(name), self.keywords[name]
        return own is not None and type(own) is type(given) and own == given

    def _read(self, horizon: int | None) -> reader.Read:
        def argument(name: str) -> object:
            if not self._is_parameter(name):
                return self.keywords[name]
            return reader.argument(building.parameter(name, whole=type(self.values[name]) is int))

        keywords = {name: argument(name) for name in self.keywords}
        return reader.read(
            self.name,
            self.method,
            keywords,
            vectorized=self.vectorized,
            values=self.values,
            horizon=horizon,
        )

    def _remembered(self) -> reader.Read:
        """Return an earlier reading that holds for these values too, or else a new one."""
        others = {k: v for k, v in self.keywords.items() if not self._is_parameter(k)}
        if not all(type(own) in (str, bool, type(None)) for own in others.values()):
            return self._read(None)
        kinds = tuple((name, type(own), others.get(name)) for name, own in self.keywords.items())
        key = (id(self.method), self.name, self.vectorized, kinds)
        # The method is kept beside its readings, so that no other can take its id.
        _READ[key] = _, earlier = _READ.pop(key, (self.method, []))
        if len(_READ) > _METHODS:
            del _READ[next(iter(_READ))]
        found = next((own for own in earlier if own.holds_for(self.values)), None)
        if found is None:
            earlier[:] = [found := self._read(None), *earlier[: _READINGS - 1]]
        return found

    def program(self, iterations: int | None = None) -> Program:
        """Return its program. Given some `iterations`, each is read apart if nothing else works.

        Raises
        ------
        UnreadableError
            If it cannot be read.
        """
        found = self._remembered()
        if found.refusal and iterations is not None:
            found = self._read(iterations)
        return found.program
