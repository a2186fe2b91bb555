"""What the traits of `bounds.traits` say about f, as inequalities for all vectors a and b."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from bounds import Trait
from bounds import traits as t
from zoverify.proofs.kernel.atoms import Atom, Relation, Term, eq, le, lt
from zoverify.proofs.kernel.binders import infimum, mean
from zoverify.proofs.kernel.facts import mean_gradient
from zoverify.proofs.kernel.terms import (
    F_STAR,
    X_STAR,
    XI,
    A,
    B,
    T,
    absolute,
    curvature,
    dot,
    error,
    f,
    grad,
    norm,
    project,
    slope,
    smoothed_grad,
    sq,
)


class Assumption(NamedTuple):
    """A relation that a statement grants if it has all of these traits and symbols."""

    name: str
    relation: Relation
    granted_by: tuple[Trait | sp.Symbol, ...]


def _above_tangent(xi: Atom | None = None) -> Term:
    return f(B, xi) - f(A, xi) - dot(grad(A, xi), B - A)


# The gradient of a mean is the mean of the gradients. Here t is μ.
_UNDER_THE_MEAN = eq(dot(smoothed_grad(A, T), B), dot(mean_gradient(A, T), B))


def differentiable(trait: Trait, x: Term = A, xi: Atom | None = None) -> Assumption:
    """The derivative along b is linear in b."""
    name = "differentiable" + " sample" * (xi is not None)
    return Assumption(name, eq(slope(x, B, xi), dot(grad(x, xi), B)), (trait,))


def smooth(L: Term, trait: Trait = t.SMOOTH, xi: Atom | None = None) -> Iterator[Assumption]:
    """An L-Lipschitz gradient, of f or of every F(·, ξ)."""
    sample, room = " sample" * (xi is not None), L / 2 * sq(B - A)
    yield differentiable(trait, xi=xi)
    yield Assumption(f"smooth{sample} above", le(_above_tangent(xi), room), (trait,))
    yield Assumption(f"smooth{sample} below", le(-room, _above_tangent(xi)), (trait,))
    if xi is None:
        change = le(norm(grad(B) - grad(A)), L * norm(B - A))
        yield Assumption("Lipschitz gradient", change, (trait,))
        yield Assumption("gradient of a mean", _UNDER_THE_MEAN, (trait,))
        flat = eq(dot(grad(X_STAR), A), 0)
        yield Assumption("stationary", flat, (trait, t.HAS_MINIMISER, t.UNCONSTRAINED))


def lipschitz(L: Term, trait: Trait = t.LIPSCHITZ, xi: Atom | None = None) -> Iterator[Assumption]:
    """Values that are L-Lipschitz, of f or of every F(·, ξ)."""
    sample = " sample" * (xi is not None)
    yield Assumption(f"Lipschitz{sample}", le(f(B, xi) - f(A, xi), L * norm(B - A)), (trait,))
    yield Assumption(f"bounded{sample} slope", le(slope(A, B, xi) ** 2, L**2 * sq(B)), (trait,))


def lipschitz_hessian(L: Term) -> Iterator[Assumption]:
    """Taylor's theorem, for an L-Lipschitz Hessian."""
    rest = _above_tangent() - curvature(A, B - A) / 2
    yield differentiable(t.LIPSCHITZ_HESSIAN)
    yield Assumption("Taylor", le(absolute(rest), L / 6 * norm(B - A) ** 3), (t.LIPSCHITZ_HESSIAN,))


def convex(*granted_by: Trait) -> Iterator[Assumption]:
    """Convexity. The gradient is any subgradient, and almost everywhere there is only one."""
    yield Assumption("convex", le(0, _above_tangent()), granted_by)
    yield Assumption("gradient of a mean", _UNDER_THE_MEAN.when(lt(0, T)), granted_by)


def strongly_convex(tau: Term, trait: Trait, other: str | None = None) -> Assumption:
    """Convexity with the parameter τ, in the norm of the inner product or in an `other`."""
    bound = le(tau / 2 * norm(B - A, other) ** 2, _above_tangent())
    return Assumption("strongly convex", bound, (trait, *tau.free_symbols))


def noisy(sigma: Term) -> Assumption:
    """The variance of a stochastic gradient, given its point."""
    moment = le(mean(XI, sq(grad(A, XI))), sq(grad(A)) + sigma**2)
    return Assumption("bounded variance", moment, (t.BOUNDED_VARIANCE,))


def perturbed(delta: Term, xi: Atom | None = None) -> Assumption:
    """The error of a value."""
    return Assumption("bounded error", le(absolute(error(A, xi)), delta), (delta,))


def minimum() -> Iterator[Assumption]:
    """What f* and x* are. Under constraints, f* is a lower bound only on the feasible set."""
    for trait in (t.BOUNDED_BELOW, t.HAS_MINIMISER):
        yield Assumption("lower bound", le(F_STAR, f(A)), (trait, t.UNCONSTRAINED))
        yield Assumption("infimum", eq(F_STAR, infimum(f(A))), (trait, t.UNCONSTRAINED))
    yield Assumption("minimiser", eq(f(X_STAR), F_STAR), (t.HAS_MINIMISER,))
    nearer = le(sq(project(A) - X_STAR), sq(A - X_STAR))
    yield Assumption("projection", nearer, (t.HAS_MINIMISER,))


def meaning(symbol: sp.Symbol, relation: Relation) -> Assumption:
    """What one of a statement's symbols stands for, such as R ≥ ‖x₀ − x*‖."""
    return Assumption(symbol.name, relation, (symbol,))
