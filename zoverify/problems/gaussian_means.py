"""Means of functions of t + sZ for a standard normal Z: the pieces of closed-form smoothings."""

import math

import numpy as np
from scipy.special import erf, ndtr

from zoverify.core.arrays import Array

Scale = Array | float


def density(t: Array, s: Scale) -> Array:
    """Return the standard normal density at t/s."""
    return np.exp(-0.5 * (t / s) ** 2) / math.sqrt(2 * math.pi)


def mean_sign(t: Array, s: Scale) -> Array:
    """Return E sign(t + sZ)."""
    mean: Array = erf(t / (s * math.sqrt(2)))
    return mean


def mean_abs(t: Array, s: Scale) -> Array:
    """Return E |t + sZ|."""
    return t * mean_sign(t, s) + 2 * s * density(t, s)


def mean_signed_square(t: Array, s: Scale) -> Array:
    """Return E (t + sZ)|t + sZ|."""
    return (t**2 + s**2) * mean_sign(t, s) + 2 * t * s * density(t, s)


def mean_abs_cube(t: Array, s: Scale) -> Array:
    """Return E |t + sZ|³."""
    return (t**3 + 3 * t * s**2) * mean_sign(t, s) + 2 * s * (t**2 + 2 * s**2) * density(t, s)


def mean_ramp(t: Array, s: Scale) -> Array:
    """Return E max(t + sZ, 0)."""
    mean: Array = t * ndtr(t / s) + s * density(t, s)
    return mean


def mean_squared_ramp(t: Array, s: Scale) -> Array:
    """Return E max(t + sZ, 0)²."""
    mean: Array = (t**2 + s**2) * ndtr(t / s) + t * s * density(t, s)
    return mean
