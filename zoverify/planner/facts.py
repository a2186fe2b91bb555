"""What a user knows of their function, and what follows from it."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

from bounds import Trait, traits
from bounds.bergou2020.symbols import BOUNDED_LAW, NORMALISED_LAW
from bounds.gorbunov2020.symbols import MEAN_SMOOTH_SAMPLES
from zoverify.core.inputs import InputError, require_choice, require_count, require_positive

FunctionClass = Literal["convex", "strongly-convex", "nonconvex"]
Target = Literal["gap", "gradient"]
_CONSTANTS = ("smoothness", "lipschitz", "strong_convexity", "radius", "level_radius", "gap")


class NoPlanError(Exception):
    """A theorem gives no plan. If noise is why, `floor` is the best accuracy that it allows."""

    def __init__(self, reason: str, floor: float | None = None) -> None:
        super().__init__(reason)
        self.floor = floor


@dataclass(frozen=True)
class Facts:
    """The arguments of `plan`, which describes them."""

    function_class: FunctionClass
    n: int
    accuracy: float
    target: Target
    confidence: float | None
    smoothness: float | None
    lipschitz: float | None
    strong_convexity: float | None
    radius: float | None
    level_radius: float | None
    gap: float | None
    sigma: float
    delta: float

    def __post_init__(self) -> None:
        require_choice("function class", self.function_class, get_args(FunctionClass))
        require_choice("target", self.target, get_args(Target))
        require_count("n", self.n)
        require_positive("accuracy", self.accuracy)
        require_positive("sigma", self.sigma, or_zero=True)
        require_positive("delta", self.delta, or_zero=True)
        for name in (*_CONSTANTS, "confidence"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        if self.confidence is not None and self.confidence >= 1:
            raise InputError(f"confidence must be below 1, not {self.confidence!r}")
        self._require_consistent()

    def _require_consistent(self) -> None:
        tau, L = self.strong_convexity, self.smoothness
        if L is None and self.lipschitz is None:
            raise InputError("give smoothness or lipschitz: every theorem needs one of them")
        if self.radius is None and self.gap is None and self.level_radius is None:
            raise InputError("give radius or gap: every theorem needs to know how far off x0 is")
        if self.function_class == "strongly-convex" and tau is None:
            raise InputError("a strongly-convex function needs strong_convexity")
        if self.function_class == "nonconvex" and (tau is not None or self.target == "gap"):
            raise InputError("a nonconvex function has no strong_convexity, and no target 'gap'")
        if tau is not None and L is not None and tau > L:
            raise InputError(f"strong_convexity cannot exceed smoothness, {L:g}")

    def completed(self) -> "Facts":
        """Return the facts with the bounds on distance and gap that the others imply."""
        radius = _least(self.radius, self.level_radius)
        gap = self.gap
        if radius is not None:
            gap = _least(gap, self.smoothness and self.smoothness * radius * radius / 2)
            gap = _least(gap, self.lipschitz and self.lipschitz * radius)
        level = self.level_radius
        if gap is not None and self.strong_convexity:
            level = _least(level, math.sqrt(2 * gap / self.strong_convexity))
        return replace(self, radius=_least(radius, level), level_radius=level, gap=gap)

    def known(self, name: str) -> float:
        """Return a constant that a theorem cannot do without."""
        value: float | None = getattr(self, name)
        if value is None:
            raise NoPlanError(f"needs {name}")
        return value

    @property
    def miss(self) -> float:
        """The factor on a bound in the mean, which by Markov's inequality gives the confidence."""
        return 1.0 if self.confidence is None else 1 - self.confidence

    @property
    def traits(self) -> set[Trait]:
        """The hypotheses that are met. Those on directions are the planner's own choice."""
        smooth, convex = self.smoothness is not None, self.function_class != "nonconvex"
        met = {
            traits.CONVEX: convex,
            traits.STRONGLY_CONVEX: self.strong_convexity is not None,
            traits.HAS_MINIMISER: self.radius is not None,
            traits.BOUNDED_LEVEL_SETS: self.level_radius is not None,
            traits.DETERMINISTIC: self.sigma == 0,
            traits.UNPERTURBED: self.delta == 0,
            **dict.fromkeys([traits.SMOOTH, traits.SMOOTH_SAMPLES, MEAN_SMOOTH_SAMPLES], smooth),
            **dict.fromkeys([traits.LIPSCHITZ, traits.LIPSCHITZ_SAMPLES], bool(self.lipschitz)),
        }
        always = {traits.BOUNDED_BELOW, traits.BOUNDED_VARIANCE, traits.UNCONSTRAINED}
        chosen = {traits.EUCLIDEAN, NORMALISED_LAW, BOUNDED_LAW}
        return {trait for trait, holds in met.items() if holds} | always | chosen


# The argument that would meet a hypothesis.
SUPPLIED_BY = {
    traits.STRONGLY_CONVEX: "strong_convexity",
    traits.HAS_MINIMISER: "radius",
    traits.BOUNDED_LEVEL_SETS: "level_radius",
    **dict.fromkeys([traits.SMOOTH, traits.SMOOTH_SAMPLES, MEAN_SMOOTH_SAMPLES], "smoothness"),
    **dict.fromkeys([traits.LIPSCHITZ, traits.LIPSCHITZ_SAMPLES], "lipschitz"),
}


def _least(*bounds: float | None) -> float | None:
    """Return the least of the bounds that are known, and have not left the range of floats."""
    return min((bound for bound in bounds if bound and bound < math.inf), default=None)
