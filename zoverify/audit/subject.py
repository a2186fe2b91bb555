"""The code under audit, what it claims to be, and how it is to be called."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

import numpy as np

from zoverify.audit.judging import fineness
from zoverify.audit.meter import PLANNED, Limits
from zoverify.core.inputs import InputError, require_choice, require_count
from zoverify.core.limits import SAMPLES, require_at_most
from zoverify.core.random import derived_seed
from zoverify.estimators.gaussian import Difference
from zoverify.evidence.axes import Parameters
from zoverify.harness.settings import Settings

Stochastic = bool | Literal["unshared"]
Scale = Literal["exact", "free"]
Returns = Literal["last", "best", "mean", "random"]
Interface = Literal["iterations", "evaluations", "ask-tell"]

_CHOICES = {"scale": Scale, "difference": Difference, "returns": Returns, "interface": Interface}


@dataclass(frozen=True)
class Subject:
    """The fields are the arguments of `audit_estimator` and `audit_method`."""

    code: Callable[..., Any]
    like: str | None
    settings: Settings
    stochastic: Stochastic = False
    vectorized: bool = False
    batch: int | None = None
    scale: Scale = "exact"
    fresh: bool = False
    difference: Difference | None = None
    returns: Returns | None = None
    interface: Interface | None = None
    limits: Limits = Limits()  # noqa: RUF009

    def __post_init__(self) -> None:
        if not callable(self.code):
            raise InputError(f"an audit needs a function, not {self.code!r}")
        if self.batch is not None:
            require_count("batch", self.batch)
            require_at_most("batch", self.batch, SAMPLES)
        if isinstance(self.stochastic, str):
            require_choice("mode of noise", self.stochastic, ["unshared"])
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(name, value, get_args(choices))

    @property
    def name(self) -> str:
        """What the code is called, or a stand-in if Python source could not name it."""
        name = str(getattr(self.code, "__name__", ""))
        return name if name.isidentifier() else "function"

    @property
    def given(self) -> dict[str, object]:
        """The options of the code that differ from their defaults."""
        own = ((f.name, getattr(self, f.name), f.default) for f in fields(Subject)[3:-1])
        return {name: value for name, value, default in own if value != default}

    @property
    def options(self) -> Mapping[str, object]:
        """The arguments that repeat this audit, without defaults that go without saying."""
        given, default = self.given, Settings()
        for name in ("profile", "alpha"):
            if getattr(self.settings, name) != getattr(default, name):
                given[name] = getattr(self.settings, name)
        if self.limits.max_calls:
            given["max_calls"] = self.limits.max_calls
        return {"like": self.like, "seed": self.settings.seed} | given

    @property
    def precision(self) -> float:
        """The machine epsilon of the code. Any code may work in single precision."""
        return float(np.finfo(np.float32).eps)

    def slop(self, _blur: float) -> float:
        """Return the error of an estimate as the audit sees it, given that of a point."""
        return 0.0

    def entry_name(self, _n: int, index: int) -> str:
        """Name an entry of a direction as the code's author would."""
        return f"entry {index}"

    def refuse(self, names: tuple[str, ...], reason: str) -> None:
        """Raise `InputError` if any of these options is given."""
        for name in names:
            if name in self.given:
                raise InputError(f"{name} {reason}")

    def count(self, quick: int) -> int:
        """Return the size of a sample that is `quick` by default, in this profile and budget."""
        finer = (1 / fineness(self.settings.effort)) ** 2
        return math.ceil(quick * finer * self.limits.share(round(PLANNED * finer)))

    def seed_of(self, case: Parameters) -> int:
        """Return the seed of a case, which is the same for every check that uses it."""
        return derived_seed(self.settings.seed, "audit", case)

    def instance(self) -> Callable[..., Any]:
        """Return the code, or with `fresh` what it makes when it is first called."""
        if not self.fresh:
            return self.code
        made: list[Callable[..., Any]] = []

        def code(*arguments: object, **keywords: object) -> Any:
            if not made:
                made.append(self.code())
            return made[0](*arguments, **keywords)

        return code
