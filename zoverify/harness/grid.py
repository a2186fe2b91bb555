"""Turns an experiment's axes into cases, each with a seed of its own."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence

from numpy.random import Generator

from zoverify.core.random import derived_seed, generator
from zoverify.evidence.axes import Parameters, Scalar
from zoverify.evidence.experiment import Experiment
from zoverify.harness.results import Case
from zoverify.harness.settings import Profile, Settings
from zoverify.harness.suite import Check


def _dealt(
    name: str, own: Sequence[Scalar], values: Mapping[str, Sequence[Scalar]], rng: Generator
) -> list[Parameters]:
    """Give each of these values of one axis a case, and deal the other axes' values over them."""
    orders = {other: rng.permutation(len(own)) for other in values}
    return [
        {other: hand[orders[other][i] % len(hand)] for other, hand in values.items()}
        | {name: value}
        for i, value in enumerate(own)
    ]


def grid(experiment: Experiment, profile: Profile) -> list[Parameters]:
    """Return the listed parameters: the same for every seed, with every value of every axis."""
    values = {name: a.values + a.more * profile.extended for name, a in experiment.axes.items()}
    names = list(values)
    crossed = list(itertools.product(*(values[name] for name in names[: experiment.crossed])))
    longest = max(map(len, values.values()), default=1)
    count = len(crossed) * math.ceil(longest / len(crossed))
    rng = generator(derived_seed(0, experiment.name))
    first = {name: axis[0] for name, axis in values.items()}
    listed = [first | dict(case) for case in experiment.also]
    for _ in range(profile.deals):
        dealt = {name: rng.permutation(count) for name in names[experiment.crossed :]}
        for i in range(count):
            rest = {
                name: values[name][order[i] % len(values[name])] for name, order in dealt.items()
            }
            listed.append(dict(zip(names, crossed[i % len(crossed)], strict=False)) | rest)
    for name, axis in experiment.axes.items():
        listed += _dealt(
            name, [*axis.space.listed] * profile.deals if axis.space else [], values, rng
        )
    return list({json.dumps(parameters): parameters for parameters in listed}.values())


def cases(check: Check, settings: Settings) -> list[Case]:
    """Return the listed cases of a statement."""
    id_ = check.statement.id
    return [
        Case(id_, name, parameters, derived_seed(settings.seed, id_, name, parameters))
        for name, experiment in check.experiments.items()
        for parameters in grid(experiment, settings.effort)
    ]
