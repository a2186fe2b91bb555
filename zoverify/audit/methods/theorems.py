"""Each method's theorem, as far as the point that a run returns can test it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bounds import Statement, Trait
from bounds.bergou2020 import descent as stp_descent
from bounds.bergou2020 import nonconvex as stp_nonconvex
from bounds.bergou2020.laws import sphere
from bounds.bergou2020.symbols import NORMALISED_LAW
from bounds.dodangeh2014 import convex as direct_search
from bounds.ghadimi2013 import rsgf
from bounds.gorbunov2020 import accelerated as ardfds
from bounds.gorbunov2020 import plain as rdfds
from bounds.gorbunov2020.symbols import MEAN_SMOOTH_SAMPLES
from bounds.nesterov2011.accelerated import thm9
from bounds.nesterov2011.smooth import thm8_strong
from bounds.numeric import evaluate
from zoverify.audit.judging import Judge
from zoverify.audit.methods.schemes import SCHEMES, smoothness
from zoverify.audit.methods.trials import Trial
from zoverify.core.arrays import Array, dot, norm
from zoverify.estimators.spanning_sets import Coordinate
from zoverify.evidence.axes import Parameters
from zoverify.evidence.instances import traits_of
from zoverify.evidence.measurements import Pathwise
from zoverify.harness.results import Finding
from zoverify.problems.problem import Field
from zoverify.tuning.nesterov2011 import symbols as nesterov_symbols

# The quantity as a function of the output, and the values of the symbols.
Reading = tuple[Field, dict[str, float]]


class Theorem(NamedTuple):
    """A statement, how a trial is read for it, its cases, and the paper's traits that they have.

    One that is `pathwise` is about every run, and the others about the mean.
    """

    statement: Statement
    read: Callable[[Trial], Reading]
    cases: Sequence[Parameters]
    traits: Sequence[Trait] = ()
    pathwise: bool = False

    def judge(self, trial: Trial, judge: Judge) -> Iterator[Finding]:
        """Hold the quantity to the bound."""
        (quantity, at), samples = self.read(trial), trial.samples()
        traits = {*traits_of(trial.problem), *self.traits}

        def measured(x: Array) -> Array:
            return quantity(x - trial.shift)

        if self.pathwise:
            seen = Pathwise(measured(samples.first(samples.block)), at=at, traits=traits)
            yield judge.claim(self.statement, seen)
        else:
            yield judge.bound(self.statement, samples, measured, at, traits)


def _rg(trial: Trial) -> Reading:
    at = {"N": trial.iterations, "mu": float(trial.case["mu"])}
    return trial.problem.gap, nesterov_symbols(trial.problem) | at


def _fg(trial: Trial) -> Reading:
    gap, at = _rg(trial)
    return gap, at | {"tau": 0.0, "gamma0": at["L1"]}


def _stp_symbols(trial: Trial) -> dict[str, float]:
    problem, step = trial.problem, float(trial.case["step"])
    return {
        "L": smoothness(problem),
        "mu": sphere.prescribe("mu", n=problem.n),
        "alpha": step,
        "alpha0": step,
        "gap0": float(problem.gap(problem.x0)),
        "grad": float(norm(problem.gradient(problem.x0))),
        "K": trial.iterations,
    }


def _stp_step(trial: Trial) -> Reading:
    at = _stp_symbols(trial)
    promised = at["gap0"] + at["L"] / 2 * at["alpha"] ** 2
    return lambda x: np.maximum(promised - trial.problem.gap(x), 0.0), at


def _stp_gradient(trial: Trial) -> Reading:
    """Read the last gradient, which is at least the least one that the theorem is about."""
    at = _stp_symbols(trial)
    at_one = float(evaluate(stp_nonconvex.ITERATIONS_4_1, at | {"eps_g": 1}))
    eps = math.sqrt(at_one / trial.iterations)
    return lambda x: norm(trial.problem.gradient(x)), at | {"eps_g": eps}


def _rsgf_gap(trial: Trial) -> Reading:
    problem, step, N = trial.problem, float(trial.case["step"]), trial.iterations
    L = smoothness(problem)
    return problem.gap, {
        "n": problem.n,
        "L": L,
        "D_f": math.sqrt(2 * float(problem.gap(problem.x0)) / L),
        "D_X": problem.radius,
        "mu": float(trial.case["mu"]),
        "sigma": 0,
        "largest": step,
        "sum1": N * step,
        "sum2": N * step**2,
    }


def _rsgf_gradient(trial: Trial) -> Reading:
    gradient, at = trial.problem.gradient, _rsgf_gap(trial)[1]
    return lambda x: dot(gradient(x), gradient(x)) / at["L"], at


def _gorbunov(trial: Trial) -> Reading:
    problem = trial.problem
    return problem.gap, {
        "n": problem.n,
        "p": 2,
        "rho": ardfds.thm2_2.prescribe("rho", n=problem.n, p=2),
        "L2": smoothness(problem),
        "Theta": problem.radius**2 / 2,
        "N": trial.iterations,
        "t": float(trial.case["mu"]),
        "m": 1,
        "sigma": 0,
        "Delta": 0,
    }


def _direct_search(trial: Trial) -> Reading:
    """Read a run whose steps never grow, so that its first failed poll still has the step α₀."""
    problem = trial.problem
    step, forcing, beta = (float(trial.case[k]) for k in ("step", "forcing", "contraction"))
    gap0 = float(problem.gap(problem.x0))
    return problem.gap, {
        **dict.fromkeys(("alpha0", "alpha_k0", "M"), step),
        **dict.fromkeys(("beta1", "beta2"), beta),
        **dict.fromkeys(("gamma", "d_min", "d_max"), 1.0),
        "nu": smoothness(problem),
        "R": problem.known(problem.level_radius, "bounded level sets")(gap0),
        "cm": Coordinate().cosine_measure(problem.n),
        "C": forcing,
        "p": 2,
        "gap0": gap0,
        "k": trial.iterations,
        # The latest that it can be, by (17).
        "k0": math.ceil(gap0 / (forcing * step**2)),
    }


def theorems(name: str) -> list[Theorem]:
    """Return a method's theorems, in runs long enough for the bound to be below the start."""
    case = SCHEMES[name].case
    if name == "spsa":
        return []
    if name in ("rg", "fg"):
        cases = [case("sphere", 2, 48, mu=0.01), case("rippled-bowl", 4, 96, mu=0.01)]
        return [Theorem(thm8_strong, _rg, cases) if name == "rg" else Theorem(thm9, _fg, cases)]
    if name == "stp":
        first_steps = [case("sphere", 2, 1), case("sines", 8, 1)]
        runs = [case("sines", 2, 64), case("huber", 4, 96)]
        return [
            Theorem(stp_descent.lem3_5, _stp_step, first_steps, [NORMALISED_LAW]),
            Theorem(stp_nonconvex.thm4_1, _stp_gradient, runs, [NORMALISED_LAW]),
        ]
    if name == "rsgf":
        return [
            Theorem(rsgf.thm32_nonconvex, _rsgf_gradient, [case("sines", 2, 128, mu=0.01)]),
            Theorem(rsgf.thm32_convex, _rsgf_gap, [case("sphere", 2, 96, mu=0.01)]),
        ]
    if name in ("ardfds", "rdfds"):
        # RDFDS would need 6,000 iterations for that, so its bound only rules out divergence.
        statement = ardfds.thm2_2 if name == "ardfds" else rdfds.thm2_9
        cases = [case("rippled-bowl", 8, 320, mu=0.01)]
        return [Theorem(statement, _gorbunov, cases, [MEAN_SMOOTH_SAMPLES])]
    cases = [case("sphere", 2, 64, expansion=1.0), case("rippled-bowl", 3, 128, expansion=1.0)]
    return [Theorem(direct_search.thm4_1, _direct_search, cases, pathwise=True)]
