"""The classes of functions and of noise that a rate can be `given`."""

from bounds.hypotheses import Trait
from bounds.traits import (
    BOUNDED_BELOW,
    BOUNDED_LEVEL_SETS,
    BOUNDED_VARIANCE,
    CONVEX,
    DETERMINISTIC,
    EUCLIDEAN,
    HAS_MINIMISER,
    LIGHT_TAILS,
    LIPSCHITZ,
    LIPSCHITZ_HESSIAN,
    LIPSCHITZ_SAMPLES,
    NOISELESS,
    SMOOTH,
    SMOOTH_SAMPLES,
    STRONGLY_CONVEX,
    UNCONSTRAINED,
    UNPERTURBED,
)

__all__ = [
    "BOUNDED_BELOW",
    "BOUNDED_LEVEL_SETS",
    "BOUNDED_VARIANCE",
    "CONVEX",
    "DETERMINISTIC",
    "EUCLIDEAN",
    "HAS_MINIMISER",
    "LIGHT_TAILS",
    "LIPSCHITZ",
    "LIPSCHITZ_HESSIAN",
    "LIPSCHITZ_SAMPLES",
    "NOISELESS",
    "SMOOTH",
    "SMOOTH_SAMPLES",
    "STRONGLY_CONVEX",
    "UNCONSTRAINED",
    "UNPERTURBED",
    "Trait",
]
