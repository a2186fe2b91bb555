"""The mean, the bias and the second moment of an estimator."""

import math
from collections.abc import Iterator

import numpy as np

from bounds import Statement
from bounds.gorbunov2020.one_step import lem2_5_upper
from bounds.gorbunov2020.symbols import MEAN_SMOOTH_SAMPLES
from bounds.nesterov2011.smoothing import lem3_smooth
from zoverify.audit.calling import ROUNDING
from zoverify.audit.estimators.kinds import Kind
from zoverify.audit.estimators.sites import POWERS, Bench, Site
from zoverify.audit.judging import Judge, diagnosed, times
from zoverify.core.arrays import Array, dot, norm, unit
from zoverify.evidence.axes import Parameters
from zoverify.evidence.instances import traits_of
from zoverify.evidence.measurements import Sampled
from zoverify.harness.results import Finding
from zoverify.stats.normal import standard_error
from zoverify.tuning.nesterov2011 import symbols

# The relative errors that a pass rules out. The cost goes with the inverse square, so one case
# settles the scale finely and the others look for what changes with n, μ or the function.
_FINE, _COARSE, _ROUGH = 0.045, 0.15, 0.35
# What curvature may add to the mean of an estimator of unknown kind, at μ = 0.001.
_UNKNOWN_BIAS = 0.02
# A diagnosis takes this many calls, and trusts what stands out by this many standard errors.
_CALLS, _CLEAR = 8192, 5


def _factor(site: Site, kind: Kind | None, calls: int = _CALLS) -> tuple[float, float]:
    """Return the mean along the expected one, as a multiple of it, and its standard error."""
    expected = site.mean(kind)
    along = site.samples.first(calls) @ expected / float(expected @ expected)
    return float(along.mean()), standard_error(along)


def _exponent(bench: Bench, site: Site, name: str, stretch: int) -> float:
    """Return the power of a parameter that the factor goes with, or 0 if it does not change."""
    other = bench.site(site.case | {name: stretch * site.case[name]})
    (a, error_a), (b, error_b) = (_factor(s, bench.kind) for s in (site, other))
    changes = abs(a - b) > _CLEAR * math.hypot(error_a, error_b) + 0.01 * abs(a)
    clear = changes and a * b > 0 and abs(b) > _CLEAR * error_b
    return math.log(b / a, stretch) if clear else 0.0


def trend(name: str, exponent: float) -> str:
    """Say how a factor goes with a parameter, given the power that was found."""
    halves = round(2 * exponent) / 2
    if halves == 0 or abs(exponent - halves) > 0.15:
        return f", and changes with {name}" if exponent else ""
    power = {1: name, 0.5: f"sqrt({name})"}.get(abs(halves), f"{name}**{abs(halves):g}")
    return f", and scales with {'1/' * (halves < 0)}{power}"


def _wrong_scale(bench: Bench, site: Site, found: Finding) -> str:
    factor, error = _factor(site, bench.kind, max(found.samples, 4 * _CALLS // bench.batch))
    g = site.samples.first(_CALLS)
    if not g.any():
        return "the estimate is always zero"
    if abs(factor) < _CLEAR * error:
        return "the mean has no part along the gradient: is the step along the direction tried?"
    text = f"the mean is {times(factor, 3 * error)} × the gradient"
    if bench.kind is None and np.ptp(g, axis=0).max() == 0:
        return f"{text}, and every call returns the same estimate"
    if site.case["problem"] != "linear" or "f_scale" in site.case:
        return f"{text} of f_mu here, although it is right in the simpler cases"
    stretches = (("mu", 10), ("n", 4))
    return text + "".join(trend(name, _exponent(bench, site, name, by)) for name, by in stretches)


def _wrong_coordinate(site: Site, expected: Array, found: Finding) -> str:
    means = site.samples.first(found.samples).mean(axis=0)
    i = int(np.abs(means - expected).argmax())
    return (
        f"the mean does not point along the gradient: entry {i} is {means[i]:.3g}, "
        f"where {expected[i]:.3g} is expected"
    )


def mean(bench: Bench, fine: Parameters, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Test E g = ∇f_μ, along that vector and then entry by entry."""
    site, judge = bench.site(case), judge.split(2)
    expected = site.mean(bench.kind)
    size, within = float(norm(expected)), _FINE if case == fine else _COARSE
    slack = _UNKNOWN_BIAS if bench.kind is None and case["problem"] != "linear" else ROUNDING
    about = "the mean along the gradient, as a multiple of it"
    along = judge.mean(about, site.samples, lambda g: g @ expected / size**2, 1.0, within, slack)
    yield diagnosed(along, lambda: _wrong_scale(bench, site, along))
    entries = judge.mean(
        "an entry of the mean", site.samples, lambda g: g, expected, _COARSE * size, slack
    )
    yield diagnosed(entries, lambda: _wrong_coordinate(site, expected, entries))


def _wrong_bias(bench: Bench, site: Site) -> str:
    order = POWERS[str(site.case["problem"])] - 1
    factor, error = _factor(site, bench.kind)
    found = order + _exponent(bench, site, "mu", 10)
    text = f"the bias is {times(factor, 3 * error)} × what mu implies"
    if abs(factor) <= _CLEAR * error:
        return "there is no bias, although differences over a distance of mu must have one here"
    if abs(found - order) < 0.25:
        return f"{text}, although it has the right order in mu"
    return f"{text}, and is of order {round(found, 1) + 0.0:g} in mu, where {order} is expected"


def bias(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Test the bias against its exact value, a multiple of μ or μ², where there is no gradient."""
    site = bench.site(case)
    expected = site.mean(bench.kind)
    scaled = expected / float(expected @ expected)
    about = "the bias, as a multiple of its exact value"
    found = judge.mean(about, site.samples, lambda g: g @ scaled, 1.0, _ROUGH)
    yield diagnosed(found, lambda: _wrong_bias(bench, site))


def vanishing_bias(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Hold the bias of an estimator of any kind to that of Gaussian smoothing, which is O(μ)."""
    site = bench.site(case)
    v, at = unit(np.ones(len(site.x))), {**symbols(site.problem), "mu": site.mu}
    draw = site.samples.reader(lambda g: np.outer(g @ v, [1.0, -1.0]))
    seen = Sampled(draw, at={**at, "sign": [1, -1]}, traits=traits_of(site.problem))
    found = judge.claim(lem3_smooth, seen)
    yield diagnosed(
        found,
        lambda: f"the bias does not vanish with mu: it is {found.measured:.2g} at mu = {site.mu:g}",
    )


def second_moment(bench: Bench, kind: Kind, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Test E‖g‖² against its exact value, on a linear function or a diagonal quadratic."""
    site = bench.site(case)
    spectrum = site.problem.spectrum
    eigenvalues = np.zeros(len(site.x)) if spectrum is None else spectrum.eigenvalues
    exact = kind.second_moment(eigenvalues, site.gradient, site.mu, bench.batch)
    about = "E‖g‖², as a multiple of its exact value"
    found = judge.mean(about, site.samples, lambda g: dot(g, g) / exact, 1.0, _ROUGH)
    batch = f" for a batch of {bench.batch}" * (bench.batch > 1)
    factor = float(np.mean(norm(site.samples.first(found.samples)) ** 2)) / exact
    yield diagnosed(found, lambda: f"the second moment is {times(factor)} × its exact value{batch}")


def nesterov_bound(
    bench: Bench, statement: Statement, case: Parameters, judge: Judge
) -> Iterator[Finding]:
    """Hold E‖g‖² to a bound of Theorem 4. A batch only lowers it."""
    site = bench.site(case)
    at = {**symbols(site.problem), "mu": site.mu, "grad": float(norm(site.gradient))}
    yield judge.bound(statement, site.samples, lambda g: dot(g, g), at, traits_of(site.problem))


def gorbunov_bound(bench: Bench, case: Parameters, judge: Judge) -> Iterator[Finding]:
    """Hold E‖G‖² to Lemma 2.5 in the Euclidean set-up, where the paper's G is g/n."""
    site = bench.site(case)
    n, L = len(site.x), site.problem.known(site.problem.smoothness, "a Lipschitz gradient")
    at = {"n": n, "p": 2, "t": site.mu, "L_rms": L, "Delta": 0, "grad": float(norm(site.gradient))}
    at["rho"] = lem2_5_upper.prescribe("rho", n=n, p=2)
    traits = {*traits_of(site.problem), MEAN_SMOOTH_SAMPLES}
    yield judge.bound(lem2_5_upper, site.samples, lambda g: dot(g, g) / n**2, at, traits)
