"""Faulty estimators whose calls cannot be read, so that only statistics catch them."""

from tests.audit.faulty_estimators import (
    GAUSSIAN,
    RANKED,
    ROWS,
    by_rows,
    central,
    then,
    two_directions,
    with_mu,
)


def unread(estimator):
    """Return code that also tries more points than can be told apart."""

    def crowded(f, x, mu, rng):
        g = estimator(f, x, mu, rng)
        f(x + mu * rng.standard_normal((x.shape[-1] + 7, *x.shape)))
        return g

    return crowded


FAULTY = {
    "unread, 5% too long": (
        unread(then(lambda g: 1.05 * g, by_rows)),
        ROWS,
        "mean",
        r"mean is 1\.0[3-7] ×",
    ),
    "unread, no slope": (unread(two_directions), GAUSSIAN, "mean", "no part along the gradient"),
    "unread, central": (unread(central()), GAUSSIAN, "law", "behaves like gaussian-central"),
    "unread, a batch of one": (
        unread(by_rows),
        ROWS | {"batch": 4},
        "second-moment",
        "for a batch of 4",
    ),
    "unread, mu ignored": (
        unread(with_mu(lambda _: 1e-4)),
        GAUSSIAN,
        "bias",
        "of order 0 in mu, where 1 is",
    ),
    "unread, no bias": (unread(two_directions), GAUSSIAN, "bias", "there is no bias"),
    "unread, far too long": (
        unread(then(lambda g: 3 * g)),
        GAUSSIAN,
        "nesterov2011.thm4.forward",
        "breaks",
    ),
    "unread ranks": (
        lambda f, x, mu, rng: rng.standard_normal(len(x)),
        RANKED,
        "mean",
        "cannot be read",
    ),
}
