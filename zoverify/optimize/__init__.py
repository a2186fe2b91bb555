"""The verified methods on a real black box: as a function, inside SciPy, or by ask and tell."""

from zoverify.optimize.ask_tell import Optimizer
from zoverify.optimize.black_box import minimize
from zoverify.optimize.scipy_protocol import scipy_method

__all__ = ["Optimizer", "minimize", "scipy_method"]
