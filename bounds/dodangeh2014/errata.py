"""The paper's defects, each once."""

from bounds.errata import Erratum

TARGET_MET_EARLY = Erratum(
    title="Theorem 4.2: the bound can be negative",
    grade="substantive",
    claim="Under Assumption 4.2, Algorithm 3.1 takes at most κ₃ε^(1−p̂) + κ₄ iterations to reduce "
    "the norm of the gradient below ε ∈ (0, 1).",
    example="Take f(x) = x²/2 on ℝ, x₀ = 1, D = {1, −1}, no search step, ρ(α) = α²/2, α₀ = 0.1, "
    "β₁ = β₂ = 0.999, γ = 1 and ε = 0.5, so that ν = R = 1. The iterates are 1, 0.9, 0.8, …, and "
    "the gradient is first below ε after 6 iterations. But κ₃/ε = 2007.0 and κ₄ = −2199.4, so the "
    "bound is −192.4. A start that already meets ε breaks it with an ordinary β too: "
    "x₀ = α₀ = 0.001 and β₁ = β₂ = 1/2 give −4.05.",
    step="The proof applies Lemmas 4.3 and 4.4, which assume that ‖∇f‖ > ε at the first "
    "unsuccessful iteration k₀. The theorem does not, and in both examples ε is met before k₀. The "
    "logarithms to the base β₂ in Lemma 4.4 then add up to a negative number, which grows without "
    "limit in size as β₂ tends to 1.",
    repair="Assume that ‖∇f‖ > ε at iteration k₀. Otherwise the count is at most k₀, which (17) "
    "bounds by (f(x₀) − f*)/(Cα₀ᵖ). The larger of the two bounds always holds, and the orders in "
    "Theorem 4.2 and Corollary 4.1 are unchanged.",
)

TABLE_1 = Erratum(
    title="Table 1: an iteration appears to be counted as n evaluations",
    grade="substantive",
    claim="Table 1 gives the number of function evaluations that Algorithm 6.1 needs to reach each "
    "accuracy on the quadratic (34), as the mean of 20 runs from x₀ = 0.",
    example="Take n = 16, the accuracy 2⁻¹⁶, λ from (32) with ε = 2⁻¹⁶, and the step (33). The "
    "paper does not state ν; let it be the largest eigenvalue, 2 + 2cos(π/17). Runs take about "
    "38,500 iterations on average, and so 77,000 evaluations. The table has 615,513, which is 16 "
    "times the iterations. Its rows for n = 2, 4, 8 and 16 are 1, 2, 4 and 8 times ours.",
    step="No proof is involved. An iteration of Algorithm 6.1 evaluates f twice, whatever n is. "
    "That the table counts n is an inference from its numbers, all 32 of which fit it.",
    repair="Multiply each row by 2/n. Direct search is still the cheaper method, but for n = 16 "
    "and the accuracy 2⁻¹⁶ by a factor of 6, and not of 49.",
)

GAP_IN_THE_OPEN_SET = Erratum(
    title="Theorem 3.1 and Corollary 3.1: the open set must contain the segments",
    grade="edge-case",
    claim="If ∇f is ν-Lipschitz in an open set that contains all the poll points, then at an "
    "unsuccessful iteration ‖∇f(xₖ)‖ obeys (4), and with bounded step sizes (5).",
    example="Take f(x) = 5x² for |x| ≤ 0.1 and |x| − 0.05 beyond, xₖ = 0.1, D = {1, −1}, αₖ = 1 "
    "and ρ(α) = α²/100. Both poll points, −0.9 and 1.1, are worse than xₖ. On the open set "
    "(−1, −0.8) ∪ (1, 1.2), f′ is Lipschitz with ν = 10/9. Then (4) and (5) both give "
    "5/9 + 1/100, but f′(xₖ) = 1.",
    step="The paper quotes the theorem and gives no proof. The usual one integrates ∇f from xₖ to "
    "a poll point, and an open set that is not convex need not contain that segment.",
    repair="Let the open set contain the segments from xₖ to the poll points. It may instead "
    "contain the level set of xₖ, so the later results are not affected.",
)

STRICT_BEFORE_A_SUCCESS = Erratum(
    title="Lemma 5.1: < for ≤",
    grade="edge-case",
    claim="The strict inequalities (28) and (29) hold for every k ≥ k₀.",
    example="Take f(x) = x²/2 on ℝ, x₀ = 1, D = {1, −1}, no search step, ρ(α) = α²/2 and α₀ = 8. "
    "The first poll fails, so k₀ = 0. At k = 0 and k = 1, (28) reads 1/2 < 1/2 and (29) reads "
    "1 < 1.",
    step="The proof applies a strict inequality once for each success since k₀, and there may "
    "have been none.",
    repair="Write ≤, or require a success since k₀.",
)
