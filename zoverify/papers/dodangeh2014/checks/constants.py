"""The constants that the paper reads off a function."""

from zoverify.core.arrays import Array, dot, unit
from zoverify.problems.families import family
from zoverify.problems.generated.shape import Shape, is_shape
from zoverify.problems.problem import Problem


def _is_valley(problem: Problem) -> bool:
    """Tell whether f is a convex function of one direction that rises both ways, as y² does."""
    if not is_shape(problem.name):
        return False
    shape = Shape.parse(problem.name)
    one_direction = shape.kind == "pieces" and shape.rest == 0
    return one_direction and family(problem.name, 1).level_radius is not None


def _reach(problem: Problem, start: Array, step: Array) -> float:
    """Return the multiple of a step from a minimiser that leaves the level set of x₀."""
    level = problem.value(problem.x0)
    inside, outside = 0.0, 1.0
    while problem.value(start + outside * step) <= level:
        inside, outside = outside, 2 * outside
    while outside - inside > 1e-12 * outside:
        middle = (inside + outside) / 2
        within = problem.value(start + middle * step) <= level
        inside, outside = (middle, outside) if within else (inside, middle)
    return outside


def has_radius(problem: Problem) -> bool:
    """Tell whether the R of Assumption 4.1 is known. The level sets need not be bounded."""
    return problem.level_radius is not None or _is_valley(problem)


def radius(problem: Problem) -> float:
    """Bound the distance to the minimisers over the level set of x₀; exactly, for a valley."""
    if not _is_valley(problem):
        level_radius = problem.known(problem.level_radius, "a bound R on its level set")
        return level_radius(float(problem.gap(problem.x0)))
    floor, across = problem.known(problem.x_star, "a minimiser"), unit(problem.gradient(problem.x0))
    own_side = float(dot(across, problem.x0 - floor))
    return own_side * max(1.0, _reach(problem, floor, -own_side * across))


def constants(problem: Problem) -> dict[str, float]:
    """Return the constants that the problem has, under the paper's names."""
    gap0 = None if problem.f_star is None else float(problem.gap(problem.x0))
    values = {
        "nu": problem.smoothness,
        "mu": problem.strong_convexity,
        "gap0": gap0,
        "distance0": None if problem.x_star is None else problem.radius,
        "R": radius(problem) if gap0 and has_radius(problem) else None,
    }
    return {name: value for name, value in values.items() if value is not None}
