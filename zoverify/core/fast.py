"""Decides when to use the compiled kernels of the ``fast`` extra, which change no result.

Loading Numba takes half a second, so it waits until a process has shown that it has much to do.
``ZOVERIFY_FAST=0`` in the environment turns the kernels off, and ``ZOVERIFY_FAST=1`` does not wait.
"""

import os
import sys
import warnings
from functools import cache
from importlib.util import find_spec

import numpy as np
from numpy.random import SFC64, Generator

SWITCH = "ZOVERIFY_FAST"
# A call of a kernel costs more than it saves on an array that is smaller than this.
_SMALLEST = 2**12
# By the time that it has seen this many numbers, the kernels would have repaid their loading.
_PATIENCE = 2 * 10**8
_seen = 0


@cache
def available() -> bool:
    """Load the kernels, and tell whether they can be used."""
    if find_spec("numba") is None:
        return False
    try:
        from zoverify.core import kernels

        # A release of NumPy may change its sampler. These draws take every branch of ours.
        expected = Generator(SFC64(0)).standard_normal(2**17)
        if np.array_equal(kernels.normals(SFC64(0), expected.shape), expected):
            return True
        problem = "its normal numbers are not NumPy's"
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
    warnings.warn(f"zoverify will run without Numba: {problem}", RuntimeWarning, stacklevel=2)
    return False


def pays(size: int) -> bool:
    """Tell whether to hand an array of this many numbers to a kernel."""
    global _seen
    if size < _SMALLEST or (switch := os.environ.get(SWITCH)) == "0":
        return False
    _seen += size
    return (switch == "1" or _seen > _PATIENCE or "numba" in sys.modules) and available()
