"""The same checks, aimed at someone else's estimator or optimiser."""

from collections.abc import Callable
from dataclasses import fields

from zoverify.audit.checklist import Audit
from zoverify.audit.estimators.checks import estimator_audit
from zoverify.audit.estimators.formulas import FORMULAS
from zoverify.audit.meter import Limits
from zoverify.audit.methods.checks import method_audit
from zoverify.audit.methods.schemes import SCHEMES
from zoverify.audit.report import AuditReport, Failure
from zoverify.audit.subject import Interface, Returns, Scale, Stochastic, Subject
from zoverify.audit.tensors import TorchSubject, dtype_of, torch_audit
from zoverify.core.inputs import require_choice
from zoverify.estimators.gaussian import Difference
from zoverify.harness.settings import Settings

__all__ = ["AuditReport", "Failure", "audit_estimator", "audit_method", "audit_torch"]


def audit_estimator(
    estimator: Callable[..., object],
    like: str | None = None,
    seed: int = 0,
    *,
    batch: int | None = None,
    scale: Scale = "exact",
    stochastic: Stochastic = False,
    vectorized: bool = False,
    fresh: bool = False,
    profile: str = "quick",
    alpha: float = 1e-6,
    only: str | None = None,
    max_calls: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> AuditReport:
    """Check a gradient estimator: each call against its formula, and the law of its directions.

    Parameters
    ----------
    estimator
        ``estimator(f, x, mu, rng)`` returns an estimate of the gradient of f at x. f maps a point
        to a float, and an array of points to an array.
    like
        ``gaussian``, ``sphere``, ``rademacher``, ``orthogonal``, ``coordinate``, ``cyclic`` or
        ``full``, then ``-forward`` or ``-central``; one of the first three, then ``-one-point``;
        ``antithetic``; or ``ranked``. None stands for any estimator whose mean tends to the
        gradient with μ, and takes some 50,000 calls.
    seed
        Seeds `rng`, and during the calls the global generators of NumPy, Python and PyTorch.
    batch
        How many directions an estimate must average. By default this is found from the code.
    scale
        ``free`` allows any positive multiple of the kind's estimate, call by call.
    stochastic
        Whether the estimator calls ``f(x, seed)``, with an integer that picks the noise. With
        ``"unshared"``, its points need not share their noise, and the seed may be left out.
    vectorized
        Whether it takes x of shape ``(runs, n)``, and returns an independent estimate for each row.
    fresh
        Whether `estimator` takes no arguments and makes the code, which each case then gets anew.
    profile
        ``standard`` takes 1.6 times the calls of ``quick``, and ``full`` 6 times.
    alpha
        The probability that correct code is refuted.
    only
        Runs one check, such as ``"mean"``, or one of its cases, such as ``"mean:0"``.
    max_calls, time_limit
        The most calls and seconds to spend. A check that they cut short is undecided, and fails.
    progress
        Whether to show progress on standard error. By default it is shown on a terminal.

    Examples
    --------
    >>> def forgets_mu(f, x, mu, rng):
    ...     u = rng.standard_normal(len(x))
    ...     return (f(x + mu * u) - f(x)) * u
    >>> audit_estimator(forgets_mu, like="gaussian-forward").failures[0].diagnosis
    'the mean is 0.010 × the gradient, and scales with mu'
    """
    settings, limits = Settings(profile, seed, alpha), Limits(max_calls, time_limit, progress)
    subject = Subject(
        estimator, like, settings, stochastic, vectorized, batch, scale, fresh, limits=limits
    )
    return estimator_audit(subject).run(only)


def audit_method(
    method: Callable[..., object],
    like: str,
    seed: int = 0,
    *,
    difference: Difference | None = None,
    returns: Returns | None = None,
    interface: Interface | None = None,
    stochastic: Stochastic = False,
    vectorized: bool = False,
    fresh: bool = False,
    profile: str = "quick",
    alpha: float = 1e-6,
    only: str | None = None,
    max_calls: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> AuditReport:
    """Check an optimiser against its pseudocode, the law of its directions and its theorem.

    Parameters
    ----------
    method
        ``method(f, x0, rng, iterations=..., ...)`` returns the method's output point.
    like
        The method, which sets the other keywords: `step` and `mu` for ``rg`` and ``rsgf``;
        `smoothness` and `mu` for ``fg``, ``ardfds`` and ``rdfds``; `step` for ``stp``; `step`,
        `mu`, `stability`, `decay` and `mu_decay` for ``spsa``; and `step`, `forcing`, `expansion`
        and `contraction` for ``direct-search``.
    difference
        ``forward`` or ``central``, if it is not the method's own.
    returns
        ``last``, ``best``, ``mean`` or ``random``, if it is not the method's own output.
    interface
        ``evaluations`` if the code takes that keyword in place of `iterations`, and ``ask-tell``
        if ``method(x0, rng, ...)`` makes an object with `ask`, `tell` and `x`. By default the
        signature or the class decides.
    fresh
        Whether `method` takes no arguments and makes the code, which each run then gets anew.
    seed, stochastic, vectorized, profile, alpha, only, max_calls, time_limit, progress
        As for `audit_estimator`. A call is a whole run.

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
    subject = Subject(
        method,
        like,
        Settings(profile, seed, alpha),
        stochastic,
        vectorized,
        fresh=fresh,
        difference=difference,
        returns=returns,
        interface=interface,
        limits=Limits(max_calls, time_limit, progress),
    )
    return method_audit(subject).run(only)


def audit_torch(
    make: Callable[..., object],
    like: str = "gaussian-central",
    seed: int = 0,
    *,
    dtype: object = None,
    batch: int | None = None,
    scale: Scale = "exact",
    profile: str = "quick",
    alpha: float = 1e-6,
    only: str | None = None,
    max_calls: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> AuditReport:
    """Check a PyTorch optimiser: its update, its directions, and that the weights come back.

    Parameters
    ----------
    make
        ``make(params, lr, mu)`` returns an object whose ``step(closure)`` moves the parameters by
        −lr times an estimate. The closure returns the loss at their present values.
    dtype
        The type of the parameters, or its name. The default is ``torch.float32``.
    like, seed, batch, scale, profile, alpha, only, max_calls, time_limit, progress
        As for `audit_estimator`. A call is a step.
    """
    settings, limits = Settings(profile, seed, alpha), Limits(max_calls, time_limit, progress)
    subject = Subject(make, like, settings, batch=batch, scale=scale, limits=limits)
    return audit_of(subject, dtype or "float32").run(only)


def audit_of(subject: Subject, dtype: object = None) -> Audit:
    """Return the audit of whatever the code claims to be. With a dtype, it is PyTorch code."""
    if dtype is not None:
        given = {field.name: getattr(subject, field.name) for field in fields(Subject)}
        return torch_audit(TorchSubject(**given, dtype=dtype_of(dtype)))
    if subject.like is not None:
        require_choice("kind of estimator or method", subject.like, [*FORMULAS, *SCHEMES])
    return method_audit(subject) if subject.like in SCHEMES else estimator_audit(subject)
