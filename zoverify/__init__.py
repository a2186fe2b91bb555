"""Checks zeroth-order optimisation code against the theorems that describe it."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zoverify import problems, strategies
    from zoverify.audit import audit_estimator, audit_method
    from zoverify.evidence.axes import choice, dimensions, integer, real
    from zoverify.evidence.experiment import experiment
    from zoverify.evidence.measurements import Exact, Pathwise, Probability, Sampled, Symbolic
    from zoverify.optimize import Optimizer, minimize, scipy_method
    from zoverify.planner import plan
    from zoverify.simulation import simulate

__all__ = [
    "Exact",
    "Optimizer",
    "Pathwise",
    "Probability",
    "Sampled",
    "Symbolic",
    "audit_estimator",
    "audit_method",
    "choice",
    "dimensions",
    "experiment",
    "integer",
    "minimize",
    "plan",
    "problems",
    "real",
    "scipy_method",
    "simulate",
    "strategies",
]
__version__ = "0.1.0"

# Names load on first use, so that importing the package costs next to nothing.
_HOMES = {
    **dict.fromkeys(["choice", "dimensions", "integer", "real"], "zoverify.evidence.axes"),
    **dict.fromkeys(
        ["Exact", "Pathwise", "Probability", "Sampled", "Symbolic"],
        "zoverify.evidence.measurements",
    ),
    "experiment": "zoverify.evidence.experiment",
    "simulate": "zoverify.simulation",
    **dict.fromkeys(["audit_estimator", "audit_method"], "zoverify.audit"),
    **dict.fromkeys(["minimize", "scipy_method", "Optimizer"], "zoverify.optimize"),
    "plan": "zoverify.planner",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(_HOMES[name]), name)
        if name in __all__:
            return importlib.import_module(f"zoverify.{name}")
        raise AttributeError(f"module 'zoverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
