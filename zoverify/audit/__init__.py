"""The same checks, aimed at someone else's estimator or optimiser."""

from collections.abc import Callable

from zoverify.audit.checklist import Audit, Subject
from zoverify.audit.estimators.checks import estimator_audit
from zoverify.audit.estimators.kinds import KINDS
from zoverify.audit.methods.checks import method_audit
from zoverify.audit.methods.schemes import SCHEMES
from zoverify.audit.report import AuditReport, Failure
from zoverify.core.inputs import require_choice
from zoverify.harness.settings import Settings

__all__ = ["AuditReport", "Failure", "audit_estimator", "audit_method"]


def audit_estimator(
    estimator: Callable[..., object],
    like: str | None = None,
    seed: int = 0,
    *,
    batch: int | None = None,
    stochastic: bool = False,
    vectorized: bool = False,
    profile: str = "quick",
    alpha: float = 1e-6,
    only: str | None = None,
) -> AuditReport:
    """Check a gradient estimator: its mean, bias, second moment, law and independence.

    Parameters
    ----------
    estimator
        ``estimator(f, x, mu, rng)`` returns an estimate of the gradient of f at x. f maps a point
        to a float, and an array of points to an array.
    like
        ``gaussian``, ``sphere`` or ``rademacher``, then ``-forward`` or ``-central``, each scaled
        to be unbiased. None stands for any estimator whose mean tends to the gradient with μ.
    seed
        Seeds `rng`, and during the calls the global generators of NumPy and Python.
    batch
        How many directions an estimate must average. By default this is found from the code.
    stochastic
        Whether the estimator calls ``f(x, seed)``, with an integer that picks the noise.
    vectorized
        Whether it takes x of shape ``(runs, n)``, and returns an independent estimate for each row.
    profile
        ``quick`` rules out a 5% error of scale, ``standard`` 4% and ``full`` 2%.
    alpha
        The probability that correct code is refuted.
    only
        Runs one check, such as ``"mean"``, or one of its cases, such as ``"mean:0"``.

    Examples
    --------
    >>> def forgets_mu(f, x, mu, rng):
    ...     u = rng.standard_normal(len(x))
    ...     return (f(x + mu * u) - f(x)) * u
    >>> audit_estimator(forgets_mu, like="gaussian-forward", only="mean").failures[0].diagnosis
    'the mean is 0.010 × the gradient, and scales with mu'
    """
    settings = Settings(profile, seed, alpha)
    subject = Subject(estimator, like, settings, stochastic, vectorized, batch)
    return estimator_audit(subject).run(only)


def audit_method(
    method: Callable[..., object],
    like: str,
    seed: int = 0,
    *,
    stochastic: bool = False,
    vectorized: bool = False,
    profile: str = "quick",
    alpha: float = 1e-6,
    only: str | None = None,
) -> AuditReport:
    """Check an optimiser against its pseudocode, our implementation and its theorem.

    Parameters
    ----------
    method
        ``method(f, x0, rng, iterations=..., ...)`` returns the method's output point.
    like
        The method, which sets the other keywords: `step` and `mu` for ``rg`` and ``rsgf``;
        `smoothness` and `mu` for ``fg``, ``ardfds`` and ``rdfds``; `step` for ``stp``; and `step`,
        `forcing`, `expansion` and `contraction` for ``direct-search``.
    seed, stochastic, vectorized, profile, alpha, only
        As for `audit_estimator`.

    Examples
    --------
    >>> def hasty(f, x, rng, iterations, step, mu):
    ...     for _ in range(iterations):
    ...         u = rng.standard_normal(len(x))
    ...         x = x - 1.2 * step * (f(x + mu * u) - f(x)) / mu * u
    ...     return x
    >>> audit_method(hasty, like="rg", only="pseudocode").failures[0].diagnosis
    "iteration 1 of 1 takes a step that is 1.2 × the pseudocode's"
    """
    subject = Subject(method, like, Settings(profile, seed, alpha), stochastic, vectorized)
    return method_audit(subject).run(only)


def audit_of(subject: Subject) -> Audit:
    """Return the audit of a method or of an estimator, whichever the code claims to be."""
    if subject.like is not None:
        require_choice("kind of estimator or method", subject.like, [*KINDS, *SCHEMES])
    return method_audit(subject) if subject.like in SCHEMES else estimator_audit(subject)
