"""The SPSA of nevergrad. Its exponents are fixed, so its estimate is audited."""

import nevergrad as ng
import numpy as np


def spsa_gradient(f, x, mu, rng):
    """Ask and tell one pair of points. The third ask takes the step, of a known gain."""
    optimiser = ng.optimizers.SPSA(len(x))
    optimiser.parametrization.random_state = np.random.RandomState(rng.integers(2**32))
    optimiser.c = mu
    for _ in range(2):
        candidate = optimiser.ask()
        optimiser.tell(candidate, f(x + candidate.value))
    optimiser.ask()
    return -optimiser.t / (optimiser.a / (2 + optimiser.A) ** 0.602)


def later_perturbation():
    """Take the first step on a line of slope 1, on which a central difference is exact."""
    optimiser = ng.optimizers.SPSA(1)
    for _ in range(2):
        candidate = optimiser.ask()
        optimiser.tell(candidate, float(candidate.value[0]))
    optimiser.ask()
    slope = -optimiser.t[0] / (optimiser.a / (2 + optimiser.A) ** 0.602)
    assert np.isclose(slope, 2**0.101), "it no longer departs"
    return (
        f"Without zoverify: on f(x) = x the first step uses a slope of {slope:.4f}, which is "
        "2^0.101. The step is taken at the next `ask`, so the difference of iteration k is divided "
        "by the perturbation of iteration k + 1, and multiplied by that iteration's gain. The "
        "factor is ((k + 2)/(k + 1))^0.101, which is under 1.01 from the eleventh iteration on."
    )


CONFIRMED = {"SPSA": later_perturbation}
AUDITS = {"SPSA": (spsa_gradient, {"like": "rademacher-central"})}
