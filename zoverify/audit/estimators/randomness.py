"""The law of an estimator's directions, their independence, and its use of noise.

Everything is read from the estimates. The points that the code evaluates, and their order, are
its own business.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from zoverify.audit.calling import ROUNDING
from zoverify.audit.estimators.kinds import KINDS, Kind
from zoverify.audit.estimators.sites import Bench, Site
from zoverify.audit.judging import Judge, diagnosed, invariant
from zoverify.audit.objective import SeededNoise
from zoverify.audit.vectors import features, repeats, same_law
from zoverify.core.arrays import Array, dot, norm, unit
from zoverify.core.random import generator
from zoverify.evidence.axes import Parameters
from zoverify.harness.findings import finding
from zoverify.harness.results import Finding
from zoverify.stats.two_sample import judge_exchangeable
from zoverify.stats.verdict import Verdict

_CALLS = 4096
_LAGS = (1, 2)


def _compared(bench: Bench, kind: Kind, site: Site, judge: Judge) -> Finding:
    count, rng = judge.count(_CALLS), generator(site.samples.seed, 0, 3)
    ours = kind.sample(site.value, site.x, site.mu, bench.batch, 8 * count, rng)
    table = partial(features, gradient=site.gradient, noun="the estimate")
    return same_law(table(site.samples.first(count)), table(ours), judge.level)


def _wrong_law(bench: Bench, site: Site, judge: Judge, found: Finding) -> str:
    text = (
        f"{found.about} differs from {bench.subject.like}, by {found.measured:.2f} in probability"
    )
    # Only curvature tells the differences apart, and only a larger n all the laws.
    curved = bench.site({"problem": "ellipsoid", "n": 8, "mu": 1.0})
    for name, kind in KINDS.items():
        fits = (_compared(bench, kind, s, judge).verdict is Verdict.HOLDS for s in (site, curved))
        if all(fits):
            return f"{text}; the code behaves like {name}"
    return text


def law(bench: Bench, kind: Kind, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Compare the estimates in law with those of our own code."""
    site = bench.site(case)
    found = _compared(bench, kind, site, judge)
    yield diagnosed(found, lambda: _wrong_law(bench, site, judge, found))


def _lagged(g: Array, lag: int, level: float) -> Finding:
    """Test that an estimate is no more like the one `lag` calls later than like a distant one."""
    third, u = len(g) // 3, unit(g)
    earlier = np.flatnonzero(np.arange(2 * third - lag) // lag % 2 == 0)[:third]
    distant = 2 * third + generator(lag).permutation(third)[: len(earlier)]
    near, far = (dot(u[earlier], u[other]) ** 2 for other in (earlier + lag, distant))
    judged = judge_exchangeable(near, far, level, ROUNDING**2)
    about = f"how often the direction {lag} later is closer than a distant one"
    found = finding(judged, "sampled", "==", np.array([0.5]), about=about, level=level)
    which = "successive calls" if lag == 1 else f"calls {lag} apart"
    return diagnosed(
        found,
        lambda: (
            f"the directions of {which} are not independent: their mean squared cosine is "
            f"{near.mean():.2g}, against {far.mean():.2g} for distant calls"
        ),
    )


def independence(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Look for repeats, which an estimator of unknown kind may have, and for serial dependence."""
    g = bench.site(case).samples.first(judge.count(_CALLS))
    if bench.kind is not None and g.any():
        yield repeats(g)
    for lag in _LAGS:
        yield _lagged(g, lag, judge.level / len(_LAGS))


def noise(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Test that an estimate's points share their ξ, and that each call has a new one."""
    site = bench.site(case)
    gradient, xi = site.gradient, SeededNoise.of(site.problem, 1.0)
    flat = bench.under_noise(site, xi.added_to(lambda x: np.zeros(x.shape[:-1])))
    size = float(norm(flat.samples.first(256)).max()) * site.mu
    yield diagnosed(
        invariant("μ‖g‖ where F(x, ξ) does not depend on x", size, "<=", ROUNDING),
        lambda: "the two points do not share their noise, which is then amplified by 1/mu",
    )
    xi = replace(xi, seeds=set())
    tilted = bench.under_noise(site, lambda x, seed: site.value(x) + dot(xi(seed), x - site.x))
    found = judge.mean("an entry of the mean", tilted.samples, lambda g: g, gradient, 0.15)
    yield diagnosed(
        found,
        lambda: (
            f"under noise the mean is not the gradient; {found.samples} calls used "
            f"{len(xi.seeds)} different seeds"
        ),
    )
