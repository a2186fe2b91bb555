"""Direct search and the two-point method, with the settings of the paper's section 6.

The theorems on direct search hold for every choice of its parameters, so they prescribe none.
"""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from bounds.nesterov2011.smooth import MU_58
from bounds.numeric import evaluate
from zoverify.core.inputs import InputError, require_choice, require_positive
from zoverify.estimators.spanning_sets import spanning_set
from zoverify.methods.direct_search import DirectSearch, Polling, Search, gaussian_trial
from zoverify.methods.steps import Steps
from zoverify.methods.two_point_gaussian import Law, TwoPointGaussian
from zoverify.problems.problem import Problem

ACCURACY = 2.0**-16
SEARCHES: dict[str, Search | None] = {"none": None, "gaussian": gaussian_trial}


def largest_mu(n: int, smoothness: float) -> float:
    """Return the λ_max of (32), which is Nesterov's μ for the accuracy 2⁻¹⁶."""
    return float(evaluate(MU_58, {"n": n, "L1": smoothness, "eps": ACCURACY}))


def direct_search(
    problem: Problem,
    _iterations: int,
    *,
    step: float = DirectSearch.alpha0,
    forcing: float = DirectSearch.C,
    power: float = DirectSearch.p,
    contraction: float | Sequence[float] = DirectSearch.beta2,
    expansion: float = DirectSearch.gamma,
    max_step: float = DirectSearch.M,
    directions: str | ArrayLike = "coordinate",
    polling: Polling = DirectSearch.polling,
    search: str | Search | None = None,
) -> DirectSearch:
    """Return Algorithm 3.1; `DirectSearch` describes the options.

    `contraction` is β or the pair (β₁, β₂). `directions` is ``coordinate``, ``minimal``,
    ``rotated`` or a matrix with one in each row. `search` is ``gaussian`` or a function.
    """
    problem.require_plain("direct-search")
    betas = contraction if isinstance(contraction, Sequence) else (contraction, contraction)
    if len(betas) != 2:
        raise InputError(f"contraction must be a number or a pair, not {contraction!r}")
    if search is not None and not callable(search):
        require_choice("search step", search, SEARCHES)
        search = SEARCHES[search]
    chosen = spanning_set(directions)
    return DirectSearch(
        step, forcing, power, betas[0], betas[1], expansion, max_step, chosen, polling, search
    )


def two_point_gaussian(
    problem: Problem,
    _iterations: int,
    *,
    step: float | None = None,
    mu: float | None = None,
    smoothness: float | None = None,
    radius: float | None = None,
    mu_decay: float = 1.0,
    directions: Law = "sphere",
) -> TwoPointGaussian:
    """Return Algorithm 6.2, with the step 1/ν and the differences of (35).

    `mu` is the first λ₁. Then λ₁ = mu/(k + 1)^d and λ₂ = mu/(n(k + 1)^d)², where d is `mu_decay`.
    At the paper's d = 1, rounding swamps the differences after some thousands of iterations.
    Gaussian directions are √n times longer, and take the step 1/((n + 2)ν).
    """
    problem.require_plain("two-point-gaussian")
    n = problem.n
    if step is None or mu is None:
        given = problem.smoothness if smoothness is None else smoothness
        nu = problem.known(given, "a Lipschitz gradient (or the option 'smoothness')")
        require_positive("smoothness", nu)
        if step is None:
            step = 1 / nu if directions == "sphere" else 1 / ((n + 2) * nu)
        if mu is None:
            r0 = (problem.radius or 1.0) if radius is None else radius
            require_positive("radius", r0)
            mu = largest_mu(n, nu) * r0
    require_positive("mu", mu)
    require_positive("mu_decay", mu_decay, or_zero=True)
    offsets, mus = Steps(mu, mu_decay), Steps(mu / n**2, 2 * mu_decay)
    return TwoPointGaussian(Steps(step), offsets, mus, directions)


METHODS = {"direct-search": direct_search, "two-point-gaussian": two_point_gaussian}
