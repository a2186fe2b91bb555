"""The law of an estimator, its independence and its use of noise, from the estimates alone.

These checks are for code of no named kind, and code whose calls cannot be read.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from zoverify.audit.calling import ROUNDING
from zoverify.audit.directions import LAGS, lagged, repeats
from zoverify.audit.estimators.features import features, same_law
from zoverify.audit.estimators.kinds import KINDS, Kind
from zoverify.audit.estimators.sites import Bench, Site
from zoverify.audit.judging import Judge, diagnosed, invariant
from zoverify.audit.objective import UNSHARED, SeededNoise
from zoverify.core.arrays import Array, dot, norm
from zoverify.core.random import generator
from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Finding
from zoverify.stats.verdict import Verdict

_CALLS = 4096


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


def independence(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Look for repeats, which an estimator of unknown kind may have, and for serial dependence."""
    g = bench.site(case).samples.first(judge.count(_CALLS))
    if bench.kind is not None and g.any():
        yield repeats(g)
    for lag in LAGS:
        yield lagged(g, lag, judge.level / len(LAGS))


def noise(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Test that an estimate's points share their ξ, and that each call has a new one."""
    site = bench.site(case)
    gradient, xi = site.gradient, SeededNoise.of(site.problem, 1.0)
    own = generator(site.samples.seed, 0, 6)
    if bench.subject.stochastic is True:
        flat = bench.under_noise(site, lambda x, seed: xi.offsets(seed, (), own) + 0 * x[..., 0])
        size = float(norm(flat.samples.first(256)).max()) * site.mu
        yield diagnosed(
            invariant("μ‖g‖ where F(x, ξ) does not depend on x", size, "<=", ROUNDING),
            lambda: UNSHARED,
        )
    xi = replace(xi, seeds=set())

    def with_tilt(x: Array, seed: ArrayLike | None) -> Array:
        tilt = xi(own.integers(2**62, size=x.shape[:-1]) if seed is None else seed)
        return site.value(x) + dot(tilt, x - site.x)

    tilted = bench.under_noise(site, with_tilt)
    found = judge.mean("an entry of the mean", tilted.samples, lambda g: g, gradient, 0.15)
    yield diagnosed(
        found,
        lambda: (
            f"under noise the mean is not the gradient; {found.samples} calls used "
            f"{len(xi.seeds)} different seeds"
        ),
    )
