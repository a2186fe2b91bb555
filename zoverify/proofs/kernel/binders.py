"""Means, sums and minima, which bind a variable; and substitution, which must respect that.

A bound variable is renamed after the depth of its binder, so that formulas which differ only in
its name are one formula. A mean is taken only of a polynomial in values, vectors and norms,
and is assumed to be finite.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp

from zoverify.proofs.kernel import terms
from zoverify.proofs.kernel.atoms import (
    Atom,
    Relation,
    Term,
    atom,
    formula,
    inside,
    is_a,
    is_plain,
    leaves,
    plainly,
    require,
    scalar,
    sources,
    within,
)
from zoverify.proofs.kernel.terms import STEP, A, dot, draw, n, normal, split

BINDERS = ("mean", "total", "least", "infimum", "schedule")
_count = itertools.count()


@dataclass(frozen=True)
class Local:
    """The name of a variable that only this module makes."""

    use: str
    number: int


def _like(variable: Atom, name: object) -> Atom:
    """Return another variable with the same range."""
    if variable.head == "draw":
        return draw(variable.parts[0], name)
    return atom("bound", name, **variable.made_with)


def _closed(kind: str, variable: Atom, body: Term, *more: Term, **options: bool) -> Atom:
    names = (inner.parts[0].parts for inner in within(body, *BINDERS))
    depths = (name.number for parts in names for name in parts if isinstance(name, Local))
    bound = _like(variable, Local("bound", 1 + max(depths, default=0)))
    body = normal(substitute(body, {variable: bound}))
    return atom(kind, bound, body, *more, integrates=bound, **options)


def _fresh(variable: Atom) -> Atom:
    return _like(variable, Local("fresh", next(_count)))


def opened(binder: Atom, variable: Term) -> Term:
    """Return the body of a binder, with a value for its variable."""
    return substitute(binder.parts[1], {binder.parts[0]: variable})


def _may_vary(source: Atom, u: Atom) -> bool:
    """Tell whether a draw or a state can depend on the draw u. State k has seen draws before k."""
    if source is u:
        return True
    mine, theirs = u.parts[-1], source.parts[-1]
    if mine is None or theirs is None:
        return False
    if source.head == "draw":
        return source.parts[:2] == u.parts[:2] and not (
            plainly(mine, "<", theirs) or plainly(theirs, "<", mine)
        )
    return not plainly(theirs, "<=", mine)


def varies(term: Term, u: Atom) -> bool:
    """Tell whether a formula can depend on a draw."""
    return any(_may_vary(source, u) for source in sources(term))


def _linear(term: Term, moves: Callable[[Term], object], of: Callable[[Term], Term]) -> Term:
    """Apply a linear operator, taking out the factors that it does not see."""
    found = []
    for product, c in split(formula(term)).items():
        for part in sp.Add.make_args(sp.expand_mul(c) if moves(c) else c):
            factors = (*sp.Mul.make_args(part), *sp.Mul.make_args(product))
            core = sp.Mul(*(factor for factor in factors if moves(factor)))
            found.append(sp.Mul(*(factor for factor in factors if not moves(factor))) * of(core))
    return sp.Add(*found)


def _require_polynomial(core: Term) -> None:
    """Refuse what could have no mean, though f and its gradient grow only like a polynomial."""
    for item in (leaf for leaf in leaves(core) if is_a(leaf, "abs", "named")):
        _require_polynomial(item.parts[-1])
    nodes = core.atoms(sp.Pow, sp.Function) - core.atoms(sp.Max, sp.Min)
    for node in filter(sources, nodes):
        tame = node.is_Pow and not sources(node.exp) and plainly(0, "<=", node.exp)
        require(tame, "a mean may not divide by a random number, or have one in an exponent")


def _pairings(vectors: list[Term], free: bool) -> Term:
    """Sum, over the ways to pair the vectors, the products of the pairs; one may be left `free`."""
    if not vectors:
        return sp.S.One
    choices = range(len(vectors)) if free else range(1, len(vectors))
    rest = [[v for j, v in enumerate(vectors) if j != i and (free or j)] for i in choices]
    first = (vectors[i] if free else dot(vectors[0], vectors[i]) for i in choices)
    return sp.Add(*(c * _pairings(r, False) for c, r in zip(first, rest, strict=True)))


def _moment(u: Atom, core: Term) -> Term | None:
    """Return E ‖u‖ᵖ ⟨a₁, u⟩ … ⟨a_d, u⟩, perhaps times u, for a Gaussian or spherical u.

    The direction of u is uniform and independent of its length, and E‖u‖ᵖ⁺² = (n + p) E‖u‖ᵖ.
    """
    vectors, squares, p, free = list[Term](), 0, sp.S.Zero, False
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(core)):
        others = [v for v in getattr(base, "parts", ()) if v is not u]
        if base is u:
            free = True
        elif is_a(base, "norm") and not others and plainly(0, "<=", power):
            whole, fraction = power.as_coeff_Add()
            pairs = max(math.floor(whole / 2), 0) if plainly(0, "<=", fraction) else 0
            p, squares = p + power - 2 * pairs, squares + pairs
        elif is_a(base, "dot") and power.is_Integer and power > 0:
            if any(varies(v, u) for v in others):
                return None
            vectors, squares = vectors + others * int(power), squares + (0 if others else power)
        else:
            return None
    half, odd = divmod(len(vectors) + free, 2)
    if odd:
        return sp.S.Zero
    on_the_sphere = _pairings(vectors, free) / sp.Mul(*(n + 2 * j for j in range(half)))
    if u.parts[0] == "sphere":
        return on_the_sphere
    length = _closed("mean", u, terms.norm(u) ** p, nonnegative=True) if p != 0 else 1
    return on_the_sphere * length * sp.Mul(*(n + p + 2 * j for j in range(squares + half)))


@cache
def _mean(u: Atom, core: Term) -> Term:
    _require_polynomial(core)
    if core == 1:
        return core
    if u.parts[0] in ("gaussian", "sphere") and (moment := _moment(u, core)) is not None:
        return moment
    is_sampled = is_a(core, "value", "gradient", "slope") and core.parts[-1] is u
    if is_sampled and not any(varies(part, u) for part in core.parts[:-1]):
        return _MAKERS[core.head](*core.parts[:-1])
    factors, vector = sp.Mul.make_args(core), terms.is_vector(core)
    signs = {"nonnegative": True} if not vector and plainly(0, "<=", core) else {}
    if any(_may_vary(source, u) for source in sources(core) - {u}):
        return atom("open mean", u, core, vector=vector, integrates=u, **signs)
    linear = [d for d in factors if is_a(d, "dot") and sum(varies(v, u) for v in d.parts) == 1]
    if len(linear) == 1 and not vector:
        still, moving = sorted(linear[0].parts, key=lambda v: varies(v, u))
        return dot(mean(u, sp.Mul(*(d for d in factors if d is not linear[0])) * moving), still)
    if is_a(core, "mean") and u.parts[0] == "sample" != core.parts[0].parts[0]:
        # By Fubini's theorem, the mean over a sample can always be the inner one.
        other = _fresh(core.parts[0])
        return mean(other, mean(u, opened(core, other)))
    return _closed("mean", u, core, vector=vector, **signs)


def mean(u: Atom, term: Term) -> Term:
    """Integrate over one draw, with all the others fixed."""
    require(is_a(u, "draw"), "a mean is taken over a draw")
    return _linear(term, lambda factor: varies(factor, u), lambda core: _mean(u, core))


@cache
def _expected(core: Term) -> Term:
    _require_polynomial(core)
    if is_a(core, "open mean"):
        return expected(core.parts[1])
    if is_a(core, "total") and not sources(core.parts[2]):
        j = _fresh(STEP)
        return total(expected(opened(core, j)), core.parts[2], j)
    signs = {"nonnegative": True} if plainly(0, "<=", core) else {}
    return core if core == 1 else atom("expected", core, integrates="all", **signs)


def expected(number: Term) -> Term:
    """Integrate over all draws."""
    return _linear(scalar(number), sources, _expected)


def total(number: Term, count: Term, over: Atom = STEP) -> Term:
    """Add up a number over the iterations 0 … count − 1."""

    def of(core: Term) -> Term:
        signs = {"nonnegative": True} if plainly(0, "<=", core) else {}
        plain = is_plain(core) and is_plain(count)
        return (
            count
            if core == 1 or count == 0
            else _closed("total", over, core, count, plain=plain, **signs)
        )

    count = scalar(count)
    return _linear(scalar(number), lambda factor: over in inside(factor), of)


def least(number: Term, count: Term, over: Atom = STEP) -> Atom:
    """Return the least of a number over the iterations 0 … count − 1."""
    return _closed("least", over, scalar(number), scalar(count))


def infimum(number: Term, over: Atom = A) -> Atom:
    """Return the infimum of a number over all vectors a."""
    return _closed("infimum", over, scalar(number))


def schedule(number: Term, over: Atom = STEP) -> Atom:
    """Return the sequence of a number over all iterations, as one object."""
    return _closed("schedule", over, scalar(number), plain=True)


_MAKERS: dict[str, Callable[..., Term]] = {
    "sequence": lambda name, positive, index: terms.sequence(name, index, positive=positive),
    "draw": draw,
    "dot": dot,
    "abs": terms.absolute,
    "norm": terms.norm,
    "other norm": terms.norm,
    "value": terms.f,
    "gradient": terms.grad,
    "slope": terms.slope,
    "error": terms.error,
    "curvature": terms.curvature,
    "smoothed gradient": terms.smoothed_grad,
    "projection": terms.project,
    "named": terms.named,
    "test": lambda op, surplus: terms.test(Relation(0, op, surplus)),
    "choice": terms.choice,
    "mean": mean,
    "open mean": mean,
    "expected": expected,
    "total": lambda j, body, count: total(body, count, j),
    "least": lambda j, body, count: least(body, count, j),
    "infimum": lambda a, body: infimum(body, a),
    "schedule": lambda j, body: schedule(body, j),
}
Changes = frozenset[tuple[Term, Term]]


def _reaching(leaf: Atom, changes: Changes) -> Iterator[tuple[Term, Term]]:
    """Yield the changes that act on a part of an atom. Under a mean, a draw is another variable."""
    members = {s.parts[:2] for s in leaf.inside if is_a(s, "sequence")}
    for key, value in changes:
        if key in leaf.inside or (is_a(key, "sequence") and key.parts[:2] in members):
            if leaf.head == "expected" and is_a(key, "draw"):
                continue
            if leaf.head in ("expected", "open mean"):
                fixed = not sources(key) and not sources(value)
                require(fixed or is_a(key, "test"), "nothing random can be put under a mean")
            yield key, value


@cache
def _changed(leaf: Term, changes: Changes) -> Term:
    direct = dict(changes)
    if leaf in direct or not isinstance(leaf, Atom):
        return direct.get(leaf, leaf)
    if not (acting := frozenset(_reaching(leaf, changes))):
        return leaf
    parts = leaf.parts
    if leaf.head in BINDERS:
        variable = _fresh(parts[0])
        parts = (variable, opened(leaf, variable), *parts[2:])
    parts = tuple(_substituted(p, acting) if isinstance(p, sp.Basic) else p for p in parts)
    if leaf.head == "sequence":
        general = terms.sequence(parts[0], positive=parts[1])
        if general in direct:
            return substitute(direct[general], {STEP: parts[2]})
    if leaf.head == "state":
        return parts[0].parts[0].state(*parts)
    make = _MAKERS.get(leaf.head)
    return make(*parts) if make else atom(leaf.head, *parts, **leaf.made_with)


def _substituted(term: Term, changes: Changes) -> Term:
    return term.xreplace({leaf: _changed(leaf, changes) for leaf in leaves(term)})


def substitute(term: Term, changes: Mapping[Term, Term]) -> Term:
    """Replace parameters and atoms all at once. A sequence is replaced by a formula in `STEP`."""
    return _substituted(formula(term), frozenset((k, formula(v)) for k, v in changes.items()))
