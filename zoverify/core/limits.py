"""The largest requests that are served. A larger one is refused before anything is allocated."""

from zoverify.core.inputs import InputError

DIMENSION = 10**6
# Numbers that a simulation returns, 400 MB of them.
KEPT = 5 * 10**7
ITERATIONS = 10**9
# Runs × iterations × n: about a day on one core.
WORK = 10**13
# Combinations of an experiment's crossed axes.
CASES = 10**5


def require_at_most(name: str, value: float, limit: int, advice: str = "") -> None:
    """Refuse a size that is past its limit."""
    if value > limit:
        raise InputError(f"{name} is {value:,}, past the limit of {limit:,}{advice}")
