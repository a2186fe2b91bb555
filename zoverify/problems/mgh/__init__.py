"""The 35 test problems of Moré, Garbow and Hillstrom, ACM Trans. Math. Softw. 7 (1981), 17–41."""

from zoverify.core.inputs import InputError, require_count
from zoverify.core.limits import DIMENSION, require_at_most, require_dimension
from zoverify.problems.mgh.fitted import FITTED
from zoverify.problems.mgh.linear import LINEAR
from zoverify.problems.mgh.scalable import SCALABLE
from zoverify.problems.mgh.small import SMALL
from zoverify.problems.problem import Problem

COUNT = 35


def mgh(number: int, n: int | None = None, m: int | None = None) -> Problem:
    """Return a problem of Moré, Garbow and Hillstrom: a sum of squares, at its standard start.

    `f_star` is the least published value, cut after six digits, and None in a dimension that has
    none. Several problems also have higher local minima. No Lipschitz constant is given.

    Parameters
    ----------
    number
        From 1 to 35, as in their paper.
    n
        The dimension, which problems 20 to 35 let you choose. The default is 6 for problem 20,
        12 for 22, 8 for 35, and otherwise 10.
    m
        The number of residuals of the linear problems 32 to 34, by default 2n. Problems 6, 11, 12,
        16, 18 and 35 have their usual 10, 99, 10, 20, 13 and n.

    Examples
    --------
    >>> wood = mgh(14)
    >>> wood, round(wood(wood.x0)), wood.f_star
    (<Problem Wood, n = 4>, 19192, 0.0)
    """
    require_count("number", number)
    if number > COUNT:
        raise InputError(f"number must be from 1 to {COUNT}, not {number}")
    if n is not None:
        require_dimension(n)
    if number in LINEAR:
        n = n or 10
        m = 2 * n if m is None else m
        require_count("m", m, n)
        require_at_most("m", m, 2 * DIMENSION)
        return LINEAR[number](n, m).problem()
    if m is not None:
        raise InputError(f"m can be chosen only in problems 32 to 34, not in {number}")
    if number in SCALABLE:
        make, usual = SCALABLE[number]
        return make(n or usual).problem()
    problem = (SMALL | FITTED)[number].problem()
    if n not in (None, problem.n):
        raise InputError(f"problem {number} has n = {problem.n}; 20 to 35 take other dimensions")
    return problem
