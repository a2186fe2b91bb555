"""The experiment that compares a user's rate with the certified worst case of its class."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from bounds import Trait, UnmetHypothesisError
from bounds import traits as t
from zoverify.certificates.description import CertificateError, QuantityName, Question
from zoverify.evidence.axes import Axis, Parameters, choice, integer
from zoverify.evidence.certified import Compared, compared
from zoverify.evidence.experiment import Experiment
from zoverify.evidence.instances import traits_of
from zoverify.evidence.measurements import Observation
from zoverify.evidence.rate_case import RateCase
from zoverify.evidence.rate_limits import moved
from zoverify.evidence.rate_statement import WITHOUT
from zoverify.evidence.traced import Configured
from zoverify.problems.problem import Problem
from zoverify.program.replay import ReplayError

_SIZES = integer(4, 16, 64, more=(256,))
_NOISE = {"sigma": 0.1, "delta": 1e-6}
_TAU = 0.1


def _question(case: RateCase, names: set[str], values: Mapping[str, Any]) -> Question:
    """Return the class with unit constants, and a start half as high as it can be."""
    given = case.statement.hypotheses
    smooth, strong = t.SMOOTH in given, t.STRONGLY_CONVEX in given
    both = {"R", "gap0"} <= names
    return Question(
        cast(QuantityName, case.quantity),
        values["n"],
        strong or t.CONVEX in given,
        L=1.0 if smooth else None,
        L0=None if smooth else 1.0,
        tau=_TAU * strong,
        R=1.0 if both or "gap0" not in names else None,
        gap0=(0.25 if smooth else 0.5) if "gap0" in names else None,
        **{
            name: float(values.get(name, size)) * (WITHOUT[name] not in given)
            for name, size in _NOISE.items()
        },
    )


def _constants(q: Question) -> dict[str, float]:
    return {name: value for name, value in vars(q).items() if isinstance(value, float)}


def _within_the_conditions(case: RateCase, q: Question, parameters: Mapping[str, Any]) -> Question:
    """Move the constants of a class onto the limits that no parameter can be moved to meet."""
    constants = _constants(q)
    own = {name for name, value in constants.items() if value and name not in parameters}
    given = {name: value for name, value in parameters.items() if name != "iterations"}
    values = moved(case.statement, given | constants, case.may_move)
    values = moved(case.statement, values, lambda limit, to: limit.name in own and to > 0)
    try:
        return replace(q, **{name: float(values[name]) for name in own})  # type: ignore[arg-type]
    except CertificateError:
        return q


def _sizes(earliest: int) -> Axis:
    """Return the numbers of iterations to certify, from where a claim begins: one, if late."""
    if earliest == 1:
        return _SIZES
    return integer(earliest, *(earliest + more for more in (15, 63) if earliest < 256))


def certified_experiment(
    case: RateCase, names: set[str], axes: Mapping[str, Axis], latest: int
) -> Experiment | None:
    """Return the experiment, if the method is linear and its class is one that can be certified.

    `axes` are the rate's parameters, each of which takes its first value. A claim is followed
    to where it begins, if that is by the iteration `latest`.
    """
    first = {name: axis.values[0] for name, axis in axes.items()}
    dimensions = integer(*map(int, axes["n"].values[:3:2]))

    def set_up(parameters: Mapping[str, Any]) -> tuple[Question, Configured, dict[str, Any]]:
        q = _within_the_conditions(case, _question(case, names, parameters), parameters)
        given = {**parameters, **_constants(q)}
        values = case.values_at(given, int(parameters["iterations"]))
        return q, Configured.of_user(case.method, case.keywords(values), q.n), given

    def comparison(parameters: Mapping[str, Any]) -> Compared:
        """Compare where the claim ends, or where it begins if that is worse."""
        (q, method, given), last = set_up(parameters), int(parameters["iterations"])
        # Sizes of our own choice already start there.
        along = "iterations" in axes and not case.at_end
        start, last = case.ends(given, last) if along else (last, last)
        k = np.unique([last, start if start > 1 else last])
        found = [
            compared(q, method, int(size), float(bound), {})
            for size, bound in zip(k, case.bound(given, k), strict=True)
            if not np.isnan(bound)
        ]
        if not found:
            raise UnmetHypothesisError(f"{case.statement.id} says nothing at this size")
        return max(found, key=lambda each: (each.seen.found or 0.0) / (each.seen.bound or 1.0))

    def rest(parameters: Mapping[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in parameters.items() if k not in ("n", *_NOISE)}

    def worst_case(**parameters: Any) -> Iterator[Observation]:
        seen, problem = comparison(parameters)
        yield seen
        wanted = {h for h in case.statement.hypotheses if isinstance(h, Trait)}
        if problem is not None and wanted <= (traits := traits_of(problem)):
            with suppress(UnmetHypothesisError):
                yield from (replace(m, traits=traits) for m in case(problem, **rest(parameters)))

    def build(parameters: Parameters) -> tuple[Problem | None, dict[str, Any]]:
        return comparison(parameters).problem, rest(parameters)

    try:
        q, method, _ = set_up(first | {"iterations": 3})
        # A difference in replay is an error of the experiment, and no reason to leave it out.
        with suppress(ReplayError):
            method.recursion(q, 3)
    except (CertificateError, ValueError):
        return None
    starts = (set_up(first | {"n": n, "iterations": 3})[2] for n in dimensions.values)
    sizes = axes.get("iterations") or _sizes(max(case.ends(at, latest)[0] for at in starts))
    own = {"n": dimensions, "iterations": sizes}
    own |= {name: choice(value) for name, value in first.items() if name not in own}
    return Experiment(
        "worst_case", (case.statement,), worst_case, own, search=0, build=build, sifted=True
    )
