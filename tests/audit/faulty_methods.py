"""Faulty methods, each with the check that must catch it and what it must say."""
# ruff: noqa: ARG001

import itertools
from functools import partial

import numpy as np

from tests.audit import correct_methods as right
from tests.audit.correct_methods import on_sphere

rsgf, rdfds = right.rsgf_that_picks_afterwards, right.rdfds_without_the_idle_iteration


def told(method, **changes):
    """Return a method that alters its keywords before it uses them."""

    def altered(f, x, rng, **given):
        return method(f, x, rng, **given | {k: change(given[k]) for k, change in changes.items()})

    return altered


def scaled(method, name, factor):
    return told(method, **{name: lambda value: factor * value})


def rg_with(draw=lambda rng, n: rng.standard_normal(n), output=lambda path: path[-1], seeds=None):
    def method(f, x, rng, iterations, step, mu):
        path = [x]
        for _ in range(iterations):
            u, (a, b) = draw(rng, len(x)), seeds(rng) if seeds else (None, None)
            path.append(x := x - step * (f(x + mu * u, a) - f(x, b)) / mu * u)
        return output(path)

    return method


def stp_with(draw=on_sphere, decay=0.5, moves=(0, 1, -1), pick=min):
    def method(f, x, rng, iterations, step):
        f(x)
        for k in range(iterations):
            s = step / (k + 1) ** decay * draw(rng, len(x))
            x = pick((x + move * s for move in moves), key=f)
        return x

    return method


def first_better(points, key):
    points = list(points)
    values = [key(point) for point in points]
    return points[next((i for i in (1, 2) if values[i] < values[0]), 0)]


def rg_in_place(f, x, rng, **options):
    x[:] = right.rg(f, x, rng, **options)
    return x


def rg_with_a_stale_value(f, x, rng, iterations, step, mu):
    fx = f(x)
    for _ in range(iterations):
        u = rng.standard_normal(len(x))
        x = x - step * (f(x + mu * u) - fx) / mu * u
    return x


def fg_without_momentum(f, x, rng, iterations, smoothness, mu):
    return right.rg(f, x, rng, iterations, 1 / (4 * (len(x) + 4) * smoothness), mu)


def polls_upwards_only(f, x, rng, iterations, step, forcing, expansion, contraction):
    for _ in range(iterations):
        best = min((x + step * e for e in np.eye(len(x))), key=f)
        success = f(best) < f(x) - forcing * step**2
        x, step = (best, step * expansion) if success else (x, step * contraction)
    return x


def endless(f, x, rng, **options):
    for _ in itertools.count():
        f(x)


def idle(f, x, rng, **options):
    return x


def cube(rng, n):
    return (u := rng.uniform(-1, 1, n)) / np.linalg.norm(u)


RG, STP, POLLS = {"like": "rg"}, {"like": "stp"}, {"like": "direct-search"}
RSGF, ARDFDS = {"like": "rsgf"}, {"like": "ardfds"}
SPSA = {"like": "spsa"}
NOISY = RG | {"stochastic": True}
LONGER = r"takes a step that is 1\.2 × the pseudocode's"
CODE = "pseudocode"

# name: (code, options, check, a pattern of the diagnosis)
FAULTY = {
    "rg, 20% longer": (scaled(right.rg, "step", 1.2), RG, CODE, LONGER),
    "rg, 20% longer, in law": (
        scaled(right.rg, "step", 1.2),
        RG,
        "law",
        LONGER,
    ),
    "rg, 20% shorter": (scaled(right.rg, "step", 0.8), RG, CODE, r"0\.80 × the pseudocode's"),
    "rg, 2% longer": (scaled(right.rg, "step", 1.02), RG, CODE, r"1\.02 × the pseudocode's"),
    "rg, uphill": (scaled(right.rg, "step", -1), RG, CODE, r"-1\.0 × the pseudocode's"),
    "rg, another mu": (scaled(right.rg, "mu", 0.5), RG, CODE, r"4\.0 × the pseudocode's"),
    "rg, one too few": (
        told(right.rg, iterations=lambda k: max(k - 1, 1)),
        RG,
        CODE,
        "one iteration fewer",
    ),
    "rg, a stale value": (rg_with_a_stale_value, RG, CODE, "does not end where"),
    "rg, the mean iterate": (
        rg_with(output=partial(np.mean, axis=0)),
        RG,
        CODE,
        "the mean of the iterates is returned",
    ),
    "rg, reseeded": (
        lambda f, x, rng, **options: right.rg(f, x, np.random.default_rng(0), **options),
        RG,
        CODE,
        "directions are reused",
    ),
    "rg, on the sphere": (rg_with(on_sphere), RG, "law", "0.50 × their variance"),
    "rg, unshared noise": (
        rg_with(seeds=lambda rng: rng.integers(9**9, size=2)),
        NOISY,
        "noise",
        "do not share their noise",
    ),
    "rg, one seed": (rg_with(seeds=lambda _: (1, 1)), NOISY, "noise", "noise is reused"),
    "rg, idle": (idle, RG, "nesterov2011.thm8.strong", "breaks"),
    "fg, 20% longer": (scaled(right.fg, "smoothness", 1 / 1.2), {"like": "fg"}, CODE, LONGER),
    "fg, no momentum": (fg_without_momentum, {"like": "fg"}, CODE, r"step that is 0\.9"),
    "fg, idle": (idle, {"like": "fg"}, "nesterov2011.thm9", "breaks"),
    "stp, 20% longer": (scaled(right.stp, "step", 1.2), STP, CODE, r"point 1\.2 × as far"),
    "stp, constant steps": (stp_with(decay=0), STP, CODE, r"iteration 2 of 4 tries a point 1\.4 ×"),
    "stp, two points": (stp_with(moves=(0, 1)), STP, CODE, "only one of its two trial points"),
    "stp, always moves": (stp_with(moves=(1, -1)), STP, CODE, "no trial point is better"),
    "stp, the worst": (stp_with(pick=max), STP, CODE, r"-1\.0 ×"),
    "stp, normal": (stp_with(lambda rng, n: rng.standard_normal(n)), STP, CODE, "× as far"),
    "stp, normalised cube": (stp_with(cube), STP, "law", "differs from sphere"),
    "stp, idle for a step": (idle, STP, "bergou2020.lem3.5", "breaks"),
    "stp, idle": (idle, STP, "bergou2020.thm4.1", "breaks"),
    "rsgf, 20% longer": (scaled(rsgf, "step", 1.2), RSGF, CODE, LONGER),
    "rsgf, not random": (
        rg_with(output=lambda path: path[-2]),
        RSGF,
        "law",
        "iterate 0 is returned in 0% of runs",
    ),
    "rsgf, idle": (idle, RSGF, "ghadimi2013.thm3.2.nonconvex", "breaks"),
    "rsgf, idle on a convex function": (idle, RSGF, "ghadimi2013.thm3.2.convex", "breaks"),
    "ardfds, 20% longer": (scaled(right.ardfds, "smoothness", 1 / 1.2), ARDFDS, CODE, LONGER),
    "ardfds, mirror step 20% longer": (
        partial(right.ardfds, mirror=1.2),
        ARDFDS,
        CODE,
        r"1\.00\d\d ×",
    ),
    "ardfds, idle": (idle, ARDFDS, "gorbunov2020.thm2.2", "breaks"),
    "rdfds, 20% longer": (scaled(rdfds, "smoothness", 1 / 1.2), {"like": "rdfds"}, CODE, LONGER),
    "polls, 20% longer": (scaled(right.direct_search, "step", 1.2), POLLS, CODE, r"is 1\.2 × that"),
    "polls, simple decrease": (
        scaled(right.direct_search, "forcing", 0),
        POLLS,
        CODE,
        "no sufficient decrease",
    ),
    "polls, no expansion": (told(right.direct_search, expansion=lambda _: 1), POLLS, "law", "away"),
    "polls, half the directions": (polls_upwards_only, POLLS, CODE, "polls only 2 of 4"),
    "polls, idle": (idle, POLLS, "dodangeh2014.thm4.1", "breaks"),
    "spsa, a tenth of A": (
        scaled(right.spsa, "stability", 0.1),
        SPSA,
        CODE,
        "stability constant acts as 0.25, not 2.5$",
    ),
    "spsa, k from 2": (
        told(right.spsa, stability=lambda a: a + 1),
        SPSA,
        CODE,
        "counted from another",
    ),
    "spsa, 2% longer": (scaled(right.spsa, "step", 1.02), SPSA, CODE, r"the step is 1\.02 ×"),
    "spsa, its own decay": (
        told(right.spsa, decay=lambda _: 0.602),
        SPSA,
        CODE,
        "decay acts as 0.602, not 0.7",
    ),
    "spsa, a constant mu": (
        scaled(right.spsa, "mu_decay", 0),
        SPSA,
        CODE,
        "mu_decay acts as 0, not 0.2",
    ),
    "spsa, half the mu": (scaled(right.spsa, "mu", 0.5), SPSA, CODE, r"mu is 0\.50 ×"),
    "spsa, k goes on": (right.counting_spsa(), SPSA, CODE, "state leaks from an earlier run"),
    "rg, the best point": (
        right.rg_that_returns_its_best,
        RG,
        CODE,
        "steps are right, and the best point is returned",
    ),
    "rg, not the best point": (
        right.rg,
        RG | {"returns": "best"},
        CODE,
        "the last iterate is returned",
    ),
    "rg, a trial point": (
        rg_with(output=lambda path: path[-1] + 0.01),
        RG,
        CODE,
        "another point than the last",
    ),
    "rg, central": (right.central_rg, RG, CODE, "the differences are central"),
    "rg, not central": (
        right.rg,
        RG | {"difference": "central"},
        CODE,
        "the differences are forward",
    ),
    "rg, tied entries": (
        rg_with(lambda rng, n: np.resize(rng.standard_normal(max(n // 2, 1)), n)),
        RG,
        "law",
        "are equal",
    ),
    "rg, iterations for evaluations": (
        lambda f, x, rng, evaluations, **options: right.rg(f, x, rng, evaluations, **options),
        RG,
        CODE,
        "on a budget of",
    ),
    "rg, asked, 20% longer": (
        lambda x, rng, step, mu: right.AskedRg(x, rng, 1.2 * step, mu),
        RG | {"interface": "ask-tell"},
        CODE,
        LONGER,
    ),
    "polls on a budget, simple decrease": (
        scaled(right.polls_on_a_budget, "forcing", 0),
        POLLS | {"interface": "evaluations"},
        CODE,
        "poll",
    ),
    "rg, one too many": (
        told(right.rg, iterations=lambda k: k + 1),
        RG,
        CODE,
        "one iteration more",
    ),
    "rg, capped": (
        told(right.rg, iterations=lambda k: min(k, 100)),
        RG,
        CODE,
        "stops after iteration 100",
    ),
    "stp, the first that is better": (stp_with(pick=first_better), STP, CODE, r"-1\.0 ×"),
    "changes x0": (rg_in_place, RG, "calls", "changes its argument x0"),
    "endless": (endless, RG, "calls", "does not stop"),
    "never evaluates": (idle, RG, CODE, "never evaluates f at x0"),
    "other keywords": (right.rg, STP, "calls", "raises TypeError.*mu"),
    "diverges": (scaled(right.rg, "step", 1e200), RG, "calls", "returns (NaN|an infinite)"),
    "returns its path": (rg_with(output=np.array), RG, "calls", r"shape \(2, 2\), not \(2,\)"),
}
