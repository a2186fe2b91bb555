"""Joins the ways through a generator into the blocks of a program."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from zoverify.program import building
from zoverify.program.building import FALSE, TRUE, Substitution, constant, select
from zoverify.program.language import Block, Halt, Node, Program, Type, ordered
from zoverify.program.reader.exploring import Station, Stop, Way

_OUTPUT, _PHASE = "output:", "phase:"


def _merged(ways: Sequence[Way], pick: Callable[[Way], Node | None], depth: int = 0) -> Node | None:
    """Return one formula for all ways. Where `pick` gives None, any value will do."""
    if len(ways) == 1:
        return pick(ways[0])
    condition = ways[0].taken[depth][0]
    yes, no = (
        _merged([way for way in ways if way.taken[depth][1] is side], pick, depth + 1)
        for side in (True, False)
    )
    return _chosen(condition, yes, no)


def _chosen(condition: Node, yes: Node | None, no: Node | None) -> Node | None:
    return no if yes is None else yes if no is None else select(condition, yes, no)


def _fitted(value: Node | None, variable: Node) -> Node | None:
    """Return a value for a variable, if it can be one."""
    if value is None or value.type.is_truth != variable.type.is_truth:
        return None
    if variable.type.has_coordinates:
        return building.spread(value if value.type is not Type.WHOLE else _real(value))
    if value.type.has_coordinates:
        return None
    return _real(value) if value.type is Type.WHOLE and variable.type is Type.REAL else value


def _real(whole: Node) -> Node:
    if whole.op == "constant":
        return constant(float(whole.numbers[0]))
    return building.as_real(whole)


def _zero(variable: Node) -> Node:
    zero = FALSE if variable.type.is_truth else constant(0 if variable.type is Type.WHOLE else 0.0)
    return building.spread(zero) if variable.type.has_coordinates else zero


def _values_at(station: Station, leaves: Mapping[str, Node]) -> dict[Node, Node]:
    """Return the values that some leaves give to the variables of a station."""
    found: dict[Node, Node] = {}
    for name, variable in station.leaves.items():
        if variable.op == "state" and variable not in found:
            found[variable] = _fitted(leaves.get(name), variable) or _zero(variable)
    return found


@dataclass
class _Assembly:
    """`same` maps a station to another that does for it."""

    stations: list[Station]
    same: dict[Station, Station] = field(default_factory=dict)

    def standing_for(self, station: Station) -> Station:
        while station in self.same:
            station = self.same[station]
        return station

    def arrival(self, way: Way) -> dict[str, Node]:
        """Return the state at the end of a way."""
        found = {} if way.output is None else {_OUTPUT: way.output}
        if isinstance(station := way.end, Stop):
            return found
        leaves, values = way.leaves, _values_at(station, way.leaves)
        while station in self.same:
            change = Substitution(values)
            leaves = {name: change(own) for name, own in station.leaves.items()}
            values = _values_at(station := self.same[station], leaves)
        found[_PHASE] = constant(self.stations.index(station))
        return found | {variable.name: value for variable, value in values.items()}

    def formulas(self, ways: Sequence[Way]) -> dict[object, Node]:
        """Return all that some ways do, by the variable, stream or halt that it is about."""
        arrivals = {id(way): self.arrival(way) for way in ways}
        found: dict[object, Node | None] = {}
        for name in dict.fromkeys(name for own in arrivals.values() for name in own):
            found[name] = _merged(ways, lambda way: arrivals[id(way)].get(name))  # noqa: B023
        for stream in sorted({stream for way in ways for stream in way.used}):
            found[stream,] = _merged(ways, lambda way: constant(way.used.get(stream, 0)))  # noqa: B023
        for halt in dict.fromkeys(filter(None, map(_halt, ways))):
            found[halt] = _merged(ways, lambda way: constant(_halt(way) == halt))  # noqa: B023
        return {key: value for key, value in found.items() if value is not None}

    def try_as(self, station: Station, other: Station) -> None:
        """Let another station do for one, if with its values it does just the same."""
        self.same[station] = other
        change = Substitution(_values_at(other, station.leaves))
        theirs = {key: change(own) for key, own in self.formulas(other.ways).items()}
        ours = self.formulas(station.ways)
        if not (ours.keys() == theirs.keys() and all(_alike(ours[k], theirs[k]) for k in ours)):
            del self.same[station]

    def simplify(self) -> None:
        """Drop the stations that differ from another only in form, as the first often does."""
        for station in reversed(self.stations):
            for other in reversed(self.stations):
                if other is not station and station not in self.same and other not in self.same:
                    self.try_as(station, other)

    def block(self, stations: Iterable[Station]) -> Block:
        """Return the step from any of some stations."""
        first, *others = (own for own in stations if own not in self.same)
        found = self.formulas(first.ways)
        for station in others:
            here = building.compare(
                "equal", building.state(_PHASE, Type.WHOLE), constant(self.stations.index(station))
            )
            own = self.formulas(station.ways)
            for key in own | found:
                absent = (
                    None
                    if isinstance(key, str)
                    else FALSE
                    if isinstance(key, Halt)
                    else building.ZERO
                )
                found[key] = _chosen(here, own.get(key, absent), found.get(key, absent)) or FALSE
        return _block(found)


def _alike(a: Node, b: Node) -> bool:
    return a is b or (a.op == b.op == "constant" and a.numbers == b.numbers)


def _halt(way: Way) -> Halt | None:
    """Return how a way halts, with TRUE in the place of its condition."""
    if isinstance(way.end, Stop):
        return Halt(TRUE, way.end.reason, way.end.ends, late=way.output is not None)
    return None


def _block(formulas: Mapping[object, Node]) -> Block:
    state = {_OUTPUT: building.START} | {k: v for k, v in formulas.items() if isinstance(k, str)}
    halts = (k._replace(condition=v) for k, v in formulas.items() if isinstance(k, Halt))
    used = ((k[0], v) for k, v in formulas.items() if type(k) is tuple)
    return Block(tuple(state.items()), tuple(used), tuple(halts))


def _changed(block: Block, change: Substitution, names: Mapping[str, str]) -> Block:
    """Substitute in a block, and keep only the variables that have one of the new `names`."""
    return Block(
        tuple((names[name], change(value)) for name, value in block.state if name in names),
        tuple((stream, change(count)) for stream, count in block.used),
        tuple(halt._replace(condition=change(halt.condition)) for halt in block.halts),
    )


def _variables(blocks: Iterable[Block]) -> list[Node]:
    roots = (own for b in blocks for own in (*b.formulas(), *(count for _, count in b.used)))
    return [part for part in ordered(roots) if part.op == "state"]


def _closed_forms(start: Block, step: Block) -> dict[Node, Node]:
    """Write each whole number that moves by a fixed stride as a formula of the iteration."""
    first, following, found = dict(start.state), dict(step.state), {}
    for variable in _variables([step]):
        begin, value = first.get(variable.name), following.get(variable.name)
        if begin is None or value is None or not begin.is_fixed:
            continue
        if value is variable:
            found[variable] = begin
        elif variable.type is Type.WHOLE and value.op in ("add", "subtract"):
            own, stride = (
                value.args[::-1] if value.op == "add" and value.args[1] is variable else value.args
            )
            if own is variable and stride.is_fixed:
                moved = building.arithmetic("multiply", stride, building.ITERATION)
                pair = (moved, begin) if value.op == "add" else (begin, moved)
                found[variable] = building.arithmetic(value.op, *pair)
    return found


def _short_names(names: Iterable[str]) -> dict[str, str]:
    """Give each variable the shortest end of its name that no other has taken."""
    found: dict[str, str] = {}
    for name in sorted(names, key=lambda own: (own.endswith(":"), own.count("."))):
        whole = name.partition(":")[0]
        last = whole.rpartition(".")[2]
        short = whole.replace(".", "_") if last.rstrip("′").isdigit() else last
        while short in found.values():
            short += "′"
        found[name] = short
    return found


def assembled(
    name: str,
    first: Sequence[Way],
    stations: list[Station],
    horizon: int | None,
    places: Mapping[Node, str],
) -> Program:
    """Return the program of the ways through the set-up and from each station."""
    assembly = _Assembly(stations)
    if horizon is None:
        assembly.simplify()
    start = _block(assembly.formulas(first))
    depths = [0] if horizon is None else range(horizon)
    groups: dict[int, list[Station]] = {}
    for station in stations:
        groups.setdefault(station.depth, []).append(station)
    steps = [assembly.block(groups[depth]) if depth in groups else start for depth in depths]
    closed = _closed_forms(start, steps[0]) if horizon is None else {}
    variables = [own for own in _variables(steps) if own not in closed]
    kept = dict.fromkeys(key for block in (start, *steps) for key, _ in block.state)
    kept |= dict.fromkeys(own.name for own in variables)
    dropped = {own.name for own in closed} | ({_PHASE} - {own.name for own in variables})
    output = _output_among(start, steps, dropped) if horizon is None else _OUTPUT
    dropped |= {_OUTPUT} - {output}
    names = _short_names(key for key in kept if key not in dropped)
    renamed = {own: building.state(names[own.name], own.type) for own in variables}
    change = Substitution(closed | renamed)
    # A variable that the set-up leaves out is not looked at before a step has set it.
    unset = ((own.name, _zero(own)) for own in variables if own.name not in dict(start.state))
    start = start._replace(state=(*start.state, *dict(unset).items()))
    blocks = [_changed(block, change, names) for block in (start, *steps)]
    parts = ordered(own for block in (start, *steps) for own in block.formulas())
    own_places = {change(part): places[part] for part in reversed(parts) if part in places}
    return Program(
        name, blocks[0], tuple(blocks[1:]), names[output], horizon is not None, places=own_places
    )


def _output_among(start: Block, steps: Sequence[Block], dropped: set[str]) -> str:
    """Return a variable of the code's own that always holds the output, if there is one."""
    first, following = dict(start.state), dict(steps[0].state)
    alike = (
        name
        for name, value in following.items()
        if name != _OUTPUT and value is following[_OUTPUT] and first.get(name) is building.START
    )
    return next((name for name in alike if name not in dropped), _OUTPUT)
