"""Notes for the authors: one entry of Table 3, and one way to misread section 2.1."""

from bounds.errata import Erratum

TABLE_3 = Erratum(
    "Table 3: the power of n in the batch size for p = 1",
    "substantive",
    claim="For p = 1, and up to constants and logarithms, ARDFDS takes "
    "N = min{(L₂Θ₁n/Δ)^(1/3), (L₂Θ₁n/Δ)^(1/4)} iterations with batches of "
    "m = min{σ²/(nL₂Δ), σ²/(n⁴L₂⁵Θ₁Δ³)^(1/4)}, and "
    "Nm = min{σ²(Θ₁/(n²L₂²Δ⁴))^(1/3), σ²/(nL₂Δ)} oracle calls. We read the table from a poor scan, "
    "so the exponent 4 should be checked against the original.",
    example="For n = 16, L₂ = Θ₁ = σ = 1 and Δ = 2⁻¹², the table gives N = 16 and m = 32, but "
    "Nm = 256. The two sides differ by the factor n^(1/4), which is neither a constant nor a "
    "logarithm.",
    step="Case b) before Corollary 2.4 takes m = Nσ²/(nL₂ε). With the table's N = (L₂Θ₁n/Δ)^(1/4) "
    "and ε = √(nL₂Θ₁Δ), that is σ²/(n⁵L₂⁵Θ₁Δ³)^(1/4), or 16 in the example.",
    repair="Write n⁵ for n⁴. The accuracy in Corollary 2.4 holds with either, since the printed "
    "batch is the larger; its count of oracle calls needs n⁵.",
)

PROX_IN_THE_PLANE = Erratum(
    "Section 2.1: the 1-norm prox-function in two dimensions",
    "reading",
    claim="If d is 1-strongly convex in the p-norm, then V[z](x) ≥ ½‖x − z‖ₚ², which is (2.1). For "
    "p = 1 the text then chooses d(x) = ½ exp(1) n^((κ−1)(2−κ)/κ) ln n ‖x‖_κ², with "
    "κ = 1 + 1/ln n, and names no range of n.",
    example="A reader might take this d to meet (2.1) for every n. For n = 2, z = (1, 0) and "
    "x = (1, 0.01), it has V[z](x) = 8.38e-6, while ½‖x − z‖₁² = 5e-5.",
    step="No step fails: (2.1) assumes strong convexity, and the theorems ask for n ≥ 8. For "
    "n = 2, κ is about 2.44, and with κ > 2 the function ‖x‖_κ² has no curvature across a "
    "coordinate axis.",
    repair="Add that this d is 1-strongly convex for n ≥ 3, where κ ≤ 2.",
)
