"""The states of a method as formulas, and the ways from one state to the next."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, TypeVar

from zoverify.core.queries import Asking, resolve
from zoverify.proofs.kernel.atoms import (
    Atom,
    Term,
    atom,
    formula,
    inside,
    is_a,
    is_plain,
    require,
    within,
)
from zoverify.proofs.kernel.binders import opened, schedule
from zoverify.proofs.kernel.stand_ins import Path, StandIn, Tape, paths, refuse, term_of
from zoverify.proofs.kernel.terms import STEP, X0, choice, is_fixed, is_vector, legs, normal

M = TypeVar("M")


def assembled(kind: type[M], **values: Any) -> M:
    """Make a dataclass without its checks of input, which want floats and not formulas."""
    made = object.__new__(kind)
    own: Any = kind
    for name in (f.name for f in fields(own)):
        object.__setattr__(made, name, values.pop(name) if name in values else getattr(kind, name))
    require(not values, f"{kind.__name__} has no option {', '.join(values)}")
    return made


def _terms(made: Mapping[str, Any], tape: Tape) -> dict[str, Term]:
    require(all(getattr(v, "copies", None) is None for v in made.values()), "a mini-batch is left")
    found = {name: term_of(value) for name, value in made.items()}
    seen = [*found.values(), *(side for _, r in tape.events for side in r.sides())]
    used = {u.parts for term in seen for u in within(term, "draw")}
    if any(law == "sphere" and ("gaussian", *rest) in used for law, *rest in used):
        refuse("uses a Gaussian both as it is and normalised")
    return found


def _argument(tape: Tape, value: Term) -> Any:
    if is_a(value, "schedule"):
        return lambda k: tape.wrap(opened(value, term_of(k)), array=False)
    return tape.wrap(value, array=is_vector(value))


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to make a method from its parameters, and what its oracle is like.

    Parameters
    ----------
    make
        Takes the parameters by name, and returns a `Method`. One called ``steps`` is a function of
        the iteration.
    noisy, perturbed
        Whether the oracle answers for F(·, ξ), and whether values carry an error.
    rows
        The numbers of runs in a batch for which the code is traced, as it may tell them apart.
    flat
        Whether the code takes one point, and not a batch.
    """

    name: str
    make: Callable[..., Any]
    noisy: bool = False
    perturbed: bool = False
    rows: tuple[int | None, ...] = (1, 2)
    flat: bool = False

    def __str__(self) -> str:
        return self.name

    def __call__(self, **parameters: Term) -> "Run":
        """Return its run from x₀ with these parameters."""
        values = {k: schedule(v) if k == "steps" else formula(v) for k, v in parameters.items()}
        require(all(map(is_fixed, values.values())), "a method's parameters must be fixed")
        names = tuple(sorted(values))
        return Run(atom("run", self, names, *(values[name] for name in names), plain=True))

    @staticmethod
    def state(run: Atom, name: str, index: Term) -> Term:
        """Return a field of the state after this many iterations. At 0 it is that of the start."""
        first, known = _start(run)[1], _traced(run)[1]
        require(name in first, f"the state of {run.parts[0]} has no field {name!r}")
        return first[name] if index == 0 else _state(run, name, index, name in known)


@dataclass(frozen=True)
class Run:
    """One run of a method, for ever."""

    atom: Atom

    def __call__(self, name: str = "x", index: Term = STEP) -> Term:
        """Return a field of its state after `index` iterations."""
        return Recipe.state(self.atom, name, formula(index))


def _state(run: Atom, name: str, index: Term, known: bool) -> Atom:
    vector = is_vector(_start(run)[1][name])
    return atom("state", run, name, index, vector=vector, plain=known, random=not known)


def _ways(run: Atom, index: Term | None, code: Callable[[Any, Tape], Asking[Any]]) -> list[Path]:
    recipe, names, *values = run.parts

    def traced(tape: Tape) -> Any:
        method = recipe.make(**{k: _argument(tape, v) for k, v in zip(names, values, strict=True)})
        state = resolve(code(method, tape), tape.answer)
        return type(state), _terms(state._asdict(), tape)

    options = {"noisy": recipe.noisy, "perturbed": recipe.perturbed, "flat": recipe.flat}
    found = [p for rows in recipe.rows for p in paths(traced, index, rows=rows, **options)]
    return [path for i, path in enumerate(found) if path not in found[:i]]


@cache
def _start(run: Atom) -> tuple[Any, dict[str, Term]]:
    first, *others = _ways(run, None, lambda method, tape: method.start(tape.wrap(X0), tape))
    if first.result is None:
        refuse(f"fails at its start: {first.failure}")
    simple = not first.events and all(map(is_fixed, first.result[1].values()))
    require(simple and not others, "a start must take no chance or choice")
    result: tuple[Any, dict[str, Term]] = first.result
    return result


@cache
def _traced(run: Atom) -> tuple[list[Path], frozenset[str]]:
    """Return the ways through iteration i, and the fields that are the same in every run."""
    kind, first = _start(run)
    known = frozenset(name for name, value in first.items() if is_plain(value))
    while True:

        def step(method: Any, tape: Tape, known: frozenset[str] = known) -> Any:
            state = [(_state(run, name, STEP, name in known), name) for name in first]
            wrapped = (tape.wrap(value, array=name not in known) for value, name in state)
            return method.step(kind(*wrapped), tape.wrap(STEP, array=False), tape)

        ways = [p._replace(result=p.result and p.result[1]) for p in _ways(run, STEP, step)]
        values = {name: {way.result[name] for way in ways if way.result} for name in known}
        if (still := {k for k, v in values.items() if len(v) == 1 and is_plain(*v)}) == known:
            return ways, known
        known = frozenset(still)


def ways_of(run: Atom) -> list[Path]:
    """Return the ways through iteration i. Each result maps fields to formulas in state i."""
    return _traced(run)[0]


def _merged(ways: list[Path], depth: int, pick: Callable[[Term], Term]) -> Term:
    if len(ways) == 1:
        return pick(ways[0].result)
    condition = ways[0].conditions[depth]
    yes = [way for way in ways if way.conditions[depth] == condition]
    no = [way for way in ways if way not in yes]
    return choice(condition, _merged(yes, depth + 1, pick), _merged(no, depth + 1, pick))


def called(
    code: Callable[..., Asking[StandIn]],
    *arguments: Term,
    noisy: bool = False,
    perturbed: bool = False,
) -> Term:
    """Return what ``code(rng, *arguments)`` computes, with a choice where it compares."""

    def traced(tape: Tape) -> Term:
        result = resolve(code(tape, *(_argument(tape, formula(a)) for a in arguments)), tape.answer)
        return _terms({"result": result}, tape)["result"]

    ways = list(paths(traced, None, noisy=noisy, perturbed=perturbed))
    for way in (way for way in ways if way.result is None):
        refuse(f"fails: {way.failure}")
    if not any(is_vector(way.result) for way in ways):
        return _merged(ways, 0, normal)
    vectors: Iterable[Atom] = {u for way in ways for u in legs(way.result)}
    return sum(_merged(ways, 0, lambda v, u=u: legs(v).get(u, 0)) * u for u in vectors)  # type: ignore[misc]


def next_states(run: Atom, seen: Iterable[Term]) -> dict[Atom, str]:
    """Map a run's states after iteration i, where they occur in some formulas, to their fields."""
    found = (s for term in seen for s in inside(term) if is_a(s, "state"))
    return {s: s.parts[1] for s in found if s.parts[0] is run and s.parts[2] == STEP + 1}
