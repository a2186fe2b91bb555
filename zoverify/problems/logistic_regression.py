"""Logistic regression, (3.1) of Gorbunov, Dvurechensky and Gasnikov, with rows as samples."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from zoverify.core.arrays import Array, Shape, dot
from zoverify.core.inputs import InputError, require_positive
from zoverify.core.random import generator, normal
from zoverify.problems.libsvm import Dataset, breast_cancer, read_libsvm
from zoverify.problems.problem import Problem, Stochastic

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Rows: TypeAlias = "csr_array[np.float64, tuple[int, int]]"
# Up to this many entries a dense matrix is affordable, and much quicker.
_DENSE = 2_000_000
_INFEASIBLE = 2


class SeparableError(InputError):
    """The loss has no minimiser. `completely` tells whether its infimum is 0."""

    completely = True


def _loss(margins: Array) -> Array:
    """Return log(1 + exp(−margin)). `numpy.logaddexp` takes several times as long."""
    return np.log1p(np.exp(-np.abs(margins))) - np.minimum(margins, 0.0)


@dataclass(frozen=True, eq=False)
class _Loss:
    """The loss on rows yᵢaᵢ, over all of them or at the rows that ξ numbers."""

    rows: "Rows | Array"
    ridge: float

    def _margins(self, x: Array) -> Array:
        return np.asarray(x.reshape(-1, x.shape[-1]) @ self.rows.T)

    def _penalty(self, x: Array) -> Array | float:
        return self.ridge / 2 * dot(x, x) if self.ridge else 0.0

    def _chosen(self, xi: Array) -> Array:
        index = xi.astype(np.intp)
        if isinstance(self.rows, np.ndarray):
            return self.rows[index]
        return self.rows[index.ravel()].toarray().reshape(*xi.shape, -1)

    def value(self, x: Array) -> Array:
        mean: Array = _loss(self._margins(x)).mean(axis=-1).reshape(x.shape[:-1])
        return mean + self._penalty(x)

    def gradient(self, x: Array) -> Array:
        pull: Array = expit(-self._margins(x)) @ self.rows / self.rows.shape[0]
        return self.ridge * x - pull.reshape(x.shape)

    def curvature(self, x: Array, u: Array) -> Array:
        """Return ∇²f(x)u at one point."""
        margins = self._margins(x)
        weighted = expit(margins) * expit(-margins) * self._margins(u)
        product: Array = weighted @ self.rows / self.rows.shape[0]
        return self.ridge * u + product.ravel()

    def draw(self, rng: Generator, shape: Shape) -> Array:
        return rng.integers(self.rows.shape[0], size=shape).astype(np.float64)

    def row_value(self, x: Array, xi: Array) -> Array:
        return _loss(dot(self._chosen(xi), x)) + self._penalty(x)

    def row_gradient(self, x: Array, xi: Array) -> Array:
        rows = self._chosen(xi)
        pull: Array = expit(-dot(rows, x))[..., None] * rows
        return self.ridge * x - pull


def _diagonal(entries: Array) -> Rows:
    from scipy.sparse import diags_array

    return diags_array(entries, format="csr")


def _require_minimiser(name: str, rows: Rows) -> None:
    """Refuse separable data.

    By Stiemke's theorem no x has margins that are all ≥ 0 and not all 0 exactly if positive weights
    balance the rows. By Gordan's, none has them all > 0 exactly if convex weights do.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    # Without integer variables `milp` solves a linear programme, here with only n equations.
    nothing, balanced = np.zeros(rows.shape[0]), LinearConstraint(rows.T, 0, 0)
    if milp(nothing, constraints=balanced, bounds=Bounds(1, np.inf)).status != _INFEASIBLE:
        return
    convex = LinearConstraint(np.ones((1, len(nothing))), 1, 1)
    completely = milp(nothing, constraints=[balanced, convex]).status == _INFEASIBLE
    error = SeparableError(
        f"{name} is {'' if completely else 'partly '}separable: a hyperplane through 0 has no row "
        "on its wrong side, so the logistic loss has no minimiser without a ridge term"
    )
    error.completely = completely
    raise error


def _minimiser(name: str, loss: _Loss, scales: Array) -> Array:
    """Solve by Newton's method, in variables that give every feature the same size."""
    from scipy.optimize import minimize

    def objective(v: Array) -> tuple[float, Array]:
        return float(loss.value(v / scales)), loss.gradient(v / scales) / scales

    def curvature(v: Array, u: Array) -> Array:
        return loss.curvature(v / scales, u / scales) / scales

    start = np.zeros(len(scales))
    found = minimize(objective, start, jac=True, hessp=curvature, method="trust-ncg", tol=1e-13)
    # The solver reports failure once rounding hides its progress, which is where it should stop.
    if not np.abs(found.jac).max() < 1e-7:
        raise InputError(f"Newton's method finds no minimiser of the loss on {name}")
    x_star: Array = found.x / scales
    return x_star


def _largest_eigenvalue(rows: Rows) -> float:
    """Return λmax(AᵀA)."""
    from scipy.sparse.linalg import svds

    if (side := min(rows.shape)) == 1:
        return float(rows.data @ rows.data)
    return float(svds(rows, 1, v0=normal(generator(0), (side,)))[1][0] ** 2)


def _samples(loss: _Loss, squares: Array) -> Stochastic:
    """Return the noise of one uniform row, given the ‖aᵢ‖²."""
    smoothness = squares / 4 + loss.ridge
    return Stochastic(
        loss.draw,
        loss.row_value,
        loss.row_gradient,
        slope=lambda x, u, xi: dot(loss.row_gradient(x, xi), u),
        # The loss has a slope of at most 1, and a variance is at most the mean square.
        variance=float(squares.mean()),
        lipschitz=None if loss.ridge else math.sqrt(squares.max()),
        smoothness=float(smoothness.max()),
        mean_smoothness=math.sqrt(np.mean(smoothness**2)),
    )


def logistic_on(data: Dataset, ridge: float = 0.0) -> Problem:
    """Return the problem of `logistic` on data that are already read."""
    rows = _diagonal(data.labels) @ data.features
    count, n = rows.shape
    if not 1e-70 < np.abs(rows.data).max() < 1e70:
        raise InputError(f"the features of {data.name} are too large or too small; rescale them")
    squared = rows.power(2)
    scales = np.sqrt(squared.sum(axis=0) / count + ridge)
    scales[scales == 0] = 1.0
    if not ridge:
        _require_minimiser(data.name, rows @ _diagonal(1 / scales))
    loss = _Loss(rows.toarray() if count * n <= _DENSE else rows, ridge)
    x_star, squares = _minimiser(data.name, loss, scales), np.asarray(squared @ np.ones(n))
    return Problem(
        f"logistic({data.name})",
        loss.value,
        loss.gradient,
        np.zeros(n),
        x_star,
        float(loss.value(x_star)),
        convex=True,
        strong_convexity=ridge,
        lipschitz=None if ridge else float(np.sqrt(squares).mean()),
        smoothness=_largest_eigenvalue(rows) / (4 * count) + ridge,
        stochastic=_samples(loss, squares),
    )


def dataset(path: str | os.PathLike[str] | None) -> Dataset:
    """Return the data of a LIBSVM file, or with no path the breast cancer data."""
    if path is None:
        return breast_cancer()
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a LIBSVM file, not be a {type(path).__name__}")
    return read_libsvm(Path(path))


def logistic(path: str | os.PathLike[str] | None = None, *, ridge: float = 0.0) -> Problem:
    """Return f(x) = mean log(1 + exp(−yᵢ⟨aᵢ, x⟩)), with no intercept, started at 0.

    Calling the problem gives the mean over all rows. A method sees one random row at a time, unless
    `stochastic` is replaced by None. This needs scikit-learn, the ``data`` extra.

    Parameters
    ----------
    path
        A LIBSVM file, plain or compressed by gzip, bzip2 or xz. Of its two labels, such as ±1, 0/1
        or 1/2, the greater is y = +1. By default, the ten mean measurements of the Wisconsin breast
        cancer data that scikit-learn ships, standardised.
    ridge
        Adds ridge·‖x‖²/2, which gives separable data a minimiser.

    Raises
    ------
    ValueError
        If a line is malformed, there are not two classes, or the loss has no minimiser.

    Examples
    --------
    >>> problem = logistic()
    >>> problem.n, round(float(problem(problem.x0)), 4)
    (10, 0.6931)
    """
    require_positive("ridge", ridge, or_zero=True)
    return logistic_on(dataset(path), ridge)
