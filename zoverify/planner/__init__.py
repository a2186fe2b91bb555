"""From what is known of a function to the steps and budgets that the theorems prescribe."""

from zoverify.planner.planning import plan
from zoverify.planner.plans import Plan, Plans

__all__ = ["Plan", "Plans", "plan"]
