"""One edge case in the tail bounds, and one condition that is easy to misread."""

from bounds.errata import Erratum

ZERO_THRESHOLD = Erratum(
    title="(2.19), Lemma 2.3(a) and Theorem 2.4(a): a threshold of 0",
    grade="edge-case",
    claim="For every σ ≥ 0 and λ > 0, Prob{‖∇f(x_R)‖² ≥ λLB_N} ≤ 1/λ. Lemma 2.3(a) bounds "
    "Prob{‖Σζᵢ‖² ≥ λΣσᵢ²} by 1/λ, and (2.23) bounds Prob{‖∇f(x̄*)‖² ≥ 2(4LB_N + 3λσ²/T)} by "
    "(S + 1)/λ + 2^(−S).",
    example="Take f(x) = x²/2 on the line, with exact gradients (σ = 0), x₁ = 0, D̃ = 1 and N = 1. "
    "Then B_N = 0, and the event in (2.19) is 0 ≥ 0. Its probability is 1, and for λ = 2 the bound "
    "is 1/2. The same two numbers come from (2.23) with S = 2, T = 1 and λ = 12, and from "
    "Lemma 2.3(a) with N = 1, ζ₁ = 0, σ₁ = 0 and λ = 2.",
    step="Markov's inequality, Prob{X ≥ t} ≤ E X/t, is applied with t = 0.",
    repair="Write > for ≥ in the three events. Or assume that σ > 0 or f(x₁) > f*, and in the "
    "lemma that some σᵢ is positive. No complexity bound changes.",
)

SECOND_CONDITION = Erratum(
    title="Corollary 3.3: the second condition on μ does not replace (3.25)",
    grade="reading",
    claim="The corollary assumes (3.25), μ ≤ D_f/((n + 4)√(2N)). If, in addition, the problem is "
    "convex and μ ≤ D_X/√(n + 4), then (3.27) holds. This is true. Since D_f ≤ D_X, (3.25) implies "
    "the second condition, so a reader may take that one to be meant in its place.",
    example="Take f(x) = ‖x‖²/2 with n = 8, ‖x₁‖ = 1, σ = 0, D̃ = 1 and N = 1000, so that γ = 1/48. "
    "μ = 1/√12 meets the second condition, but not (3.25). Then E f(x_R) − f* = 0.1266, and the "
    "right side of (3.27) is 0.06. As N grows the first tends to 5/43, and the second to 0.",
    step="No step fails. With the second condition alone, the terms in μ² of (3.17) would not "
    "decrease with N.",
    repair="None is needed. A condition that is enough without (3.25) is μ ≤ D_X/√((n + 4)N).",
)
