"""Experiments on the built-in problems, in every regime that a statement's hypotheses allow."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from numpy.random import Generator

from bounds import Statement, Trait
from bounds.notation import GRADIENT, VALUE
from zoverify.checks.axes import Axis, Scalar, choice, dimensions, real
from zoverify.checks.experiment import Experiment, Measure, wanted
from zoverify.checks.instances import instance, traits_of
from zoverify.checks.measurements import Measurement, Observation
from zoverify.problems.families import FAMILIES, METRICS
from zoverify.problems.noise import ErrorKind, NoiseLaw
from zoverify.problems.problem import Problem

NONE = choice("none")
_INSTANCE = frozenset(inspect.signature(instance).parameters)
_REGIMES = {
    "metric": METRICS,
    "noise": ("none", *get_args(NoiseLaw)),
    "error": ("none", *get_args(ErrorKind)),
}
_LEVELS = {
    "noise": ("sigma", real(0.5, 0.0, 4.0, search=(1e-3, 1e2), units=GRADIENT)),
    "error": ("delta", real(1e-4, 1e-8, 0.1, search=(1e-10, 1.0), units=VALUE)),
}
_PLACEMENT = {
    "start": real(1.0, 0.05, 4.0, search=(1e-4, 30.0)),
    "f_scale": real(1.0, 300.0, search=(1e-6, 1e6)),
    "x_scale": real(1.0, 0.02, search=(1e-6, 1e6)),
}
# A family's class does not depend on n, so one member stands for it.
_TYPICAL_N = 8


@dataclass(frozen=True)
class Setting:
    """How one paper reads a problem.

    Parameters
    ----------
    symbols
        The values that a problem gives the paper's symbols.
    traits
        The paper's own traits that a problem has, beyond the shared ones.
    axes
        Axes that all its experiments have, unless they give their own.
    """

    symbols: Callable[[Problem], Mapping[str, float]]
    traits: Callable[[Problem], Collection[Trait]] = lambda _: ()
    axes: Mapping[str, Axis] = field(default_factory=dict)

    def all_traits(self, problem: Problem) -> set[Trait]:
        """Return the shared traits of a problem and the paper's own."""
        return traits_of(problem) | set(self.traits(problem))

    def experiment(
        self,
        *statements: Statement,
        where: Callable[[Problem], object] = lambda _: True,
        also: Sequence[Mapping[str, Scalar]] = (),
        crossed: int = 2,
        search: float = 1.0,
        **axes: Axis,
    ) -> Callable[[Measure], Experiment]:
        """Like `zoverify.experiment`, for a function whose first argument is a built problem.

        The arguments of `instance` are axes that need not be given. Problems, metrics and noise
        regimes default to all that the statements admit and `where` accepts. The problem's symbols
        and traits are added to every measurement.
        """

        def admitted(name: str, **regime: Any) -> bool:
            problem = instance(name, _TYPICAL_N, **regime)
            traits = self.all_traits(problem)
            fits = (any(s.admits(traits, claim.name) for claim in s.claims) for s in statements)
            return all(fits) and bool(where(problem))

        given = {**self.axes, **axes}
        problems = given.get("problem") or choice(*filter(admitted, FAMILIES))
        every = {"problem": problems, "n": dimensions(), **_PLACEMENT}
        for key, values in _REGIMES.items():
            first = str(problems.values[0])
            allowed = [v for v in values[1:] if key not in given and admitted(first, **{key: v})]
            regime = given.pop(key, None) or choice(values[0], *allowed)
            if regime.values + regime.more != values[:1]:
                every |= dict([(key, regime), *([_LEVELS[key]] if key in _LEVELS else [])])
        every |= given

        def declare(measure: Measure) -> Experiment:
            bound = self._bind(measure, every)
            return Experiment(measure.__name__, statements, bound, every, also, crossed, search)

        return declare

    def _bind(self, measure: Measure, axes: Mapping[str, Axis]) -> Measure:
        def on_instance(
            statement: Statement, rng: Generator, **given: Any
        ) -> Iterator[Observation]:
            for name, axis in axes.items():
                if any(axis.units):
                    given[name] *= (
                        given["f_scale"] ** axis.units.f * given["x_scale"] ** axis.units.x
                    )
            problem = instance(**{name: given.pop(name) for name in _INSTANCE & set(given)})
            symbols, traits = self.symbols(problem), self.all_traits(problem)
            for seen in measure(problem, **given, **wanted(measure, statement=statement, rng=rng)):
                if isinstance(seen, Measurement):
                    yield replace(seen, at={**symbols, **seen.at}, traits={*traits, *seen.traits})
                else:
                    yield seen

        return on_instance
