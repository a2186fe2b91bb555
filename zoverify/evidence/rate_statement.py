"""Reads a user's inequality as a statement, and says in one line what is wrong with it."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy as sp

from bounds import Claim, Notation, Statement, Trait
from bounds import traits as t
from bounds.hypotheses import Condition, Hypothesis, as_hypotheses
from bounds.numeric import symbols_of
from bounds.terms import written_out
from zoverify import symbols
from zoverify.core.inputs import InputError
from zoverify.evidence.quantities import QUANTITIES

CONSTANTS = frozenset(symbols.__all__) - set(QUANTITIES)
# The others are read off the function.
SETTABLE = frozenset({"n", "mu", "sigma", "delta", "iterations"})
# The trait of a class in which each size of noise is 0.
WITHOUT = {"sigma": t.DETERMINISTIC, "delta": t.UNPERTURBED}
# Each of these speaks of stochastic noise, so a claim that has one is about noisy runs.
OF_NOISE = (t.BOUNDED_VARIANCE, t.LIGHT_TAILS, t.SMOOTH_SAMPLES, t.LIPSCHITZ_SAMPLES)
COUNTS = frozenset({"k", "iterations"})
_UNEVALUATED = (sp.Sum, sp.Product, sp.Integral)
_NEEDS = {"L": ("SMOOTH",), "L0": ("LIPSCHITZ",), "tau": ("STRONGLY_CONVEX", "CONVEX")}
_IMPLIES = {
    **dict.fromkeys(("gap", "gap0", "mean_gap", "best_gap"), t.BOUNDED_BELOW),
    **dict.fromkeys(("R", "distance2"), t.HAS_MINIMISER),
}


def sides_of(claim: object) -> tuple[str, Any, sp.Expr]:
    """Return the name of the quantity, the relation and the bound."""
    if isinstance(claim, sp.Le | sp.Lt | sp.Ge | sp.Gt):
        small, large = claim.lts, claim.gts
        if small.is_Symbol and small.name in QUANTITIES:
            if again := {s.name for s in large.free_symbols} & set(QUANTITIES):
                raise InputError(
                    f"a bound cannot use the quantity {min(again)}; gap0 and R describe the start"
                )
            return small.name, "<" if isinstance(claim, sp.Lt | sp.Gt) else "<=", large
    raise InputError(
        f"a rate is `quantity <= bound`, not `{claim}`; its left side is just one of "
        f"{', '.join(QUANTITIES)} from zoverify.symbols"
    )


def hypotheses_of(given: object) -> tuple[Hypothesis, ...]:
    """Return the hypotheses in a list, or a single one. A trait may be a tuple of traits."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    flat = [part for item in items for part in (item if isinstance(item, tuple) else [item])]
    try:
        return as_hypotheses(flat)
    except TypeError as error:
        raise InputError(
            f"given takes traits of zoverify.traits and relations such as Eq(n, 2): {error}"
        ) from None


def require_known(
    method: str, wanted: Mapping[str, bool], used: Collection[str], keywords: Collection[str]
) -> None:
    """Hold the method's arguments, the claim's symbols and the rate's keywords to one another."""
    known = {*CONSTANTS, *keywords, "iterations"}
    for name in keywords:
        if name in CONSTANTS - SETTABLE:
            fix = "iterations=" if name == "k" else f"a relation such as {name} <= 1 in given"
            raise InputError(f"{name} cannot be set by keyword; restrict it with {fix}")
    for name in (name for name, required in wanted.items() if required and name not in known):
        near = difflib.get_close_matches(name, sorted(known), 1)
        raise InputError(
            f"{method} takes {name}, which has no value; give rate() {name}=..., or name it "
            + (near[0] if near else f"one of {', '.join(sorted(CONSTANTS))}")
        )
    for name in sorted(set(used) - known):
        raise InputError(
            f"the symbol {name} has no value; give rate() {name}=1 or {name}=zv.real(...)"
        )
    for name in sorted(set(keywords) - {*used, *wanted, "n", "iterations"}):
        near = difflib.get_close_matches(
            name, [*used, *wanted, "iterations", "given", "vectorized", "problems"], 1
        )
        hint = f"did you mean {near[0]}?" if near else "leave it out"
        raise InputError(f"neither {method} nor the claim uses the keyword {name}; {hint}")


def is_about_the_end(statement: Statement, wanted: Iterable[str]) -> bool:
    """Tell whether a rate is about the end of a run alone.

    It is if its method is tuned for that length, or if it speaks of `iterations` and never of k.
    It is not if a condition relates the two.
    """
    if any(symbol_names(sp.S.One, [h]) >= COUNTS for h in statement.hypotheses):
        return False
    used = {symbol.name for symbol in symbols_of(*statement.parameters.values())}
    stated = symbol_names(statement.expression, statement.hypotheses)
    return not COUNTS.isdisjoint({*wanted, *used}) or COUNTS & stated == {"iterations"}


def require_counts(statement: Statement, wanted: Iterable[str], keywords: Collection[str]) -> None:
    """Refuse a rate that is judged along its run, unless k and `iterations` both have a meaning."""
    if is_about_the_end(statement, wanted):
        return
    if "k" in symbol_names(sp.S.One, (), *statement.parameters.values()) | {*wanted}:
        raise InputError("a condition relates k to iterations, so tune the method by iterations")
    if "iterations" in {s.name for s in statement.symbols} and "iterations" not in keywords:
        raise InputError(
            "beside k, the symbol iterations needs a value; give rate() iterations=..."
        )


def with_formulas(expression: Any, formulas: Mapping[str, sp.Expr]) -> Any:
    """Write formulas out by name, since two symbols of one name may differ in assumptions."""
    every = symbols_of(expression, *formulas.values())
    return written_out(expression, {s: formulas[s.name] for s in every if s.name in formulas})


def _unabbreviated(
    bound: sp.Expr,
    hypotheses: Iterable[Hypothesis],
    formulas: Mapping[str, sp.Expr],
    wanted: Collection[str],
) -> tuple[sp.Expr, tuple[Hypothesis, ...], dict[str, sp.Expr]]:
    """Write out each formula in k or `iterations` that the method does not take.

    Such a formula tunes nothing. The formulas that are left no longer use one another.
    """
    whole = {name: with_formulas(formula, formulas) for name, formula in formulas.items()}
    if circular := symbol_names(sp.S.One, (), *whole.values()) & whole.keys():
        raise InputError(f"the formula for {min(circular)} depends on itself")
    short = {k: v for k, v in whole.items() if k not in wanted and COUNTS & symbol_names(v, ())}
    given = [
        with_formulas(h.relation, short) if isinstance(h, Condition) else h for h in hypotheses
    ]
    kept = {name: formula for name, formula in whole.items() if name not in short}
    return with_formulas(bound, short), hypotheses_of(given), kept


def symbol_names(bound: sp.Expr, hypotheses: Iterable[Hypothesis], *formulas: sp.Expr) -> set[str]:
    """Return the names in a bound, its conditions and the formulas of its parameters."""
    relations = [h.relation for h in hypotheses if isinstance(h, Condition)]
    return {symbol.name for symbol in symbols_of(bound, *relations, *formulas)}


def speaks_of_noise(hypotheses: Collection[Hypothesis]) -> bool:
    """Tell whether some trait describes stochastic noise, and none rules it out."""
    return t.DETERMINISTIC not in hypotheses and any(trait in hypotheses for trait in OF_NOISE)


def statement_of(
    id_: str,
    about: str,
    claim: sp.Rel,
    hypotheses: tuple[Hypothesis, ...],
    formulas: Mapping[str, sp.Expr],
    wanted: Collection[str],
) -> Statement:
    """Return the statement, with the hypotheses that its symbols and the `wanted` leave unsaid."""
    quantity, relation, bound = sides_of(claim)
    names = {*symbol_names(bound, hypotheses, *formulas.values()), *wanted}
    bound, hypotheses, formulas = _unabbreviated(bound, hypotheses, formulas, wanted)
    relations = (h.relation for h in hypotheses if isinstance(h, Condition))
    for part in (
        p for e in (bound, *relations, *formulas.values()) for p in e.atoms(*_UNEVALUATED)
    ):
        raise InputError(f"{part} cannot be evaluated; give a closed form, as .doit() may find")
    for name in (name for name in _NEEDS if name in names):
        if all(getattr(t, trait) not in hypotheses for trait in _NEEDS[name]):
            raise InputError(
                f"{name} exists only for some functions; add {_NEEDS[name][0]} to given"
            )
    implied: list[Trait] = [_IMPLIES[name] for name in sorted({quantity, *names} & set(_IMPLIES))]
    noisy = "sigma" in names or speaks_of_noise(hypotheses)
    if not noisy:
        implied.append(t.DETERMINISTIC)
    if "delta" not in names:
        implied.append(t.UNPERTURBED)
    entries = dict(symbols.notation.entries)
    entry = entries[getattr(symbols, quantity)]
    named = {symbol.name: symbol for symbol in symbols_of(bound, *formulas.values())}
    return Statement(
        id_,
        about,
        [Claim(entry.latex, relation, bound, entry.units)],
        list(dict.fromkeys([*hypotheses, *implied, t.UNCONSTRAINED, t.EUCLIDEAN])),
        parameters={named.get(name, sp.Symbol(name)): value for name, value in formulas.items()},
        notation=Notation(entries),
    )
