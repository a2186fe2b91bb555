"""Finds functions and values that meet a theorem's hypotheses, and holds its steps to them."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp
from scipy.special import poch

from bounds import traits as t
from tests.proofs.evaluation import Function, Model, rng_of
from zoverify.proofs.kernel import rules
from zoverify.proofs.kernel.atoms import Atom
from zoverify.proofs.kernel.terms import STEP, n
from zoverify.proofs.text import premises, steps_of

REPETITIONS, STANDARD_ERRORS, LONGEST = 10, 8, 60
ITERATIONS, ROUNDING = (0, 1, 2), 1e-9


def symbols_in(*relations):
    found = {s for relation in relations for s in relation.inside if not isinstance(s, Atom)}
    return sorted(found, key=str)


def function_for(theorem, dimension, seed):
    rng, traits = rng_of("function", seed), theorem.traits
    lipschitz = not traits.isdisjoint({t.LIPSCHITZ, t.LIPSCHITZ_SAMPLES})
    convex = not traits.isdisjoint({t.CONVEX, t.STRONGLY_CONVEX})
    tau, bump, wave = rng.uniform(0.1, 1, 3)
    sigma = 0 if t.DETERMINISTIC in traits else 0.4
    return Function(
        dimension, 0 if lipschitz else tau, bump, 0 if convex else wave, sigma, 0.01, seed
    )


def constants(f, x0):
    """Return the true constant in each assumption of a class or a law."""
    gap, slope = (
        float((f.value(x0) - 0.7)[0, 0]),
        (f.bump * math.sqrt(math.pi / 2) + f.wave) * f.n**0.5,
    )
    smoothness = f.tau + f.bump + f.wave
    return {
        **dict.fromkeys(("smooth above", "smooth sample above"), smoothness),
        "smooth on the segment": smoothness,
        "Lipschitz": slope + f.sigma,
        "longest": 1.0,
        "Taylor": f.bump + f.wave,
        "strongly convex": f.tau,
        "bounded variance": f.sigma,
        "bounded error": f.delta,
        "spread of the law": poch(0.5, 0.5) / poch(f.n / 2, 0.5),
        "level set": math.sqrt(2 * gap / f.tau) if f.tau else math.inf,
    }


def surplus(model, relation, iteration):
    """Return right − left on each row, and the size of the terms."""
    bound = {STEP: iteration}
    terms = [model(term, bound) + np.zeros((1, 1)) for term in sp.Add.make_args(relation.surplus)]
    return sum(terms), sum(map(np.abs, terms))


def shortfall(models, relation, iteration):
    """Return by how much a relation fails on each row, beyond the error of its evaluation."""
    values, sizes = np.moveaxis(
        [np.broadcast_arrays(*surplus(m, relation, iteration), np.zeros((6, 1))) for m in models],
        1,
        0,
    )[:2]
    error = values.std(axis=0, ddof=1) / len(models) ** 0.5 if len(models) > 1 else 0
    mean, room = (
        values.mean(axis=0),
        STANDARD_ERRORS * error + ROUNDING * (sizes.mean(axis=0) + 1e-3),
    )
    if relation.op == "<" and not np.any(error):
        return np.where(mean > -room * (mean != 0), -1, 1)
    return (np.abs(mean) if relation.op == "==" else -mean) - room


def applies(models, relation, iteration):
    """Tell on which rows a relation's conditions hold in every repetition."""
    each = [shortfall([m], own, iteration) <= 0 for own in relation.provided for m in models]
    return np.all(each, axis=0) if each else np.ones((6, 1), dtype=bool)


def fails(models, relation):
    iterations = ITERATIONS if STEP in relation.inside else (0,)
    return any(
        np.any(~(shortfall(models, relation, i) <= 0) & applies(models, relation, i))
        for i in iterations
    )


def _moved(model, relation, symbol):
    """Return the value nearest to a symbol's own at which a relation holds, by bisection."""

    def room(value):
        whole = min(max(math.ceil(value), 1), LONGEST + 1)
        changed = replace(
            model, values={**model.values, symbol: whole if symbol.is_integer else value}
        )
        return min(
            float(surplus(changed, relation, i)[0].min())
            for i in (ITERATIONS if STEP in relation.inside else (0,))
        )

    own = model.values[symbol]
    sign = room(own) >= 0
    for far in (own * 4.0**k for size in range(1, 7) for k in (size, -size)):
        if (room(far) >= 0) != sign:
            for _ in range(50 if relation.op == "==" else 6):
                middle = (own + far) / 2
                own, far = (middle, far) if (room(middle) >= 0) == sign else (own, middle)
            return math.ceil(far) if symbol.is_integer else far
    return None


def _with_prescribed(theorem, model):
    values = {symbol: model.number(formula) for symbol, formula in theorem.prescribed.items()}
    return replace(model, values=model.values | values)


def _attempt(theorem, relations, symbols, seed):
    rng = rng_of("values", seed)
    f = function_for(theorem, int(rng.choice([2, 2, 3, 9])), seed)
    x0 = f.project(f.frame[1] + rng.uniform(0.3, 1.5, (1, f.n)))
    values = {
        s: int(rng.integers(2, 4)) if s.is_integer else 10 ** rng.uniform(-1.3, 0.5)
        for s in symbols
    }
    values |= {s: 0.0 for s in symbols if s.name == "mu" and not s.is_positive and seed % 4 == 3}
    fixed, known = {n: f.n}, constants(f, x0)
    for item in (item for item in theorem.granted if item.name in known):
        bare = [s for s in item.relation.surplus.free_symbols if not isinstance(s, Atom) and s != n]
        fixed |= {s: known[item.name] for s in bare if len(bare) == 1 and s not in fixed}
    model = _with_prescribed(theorem, Model(f, x0, values | fixed))
    for relation in relations * 2:
        free = [s for s in symbols_in(relation) if s not in fixed and s not in theorem.prescribed]
        if free and fails([model], relation):
            symbol = min(
                free,
                key=lambda s: (
                    not s.is_integer,
                    s not in (relation.left, relation.right),
                    rng.random(),
                ),
            )
            value = _moved(model, relation, symbol)
            if value is None or (symbol.is_integer and not 1 <= value <= LONGEST):
                return None
            model = _with_prescribed(
                theorem, replace(model, values={**model.values, symbol: value})
            )
    return model


def instances(proof, count):
    """Yield the repetitions of some models in which all that the theorem is given holds."""
    theorem, found = proof.theorem, 0
    cited = [step.goal for step in steps_of(proof.step) if isinstance(step, rules.Assumed)]
    meanings = [
        own.relation
        for own in theorem.granted
        if len(own.granted_by) == 1 and own.name == str(own.granted_by[0])
    ]
    relations = [
        *meanings,
        *dict.fromkeys(theorem.hypotheses()),
        *(c for c in theorem.goal.provided if STEP not in c.inside),
    ]
    symbols = {
        *theorem.symbols,
        *symbols_in(*relations, *(step.says for step in steps_of(proof.step))),
    }
    symbols = sorted(symbols.union(symbols_in(*(own.relation for own in theorem.granted))), key=str)
    for seed in range(400):
        if (model := _attempt(theorem, relations, symbols, seed)) is None:
            continue
        if any(fails([model], relation) for relation in relations):
            continue
        models = [replace(model, repetition=i) for i in range(REPETITIONS)]
        if not any(fails(models, relation) for relation in cited):
            yield models
            if (found := found + 1) == count:
                return


def steps_that_apply(models, last):
    """Return the steps of a proof, without those of a case that these values are not in."""
    found, waiting = {}, [last]
    while waiting:
        if (step := waiting.pop()) not in found:
            found[step] = None
            if isinstance(step, rules.Cases):
                waiting.append(step.no if fails(models[:1], step.condition) else step.yes)
            else:
                waiting += premises(step)
    return list(found)
