"""Vectors, inner products, norms and the function f, each in a normal form.

Vectors lie in an inner-product space of dimension n, and a vector formula is a combination of
vector atoms. A metric B is that inner product: gradients and Gaussians are taken in it.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import sympy as sp

from zoverify.proofs.kernel.atoms import (
    Atom,
    Relation,
    Term,
    atom,
    formula,
    is_a,
    is_plain,
    leaves,
    plainly,
    require,
    scalar,
    sources,
    spelling,
)

n = sp.Symbol("n", real=True, positive=True, integer=True)
X0, X_STAR = (atom("constant", name, vector=True) for name in ("x₀", "x*"))
F_STAR = atom("constant", "f*", plain=True)
# What is proved about these five, and about draws, is proved for all their values.
A, B = (atom("any", name, vector=True) for name in "ab")
T = atom("any", "t", plain=True)
STEP = atom("any", "i", plain=True, integer=True, nonnegative=True)
LAWS = ("gaussian", "sphere", "uniform", "direction", "sample")


def point(name: str) -> Atom:
    """Return a vector that a theorem speaks of, and that is fixed but arbitrary."""
    return atom("point", name, vector=True)


def sequence(name: str, index: Term = STEP, *, positive: bool = True) -> Atom:
    """Return a member of an arbitrary sequence of positive, or else non-negative, numbers."""
    sign: dict[str, Any] = {"positive" if positive else "nonnegative": True}
    return atom("sequence", name, positive, formula(index), plain=True, **sign)


def draw(law: str, name: Any, index: Term | None = None) -> Atom:
    """Return a random variable, independent of all others. A run's draws have an iteration.

    It is a standard ``gaussian`` vector, uniform on the unit ``sphere``, ``uniform`` on [0, 1], or
    of a law that only a theorem's assumptions describe: a ``direction``, or a ``sample`` ξ.
    """
    require(law in LAWS, f"a law is one of {', '.join(LAWS)}")
    when = None if index is None else formula(index)
    return atom("draw", law, name, when, vector=law not in ("uniform", "sample"), random=True)


XI = draw("sample", "ξ")


def adapted(name: str, index: Term = STEP) -> Atom:
    """Return a vector that is any function of the draws of the iterations before this one."""
    return atom("adapted", name, formula(index), vector=True, random=True)


def of_sample(name: str, xi: Atom) -> Atom:
    """Return a number that is any non-negative function of a sample."""
    return atom("of sample", name, xi, nonnegative=True)


def _opened(factor: Term) -> list[Term] | None:
    """Return a power of a sum, a norm or an absolute value as a product, if it can be one."""
    base, power = factor.as_base_exp()
    if not power.is_Rational or power <= 1:
        return None
    if is_a(base, "abs", "norm") and power >= 2 and power.is_Integer:
        square = dot(*base.parts * 2) if base.head == "norm" else base.parts[0] ** 2
        return [square, base ** (power - 2)]
    return [base, base ** (power - 1)] if base.is_Add else None


@cache
def split(term: Term) -> dict[Term, Term]:
    """Multiply out: map each product of atoms that are not plain to its plain coefficient."""
    if is_plain(term):
        return {sp.S.One: term} if term != 0 else {}
    if term.is_Add:
        return _gathered(pair for part in term.args for pair in split(part).items())
    factors = sp.Mul.make_args(term)
    coefficient = sp.Mul(*filter(is_plain, factors))
    rest = [factor for factor in factors if not is_plain(factor)]
    for i, factor in enumerate(rest):
        if pieces := [factor, sp.S.One] if factor.is_Add else _opened(factor):
            others = split(sp.Mul(*rest[:i], *rest[i + 1 :], pieces[1]))
            return _gathered(
                (product, coefficient * a * b * c)
                for first, a in split(pieces[0]).items()
                for second, b in others.items()
                for product, c in split(first * second).items()
            )
    return {sp.Mul(*rest): coefficient}


def _gathered(pairs: Iterable[tuple[Term, Term]]) -> dict[Term, Term]:
    found: dict[Term, list[Term]] = {}
    for key, value in pairs:
        found.setdefault(key, []).append(value)
    return {key: total for key, values in found.items() if (total := sp.Add(*values)) != 0}


@cache
def _tidy(coefficient: Term) -> Term:
    return sp.cancel(coefficient) if coefficient.has(sp.Add) else coefficient


@cache
def normal(term: Term) -> Term:
    """Return the form in which equal arguments of an atom are most likely to look alike."""
    return sp.Add(*(_tidy(c) * product for product, c in split(formula(term)).items()))


@cache
def legs(vector: Term) -> dict[Atom, Term]:
    """Map the atoms of a vector to their coefficients."""
    found = []
    for product, c in split(formula(vector)).items():
        own = [f for f in sp.Mul.make_args(product) if getattr(f, "vector", False)]
        require(len(own) == 1, "a number is no vector, and vectors cannot be multiplied")
        others = [f for f in sp.Mul.make_args(product) if f is not own[0]]
        found.append((own[0], scalar(c * sp.Mul(*others))))
    return _gathered(found)


def is_vector(term: Term) -> bool:
    """Tell whether a formula is a vector other than 0."""
    return any(getattr(leaf, "vector", False) for leaf in leaves(term))


def _argument(vector: Term) -> Term:
    legs(vector)
    return normal(vector)


def _is_unit(vector: Term) -> bool:
    return is_a(vector, "draw") and vector.parts[0] == "sphere"


def _product(a: Atom, b: Atom) -> Term:
    if a is not b:
        return atom("dot", *sorted((a, b), key=spelling))
    return sp.S.One if _is_unit(a) else atom("dot", a, a, nonnegative=True)


@cache
def dot(a: Term, b: Term) -> Term:
    """Return the inner product."""
    pairs = ((x, y) for x in legs(a).items() for y in legs(b).items())
    return sp.Add(*(c * d * _product(u, v) for (u, c), (v, d) in pairs))


def sq(vector: Term) -> Term:
    """Return the squared norm."""
    return dot(vector, vector)


def _up_to_sign(term: Term) -> Term:
    return min(normal(term), normal(-term), key=spelling)


def absolute(number: Term) -> Term:
    """Return the absolute value."""
    term = normal(scalar(number))
    if plainly(0, "<=", term) or plainly(term, "<=", 0):
        return term if plainly(0, "<=", term) else -term
    if len(split(term)) == 1:
        ((product, c),) = split(term).items()
        if product != 1 and c != 1:
            return absolute(c) * absolute(product)
    return atom("abs", _up_to_sign(term), plain=is_plain(term), nonnegative=True)


def norm(vector: Term, other: str | None = None) -> Term:
    """Return √⟨v, v⟩, or an `other` norm by a name such as ``"D"``, or its dual ``"D*"``."""
    own = legs(_argument(vector))
    if not own:
        return sp.S.Zero
    factor, direction = sp.S.One, _up_to_sign(vector)
    if len(own) == 1:
        ((direction, c),) = own.items()
        factor = absolute(c)
    if other is not None:
        return factor * atom("other norm", direction, other, nonnegative=True)
    return factor if _is_unit(direction) else factor * atom("norm", direction, nonnegative=True)


def _sample(xi: Atom | None) -> Atom | None:
    require(xi is None or (is_a(xi, "draw") and xi.parts[0] == "sample"), "ξ must be a sample")
    return xi


def f(x: Term, xi: Atom | None = None) -> Atom:
    """Return f(x), or F(x, ξ), whose mean over ξ it is."""
    return atom("value", _argument(x), _sample(xi))


def grad(x: Term, xi: Atom | None = None) -> Atom:
    """Return what an oracle gives as the gradient at x. Only assumptions say that it is one."""
    return atom("gradient", _argument(x), _sample(xi), vector=True)


def slope(x: Term, along: Term, xi: Atom | None = None) -> Atom:
    """Return the derivative at x along a vector."""
    return atom("slope", _argument(x), _argument(along), _sample(xi))


def error(x: Term, xi: Atom | None = None) -> Atom:
    """Return the bounded error that an oracle adds to a value."""
    return atom("error", _argument(x), _sample(xi))


def curvature(x: Term, along: Term) -> Term:
    """Return ⟨∇²f(x)v, v⟩."""
    own = legs(_argument(along))
    direction, c = next(iter(own.items())) if len(own) == 1 else (_up_to_sign(along), 1)
    return c**2 * atom("curvature", _argument(x), direction)


def smoothed_grad(x: Term, mu: Term) -> Atom:
    """Return the gradient of f_μ(x) = E f(x + μu). For μ = 0 it is defined as E f′(x, u)u."""
    return atom("smoothed gradient", _argument(x), normal(scalar(mu)), vector=True)


def project(x: Term) -> Atom:
    """Return the nearest point of the feasible set."""
    return atom("projection", _argument(x), vector=True)


def named(name: str, number: Term) -> Atom:
    """Give a number a name. Arithmetic sees only the name, until its definition is cited."""
    return atom("named", name, scalar(number), plain=is_plain(number))


def test(condition: Relation) -> Atom:
    """Return the truth of a condition, as 1 or 0."""
    require(not condition.provided, "a choice takes a simple condition")
    surplus = (_up_to_sign if condition.op == "==" else normal)(condition.surplus)
    return atom("test", condition.op, surplus, plain=is_plain(surplus))


def choice(condition: Relation | Term, yes: Term, no: Term) -> Term:
    """Return one number where a condition holds, and another elsewhere."""
    truth = test(condition) if isinstance(condition, Relation) else condition
    yes, no = normal(scalar(yes)), normal(scalar(no))
    if yes == no or truth in (0, 1):
        return no if truth == 0 else yes
    require(is_a(truth, "test"), "a choice takes a condition")
    return atom("choice", truth, yes, no, plain=all(map(is_plain, (truth, yes, no))))


def is_fixed(term: Term) -> bool:
    """Tell whether a formula is the same for every draw, iteration and `any` value."""
    anywhere = (item for leaf in leaves(term) for item in getattr(leaf, "inside", ()))
    return not sources(term) and not any(is_a(item, "any") for item in anywhere)
