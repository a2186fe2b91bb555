"""Each theorem's parameters for given facts. Every formula is read from `bounds`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import bounds
from bounds import Statement
from zoverify.estimators.spanning_sets import Coordinate
from zoverify.planner.facts import Facts, NoPlanError, Target
from zoverify.planner.plans import Output

Values = dict[str, float]


class Prescription(NamedTuple):
    """The iterations, the evaluations that they make, and the method's options.

    `step` is for a method whose options only imply it.
    """

    iterations: int
    evaluations: int
    options: dict[str, Any]
    step: float | None = None


def _prescribed(statement: Statement, at: Values, *names: str, claim: str = "") -> list[float]:
    """Return parameters, having checked that together they meet the statement's conditions."""
    values = dict(at)
    for name in names:
        values[name] = statement.prescribe(name, **values)
        if values[name] == math.inf:
            raise OverflowError
    statement.evaluate(claim, **values)
    return [values[name] for name in names]


def _least_count(enough: Callable[[int], bool]) -> int:
    """Return the least positive integer that is enough, or for a huge one, one within 1e-9."""
    low, high = 0, 1
    while not enough(high):
        low, high = high, 16 * high
        if high > 1e300:
            raise OverflowError
    while high - low > 1 + high // 10**9:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _gap_target(facts: Facts) -> Values:
    return {"n": facts.n, "eps": facts.accuracy * facts.miss, "R": facts.known("radius")}


def _rg(statement: Statement, facts: Facts) -> Prescription:
    at = _gap_target(facts) | {"L1": facts.known("smoothness"), "tau": facts.strong_convexity or 0}
    count, step, mu = _prescribed(statement, at, "N", "h", "mu")
    return Prescription(int(count), 2 * int(count), {"step": step, "mu": mu})


def _fg(statement: Statement, facts: Facts) -> Prescription:
    at = _gap_target(facts) | {"L1": facts.known("smoothness")}
    count, step, mu = _prescribed(statement, at, "N", "h", "mu")
    return Prescription(int(count), 2 * int(count), {"smoothness": at["L1"], "mu": mu}, step)


def _fg_strong(statement: Statement, facts: Facts) -> Prescription:
    """Give half of ε to each term of the bound, of which the second is a multiple of μ²."""
    L, tau = facts.known("smoothness"), facts.known("strong_convexity")
    at = _gap_target(facts) | {"L1": L, "gamma0": L, "tau": tau, "gap0": facts.known("gap")}
    half = at["eps"] / 2
    count = _least_count(lambda N: statement.evaluate(**at, N=N, mu=0) <= half)
    mu = math.sqrt(half / statement.evaluate(**at | {"gap0": 0, "R": 0}, N=count, mu=1))
    options = {"smoothness": L, "strong_convexity": tau, "mu": mu}
    return Prescription(count, 2 * count, options, statement.prescribe("h", **at))


# The share of the accuracy that a sharper bound leaves to its terms in μ.
_SMOOTHING_SHARE = 0.05


def _sharp(statement: Statement, facts: Facts) -> Prescription:
    """Take the fewest iterations that μ → 0 allows with a margin, and then a μ that fits in it.

    With ℓ = 16(n + 2)μ the step is about that of μ = 0, and the floor is a multiple of μ².
    """
    names = {"L": "smoothness", "tau": "strong_convexity", "R": "radius", "gap0": "gap"}
    at = {"n": facts.n, "sigma": facts.sigma}
    at |= {s.name: facts.known(names[s.name]) for s in statement.symbols if s.name in names}
    wanted = facts.accuracy ** (1 if facts.target == "gap" else 2) * facts.miss

    def values(count: int, mu: float) -> Values:
        own = at | {"k": count, "mu": mu, "ell": 16 * (facts.n + 2) * mu}
        return own | {"h": statement.prescribe("h", **own)}

    def bound(count: int, mu: float) -> float:
        return statement.evaluate(**values(count, mu))

    length = _value_radius(facts)
    count = _least_count(lambda k: bound(k, length * 1e-150) <= (1 - _SMOOTHING_SHARE) * wanted)
    mu = length / _least_count(lambda times: bound(count, length / times) <= wanted)
    options = {"step": values(count, mu)["h"], "mu": mu}
    if any(symbol.name == "gamma0" for symbol in statement.parameters):
        options |= {"smoothness": at["L"]}
        options |= dict.fromkeys(["strong_convexity", "gamma0"], at["tau"]) if "tau" in at else {}
    return Prescription(count, 2 * count, options)


def _rs(statement: Statement, facts: Facts) -> Prescription:
    at = _gap_target(facts) | {"L0": facts.known("lipschitz")}
    count, step, mu = _prescribed(statement, at, "N", "h", "mu")
    return Prescription(int(count), 2 * int(count), {"step": step, "mu": mu})


def _averaged_ss(_statement: Statement, facts: Facts) -> Prescription:
    """Theorem 7 has the bound of Theorem 6, and so its parameters. The mean takes in x_N too."""
    count, _, options, _ = _rs(bounds.get("nesterov2011.eq47"), facts)
    return Prescription(count + 1, 2 * (count + 1), options)


def _on_the_sphere(facts: Facts) -> Values:
    law = bounds.get("bergou2020.lem3.4.sphere").prescribe("mu", n=facts.n)
    return {"mu": law, "L": facts.known("smoothness"), "gap0": facts.known("gap")}


def _stp_gap(statement: Statement, facts: Facts) -> Prescription:
    at = _on_the_sphere(facts) | {"eps": facts.accuracy * facts.miss}
    at |= {"R0": facts.known("level_radius"), "lam": facts.strong_convexity or 0}
    count, mu = _prescribed(statement, at, "K", "t")
    options = {"rule": "finite-difference", "smoothness": at["L"], "mu": mu}
    return Prescription(int(count), 3 * int(count), options)


def _stp_gradient(statement: Statement, facts: Facts) -> Prescription:
    at = _on_the_sphere(facts) | {"eps_g": facts.accuracy * facts.miss}
    step, count = _prescribed(statement, at, "alpha", "K")
    return Prescription(int(count), 2 * int(count), {"rule": "constant", "step": step})


def _value_radius(facts: Facts) -> float:
    """Return the distance over which the curvature L makes up the gap, which is D_f."""
    return math.sqrt(2 * facts.known("gap") / facts.known("smoothness"))


def _direct_search(statement: Statement, facts: Facts) -> Prescription:
    """Take ρ = Lα²/2, which makes ω greatest, and a first step with ρ as large as the gap."""
    L, gap, polled = facts.known("smoothness"), facts.known("gap"), Coordinate()
    step, shrink = _value_radius(facts), 0.5
    at = {"nu": L, "gap0": gap, "eps": facts.accuracy, "R": facts.level_radius or math.inf}
    at |= {"C": L / 2, "p": 2, "gamma": 1, "beta1": shrink, "beta2": shrink}
    at |= {"cm": polled.cosine_measure(facts.n), "m": polled.size(facts.n), "d_min": 1, "d_max": 1}
    at |= dict.fromkeys(["alpha0", "alpha_k0", "M"], step)
    calls = statement.evaluate(statement.claims[-1].name, **at)
    count = max(math.ceil((calls - 1) / at["m"]), 0)
    options = {"step": step, "forcing": L / 2, "expansion": 1.0, "contraction": shrink}
    return Prescription(count, count * polled.size(facts.n), options)


def _random_stop(facts: Facts) -> Values:
    """Return Ghadimi and Lan's constants, with the D̃ that makes their bounds least."""
    L = facts.known("smoothness")
    distance = facts.known("radius") if facts.target == "gap" else _value_radius(facts)
    at = {"n": facts.n, "L": L, "sigma": facts.sigma}
    return at | dict.fromkeys(["D", "D_f", "D_X"], distance)


def _rsgf(statement: Statement, facts: Facts) -> Prescription:
    at = _random_stop(facts)
    # The bound on the gradient is one on ‖∇f‖²/L.
    wanted = facts.accuracy if facts.target == "gap" else facts.accuracy**2 / at["L"]
    count = _least_count(lambda N: statement.evaluate(**at, N=N) <= wanted * facts.miss)
    step, mu = _prescribed(statement, at | {"N": count}, "gamma", "mu")
    return Prescription(count, 2 * count, {"step": step, "mu": mu})


def _two_phase(statement: Statement, facts: Facts) -> Prescription:
    at = _random_stop(facts) | {"eps": facts.accuracy**2, "Lambda": 1 - facts.known("confidence")}
    names = ("S", "N", "T", "calls", "gamma", "mu")
    candidates, count, samples, calls, step, mu = _prescribed(statement, at, *names)
    options = {"step": step, "mu": mu, "candidates": int(candidates), "samples": int(samples)}
    return Prescription(int(count), int(calls), options)


def _directional(statement: Statement, facts: Facts) -> Prescription:
    """Use the Euclidean set-up, and the t for the largest error that the corollary tolerates."""
    L = facts.known("smoothness")
    at = _gap_target(facts) | {"L2": L, "sigma": facts.sigma, "p": 2, "k": 0}
    at["Theta"] = at["R"] ** 2 / 2
    tolerated = partial(statement.prescribe, "Delta", **at)
    if facts.delta > (most := tolerated()):
        reason = f"tolerates delta up to {most:.3g} at this accuracy"
        raise NoPlanError(reason, _floor(lambda eps: tolerated(eps=eps * facts.miss), facts))
    names = ("rho", "N", "m", "Delta", "t", "alpha")
    _, count, batch, _, mu, step = _prescribed(statement, at, *names)
    options = {"step": step, "mu": mu, "batch": int(batch), "smoothness": L}
    return Prescription(int(count), 2 * int(batch) * int(count), options)


def _floor(tolerated: Callable[[float], float], facts: Facts) -> float:
    """Return the least accuracy, to three digits and rounded up, that tolerates the error."""
    if tolerated(1e30 * facts.accuracy) < facts.delta:
        return math.inf
    times = _least_count(lambda k: tolerated(k * facts.accuracy / 1000) >= facts.delta)
    return float(f"{times * facts.accuracy / 1000 * 1.005:.3g}")


class Rule(NamedTuple):
    """A theorem that gives a method a plan."""

    method: str
    theorem: str
    target: Target
    output: Output
    prescribe: Callable[[Statement, Facts], Prescription]


# Of a method's rules, the one that asks the least of the function comes first.
RULES = (
    Rule("rg", "nesterov2011.eq58", "gap", "best", _rg),
    Rule("rg", "nesterov2011.eq59", "gap", "best", _rg),
    Rule("fg", "nesterov2011.eq63", "gap", "best", _fg),
    Rule("fg", "nesterov2011.thm9", "gap", "best", _fg_strong),
    Rule("rs", "nesterov2011.eq47", "gap", "best", _rs),
    Rule("stp", "bergou2020.thm5.5", "gap", "best", _stp_gap),
    Rule("stp", "bergou2020.thm6.3", "gap", "best", _stp_gap),
    Rule("rsgf", "ghadimi2013.cor3.3.convex", "gap", "method", _rsgf),
    # These two bound the mean gap of the iterates, and so by convexity the gap at their mean.
    Rule("md-sa-gf", "ghadimi2013.cor3.3.convex", "gap", "method", _rsgf),
    Rule("md-sa-gf", "nesterov2011.thm7", "gap", "method", _averaged_ss),
    Rule("ardfds", "gorbunov2020.cor2.3", "gap", "method", _directional),
    Rule("rdfds", "gorbunov2020.cor2.10", "gap", "method", _directional),
    Rule("rsgf", "ghadimi2013.cor3.3.nonconvex", "gradient", "method", _rsgf),
    Rule("2-rsgf", "ghadimi2013.thm3.4.complexity", "gradient", "method", _two_phase),
    Rule("stp", "bergou2020.thm4.2", "gradient", "some-iterate", _stp_gradient),
    Rule("direct-search", "dodangeh2014.thm3.2", "gradient", "some-iterate", _direct_search),
    Rule("direct-search", "dodangeh2014.cor4.1", "gradient", "some-iterate", _direct_search),
    Rule("rg", "sharp.rg.convex", "gap", "best", _sharp),
    Rule("rg", "sharp.rg.strong", "gap", "best", _sharp),
    Rule("fg", "sharp.fg.convex", "gap", "best", _sharp),
    Rule("fg", "sharp.fg.strong", "gap", "best", _sharp),
    Rule("rg", "sharp.rg.nonconvex", "gradient", "some-iterate", _sharp),
    Rule("rsgf", "sharp.rsgf", "gradient", "method", _sharp),
)
