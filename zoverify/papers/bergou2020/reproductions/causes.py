"""Why the profiles can differ from what the paper's text says, each with its measurement."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from zoverify.papers.bergou2020.reproductions.contest import Beats, Contest
from zoverify.papers.bergou2020.reproductions.solvers import (
    FIXED_STEPS,
    PAPER_BUDGET,
    TOLERANCES,
    solves_coarsely,
)
from zoverify.problems.mgh import mgh
from zoverify.problems.problem import Problem


def short_reach(contest: Contest) -> str:
    """Compare how far a fixed step can go with how far the minimisers are."""
    problems = [mgh(*instance) for instance in contest.bed]
    distances = np.array([p.radius for p in problems if p.x_star is not None])

    def reach(iterations: float) -> str:
        lengths = iterations * np.array(FIXED_STEPS)
        return ", ".join(f"{d:g} ({np.mean(distances > d):.0%})" for d in lengths)

    here = "" if contest.run.full else f"{reach(contest.budget.stp_iterations)} here, and "
    return (
        f"At the three tolerances, fixed steps of 0.1ε travel at most {here}"
        f"{reach(PAPER_BUDGET.iterations)} at the paper's size; in brackets is the share of the "
        f"{len(distances)} known minimisers that lie farther from the start."
    )


def _mean_curvature(problem: Problem) -> float:
    """Return the mean eigenvalue of the Hessian at the start, by differences of the gradient."""
    nudges = 1e-6 * np.eye(problem.n)
    change = problem.gradient(problem.x0 + nudges) - problem.gradient(problem.x0 - nudges)
    return float(np.trace(change)) / (2e-6 * problem.n)


def missing_smoothness(contest: Contest, solver: str) -> str:
    """Relate the failures of the finite-difference step to the L that section 7.2 leaves out."""
    curved = np.array([_mean_curvature(mgh(*instance)) >= 2 - 1e-6 for instance in contest.bed])
    solved = contest.at[TOLERANCES[0]].solved(solver)
    return (
        f"The step of {solver} is printed without Theorem 5.5's factor 1/L, so it overshoots and "
        "is rejected wherever the curvature along s is 2 or more. The mean curvature at the start "
        f"is that large on {curved.sum()} of {len(curved)} problems, and at ε = {TOLERANCES[0]:g} "
        f"it solves {solved[curved].sum()} of those."
    )


def polling(contest: Contest, claims: Sequence[Beats]) -> str:
    """Rerun DDS with complete polling, since the paper does not say which kind it has."""
    other = contest.entered({"dds-complete": ["DDS"]})

    def summary(of: Contest) -> str:
        best = ", ".join(f"{profiles.best('DDS').mean():.0%}" for profiles in of.at.values())
        ahead = sum(of.standing(claim) > 0 for claim in claims)
        return f"is best on {best} of the problems, and {ahead} of {len(claims)} claims lead"

    return (
        f"The paper does not say how DDS polls. Polling opportunistically it {summary(contest)}; "
        f"polling completely it {summary(other)}."
    )


def late_steps(contest: Contest, laws: Sequence[str]) -> str:
    """Give the decreasing step longer on the problems that only the fixed step solved."""
    coarse, iterations = contest.at[TOLERANCES[0]], round(FIXED_STEPS[0] ** -2)
    calls = [
        partial(solves_coarsely, law, contest.bed[i], iterations, contest.run.seed_for(law, i))
        for law in laws
        for i in np.flatnonzero(coarse.solved(f"{law}-fs") & ~coarse.solved(f"{law}-vs")).tolist()
    ]
    return (
        f"At ε = {TOLERANCES[0]:g}, the step 1/√(k + 1) takes {iterations:,} iterations to fall to "
        f"the fixed step. Given that many, it solves {sum(contest.run.map(calls))} of the "
        f"{len(calls)} cases that only the fixed step solved in {contest.budget}."
    )


def cut_short(contest: Contest, solver: str) -> str:
    """Show whether a solver is still gaining problems when the budget ends."""
    spent = np.array([profiles.costs[solver] for profiles in contest.at.values()])
    half = contest.budget.stp_iterations
    counts = [", ".join(map(str, (spent < limit).sum(axis=1))) for limit in (half, np.inf)]
    return (
        f"What is solved depends on the budget, here {contest.budget} (the paper has "
        f"{PAPER_BUDGET}): at the three tolerances {solver} solves {counts[0]} problems within "
        f"{half:,.0f} values, and {counts[1]} by the end."
    )
