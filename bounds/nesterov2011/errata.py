"""The paper's defects, each as a note to its author."""

from bounds.errata import Erratum

HELD_ON_A_KINK = Erratum(
    title="Theorem 5 and (43): projection can hold the iterates on a kink",
    grade="substantive",
    claim=(
        "Let f be convex and L₀-Lipschitz, Q closed and convex, and f differentiable at x₀. Then "
        "RS₀ has Σ hₖ(φₖ − f*) ≤ ½‖x₀ − x*‖² + ½(n + 4)L₀² Σ hₖ², with sums over k = 0 … N (41). "
        "With the step (42), E f(x̂_N) − f* ≤ L₀R√((n + 4)/(N + 1)) (43)."
    ),
    example=(
        "Let n = 60 and B = I, and split a point into halves x and y. Take the box "
        "C = [−0.0001, 0.0001]³⁰, the set Q = ℝ³⁰ × C, which has an interior, and "
        "f(x, y) = 0.6‖x‖ + 0.8 dist(y, C), so that L₀ = 1 and f* = 0. Start at ‖x‖ = 1, y = 0, "
        "where f is differentiable, with x* = 0 and R = 1. For N = 1023 the step (42) is 1/256. "
        "The right sides of (41) and (43) are 1 and 1/4. By simulation the left sides are "
        "2.34 and 0.445, with standard errors of 0.006 and 0.002."
    ),
    step=(
        "The proof says that f is differentiable at xₖ with probability one, and applies (33). "
        "But projection puts xₖ on the boundary of Q with positive probability, and f may have "
        "kinks there. In the example, almost every step ends with y at or near a corner of C, "
        "where E‖g₀‖² is of the order n²L₀²."
    ),
    repair=(
        "Assume that Q = E, or that f is differentiable on Q. Without either, (41) holds with "
        "n(n + 2) for n + 4, since ‖g₀‖ ≤ L₀‖u‖²; the same change carries over to (42)–(45)."
    ),
)

SMOOTHING_ERROR_LEFT_OUT = Erratum(
    title="After (69): ρ(h) leaves out the smoothing error",
    grade="edge-case",
    claim=(
        "With μ = ε/(√n L₀) and a constant step h, the right side of (69) is at most "
        "ρ(h) = L₀R/((N + 1)h) + hn(n + 4)²L₀⁴/ε. So with the step h*, the mean of "
        "E‖∇f_μ(xₖ)‖² over k = 0 … N is at most ρ(h*) = 2√(n(n + 4)²L₀⁵R/(ε(N + 1)))."
    ),
    example=(
        "Take n = 1, f(x) = max(x, 0), x* = 0, x₀ = R = 0.0001, ε = 1 and N = 0. Then L₀ = μ = 1 "
        "and ρ(h*) = 0.1. But ∇f_μ is the normal distribution function, so ‖∇f_μ(x₀)‖² > 1/4."
    ),
    step=(
        "It uses f_μ(x₀) − f* ≤ L₀R. That holds for f(x₀) − f*, and by (19) f_μ(x₀) may exceed "
        "f(x₀) by up to ε."
    ),
    repair=(
        "Write L₀R + ε for L₀R, in ρ and in h*. With h* as printed, ρ(h*) is too small by at most "
        "the factor 1 + ε/(2L₀R), so this matters only for ε of the order of L₀R or more."
    ),
)
