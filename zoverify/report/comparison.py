"""What changed between two runs."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from zoverify.harness.results import Results, StatementResult

Kind = Literal["regression", "fixed", "verdict", "new", "ratio", "noise"]
_SETTINGS = ("profile", "seed", "alpha", "scale_bound")


class Change(NamedTuple):
    """A statement in two runs, one of which may lack it."""

    kind: Kind
    id: str
    old: StatementResult | None
    new: StatementResult | None


def _moved(old: float | None, new: float | None, tolerance: float) -> bool:
    if old is None or new is None:
        return (old is None) != (new is None)
    return max(old, new) > min(old, new) * (1 + tolerance)


def _kind(
    old: StatementResult | None, new: StatementResult | None, tolerance: float
) -> Kind | None:
    if new is None:
        return "regression"
    if old is None:
        return "new" if new.as_expected else "regression"
    if old.as_expected != new.as_expected:
        return "fixed" if new.as_expected else "regression"
    if (old.verdict, old.expected) != (new.verdict, new.expected):
        worse = new.expected == "holds" and new.verdict.severity > old.verdict.severity
        return "regression" if worse and not new.as_expected else "verdict"
    if _moved(old.ratio, new.ratio, tolerance):
        return "ratio"
    return None if old.ratio == new.ratio else "noise"


def changes(old: Results, new: Results, tolerance: float) -> list[Change]:
    """List the changes, regressions first.

    A regression is a statement that has gone, or a failure that is new or has become worse. A
    change of ratio is noise unless the larger exceeds the smaller by the share `tolerance`.
    """
    before, after = ({s.id: s for s in results.statements} for results in (old, new))
    found = [
        Change(kind, id_, before.get(id_), after.get(id_))
        for id_ in before | after
        if (kind := _kind(before.get(id_), after.get(id_), tolerance))
    ]
    return sorted(found, key=lambda change: get_args(Kind).index(change.kind))


def differing_settings(old: Results, new: Results) -> Iterator[str]:
    """Describe each setting or version in which the runs differ, since it may explain a change."""
    before, after = (
        {**results.versions, **{name: getattr(results, name) for name in _SETTINGS}}
        for results in (old, new)
    )
    for name, value in before.items():
        if after.get(name, value) != value:
            yield f"{name} {value} → {after[name]}"
