"""Turns an experiment's axes into cases, each with a seed of its own."""

import hashlib
import itertools
import json
import math

import numpy as np
from numpy.random import SeedSequence

from zoverify.checks.axes import Parameters
from zoverify.checks.experiment import Experiment
from zoverify.core.random import generator
from zoverify.harness.results import Case
from zoverify.harness.settings import Profile, Settings
from zoverify.harness.suite import Check


def derived_seed(seed: int, *content: object) -> int:
    """Return a seed that depends on the run's seed and on some JSON content, and nothing else."""
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).digest()
    sequence = SeedSequence([seed, int.from_bytes(digest[:16])])
    # Any JSON reader keeps 53 bits exactly.
    return int(sequence.generate_state(1, np.uint64)[0]) >> 11


def grid(experiment: Experiment, profile: Profile) -> list[Parameters]:
    """Return the planned parameters: the same for every seed, with every value of every axis."""
    values = {name: a.values + a.more * profile.extended for name, a in experiment.axes.items()}
    names = list(values)
    crossed = list(itertools.product(*(values[name] for name in names[: experiment.crossed])))
    longest = max(map(len, values.values()), default=1)
    count = len(crossed) * math.ceil(longest / len(crossed))
    rng = generator(derived_seed(0, experiment.name))
    first = {name: axis[0] for name, axis in values.items()}
    planned = [first | dict(case) for case in experiment.also]
    for _ in range(profile.deals):
        dealt = {name: rng.permutation(count) for name in names[experiment.crossed :]}
        for i in range(count):
            rest = {
                name: values[name][order[i] % len(values[name])] for name, order in dealt.items()
            }
            planned.append(dict(zip(names, crossed[i % len(crossed)], strict=False)) | rest)
    return list({json.dumps(parameters): parameters for parameters in planned}.values())


def cases(check: Check, settings: Settings) -> list[Case]:
    """Return the planned cases of a statement."""
    id_ = check.statement.id
    return [
        Case(id_, name, parameters, derived_seed(settings.seed, id_, name, parameters))
        for name, experiment in check.experiments.items()
        for parameters in grid(experiment, settings.effort)
    ]
