"""The paper's one defect."""

from bounds.errata import Erratum

SPHERE = Erratum(
    title="Lemma 3.4(1): the constant for the sphere is half its true value",
    grade="substantive",
    claim="If s is uniform on the unit sphere of ℝⁿ, then E|⟨g, s⟩| ~ ‖g‖₂/√(2πn), which is (3.3). "
    "Appendix A derives this from an exact value, ‖g‖₂ (2p)!/(2^(2p+1) (p!)²) for n = 2p + 1.",
    example="Take n = 3 and g = (1, 0, 0). Then ⟨g, s⟩ is uniform on [−1, 1], so E|⟨g, s⟩| = 1/2, "
    "and Appendix A gives 1/4. The factor is 2 for every n ≥ 2, so √n E|⟨g, s⟩|/‖g‖₂ tends to "
    "√(2/π) ≈ 0.798, and not to 1/√(2π) ≈ 0.399.",
    step="Appendix A, item 1, slices the sphere at a fixed s₁ and gives the slice the radius "
    "1 − s₁². Its radius is √(1 − s₁²), and the surface element has a further factor 1/√(1 − s₁²). "
    "The integrand is therefore |s₁|(1 − s₁²)^((n−3)/2), not |s₁|(1 − s₁²)^(n−2), and the integral "
    "is 2/(n − 1), not 1/(n − 1).",
    repair="E|⟨g, s⟩| = ‖g‖₂ Γ(n/2)/(√π Γ((n + 1)/2)) ~ ‖g‖₂ √(2/(πn)), in line with (3.4) for "
    "normal directions. The error is on the safe side: the printed value is a valid μ_D, and every "
    "theorem stands with it. The true value divides the iteration counts for the sphere, with "
    "their best steps, by 4.",
)
