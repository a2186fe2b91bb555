"""How a process that is ours alone, a command or a worker, collects its garbage."""

import gc

_ALLOCATIONS = 50_000


def collect_seldom() -> None:
    """Most objects are modules and formulas, which last, so looking often would find nothing."""
    gc.set_threshold(_ALLOCATIONS)
