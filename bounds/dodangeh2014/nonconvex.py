"""Section 3: direct search on any smooth function."""

from bounds.dodangeh2014.constants import (
    OPENING,
    claim,
    log_beta2,
    omega,
    omega1,
    omega_g,
    p_hat,
    q,
)
from bounds.dodangeh2014.errata import GAP_IN_THE_OPEN_SET
from bounds.dodangeh2014.symbols import (
    PLAIN,
    SMOOTH_AT_POLL_POINTS,
    SMOOTH_ON_SEGMENTS,
    STEP_RULE,
    M,
    alpha,
    alpha_k0,
    beta1,
    cm,
    d_max,
    d_min,
    eps,
    gap0,
    m,
    nu,
    p,
    rho,
    statement,
)
from bounds.notation import GRADIENT, NUMBER, VALUE
from bounds.statement import Statement
from bounds.traits import BOUNDED_BELOW, SMOOTH

ITERATIONS = r"\min \{k : \|\nabla f(x_k)\| \leq \epsilon\}"
EVALUATIONS = r"\#\{\text{evaluations until } \|\nabla f(x_k)\| \leq \epsilon\}"
LOCAL_NU = (
    "Global smoothness is our hypothesis: the paper asks for ν only on an open set that contains "
    "the level set of x₀. That is enough, since (4) needs a segment only until it leaves that set."
)
_AT_FAILURE = r"\|\nabla f(x_k)\|"


def _without_segments(corrected: Statement) -> Statement:
    return corrected.as_printed(
        "The usual proof integrates ∇f from xₖ to a poll point, but ν is only asked to hold around "
        "the poll points themselves, and f may bend sharply in between.",
        "The open set must contain the segments from xₖ to the poll points.",
        hypotheses=[
            SMOOTH_AT_POLL_POINTS if hypothesis is SMOOTH_ON_SEGMENTS else hypothesis
            for hypothesis in corrected.hypotheses
        ],
        erratum=GAP_IN_THE_OPEN_SET,
    )


lem3_1 = statement(
    "dodangeh2014.lem3.1",
    "steps go to zero",
    [claim(r"\sum_{j < k \text{ successful}} \rho(\alpha_j)", "<=", gap0, VALUE)],
    [BOUNDED_BELOW, *PLAIN],
    where="Lemma 3.1",
    note="This is the finite form. It leaves finitely many successes above any step size, and so "
    "failures must drive the step size to zero.",
)

thm3_1 = statement(
    "dodangeh2014.thm3.1",
    "the gradient at a failed poll",
    [claim(_AT_FAILURE, "<=", (nu / 2 * alpha * d_max + rho / (alpha * d_min)) / cm, GRADIENT)],
    [SMOOTH_ON_SEGMENTS, *PLAIN],
    where="Theorem 3.1, (4)",
    note="Iteration k is unsuccessful.",
)
thm3_1_printed = _without_segments(thm3_1)

# Until the target is met, a success after k₀ gains ωε^p̂, and no step size falls below this.
_LEAST_STEP = beta1 * (omega_g * eps) ** (1 / q)
_COUNT = (
    OPENING + (1 + omega1) * gap0 / (omega * eps**p_hat) - log_beta2(1 + alpha_k0 / _LEAST_STEP)
)

thm3_2 = statement(
    "dodangeh2014.thm3.2",
    "complexity without convexity",
    [
        claim(ITERATIONS, "<=", _COUNT, NUMBER, "iterations"),
        claim(EVALUATIONS, "<=", 1 + m * _COUNT, NUMBER, "evaluations"),
    ],
    [SMOOTH, BOUNDED_BELOW, *PLAIN, *STEP_RULE, p > 1, eps < 1],
    where="Theorem 3.2",
    note="The paper gives only the orders. These constants follow from (8), (17) and the proof of "
    "Lemma 4.4. M is no further assumption, since sufficient decrease bounds the step sizes. "
    + LOCAL_NU,
)

cor3_1 = statement(
    "dodangeh2014.cor3.1",
    "the gradient at a failed poll, with bounded steps",
    [claim(_AT_FAILURE, "<=", alpha**q / omega_g, GRADIENT)],
    [*thm3_1.hypotheses, p > 1, alpha <= M],
    where="Corollary 3.1, (5)",
    note=thm3_1.note,
)
cor3_1_printed = _without_segments(cor3_1)
