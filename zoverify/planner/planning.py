"""`plan`."""

import math
from collections import defaultdict

import bounds
from bounds import Statement, Trait, UnmetHypothesisError
from bounds.catalogue import paper_of
from zoverify.planner.facts import SUPPLIED_BY, Facts, FunctionClass, NoPlanError, Target
from zoverify.planner.plans import Plan, Plans
from zoverify.planner.prescriptions import RULES, Prescription, Rule

# What `minimize` spends beyond the method: f(x₀), and the value of the answer or samples of it.
_EXTRA, _STOCHASTIC_EXTRA = 2, 17


def _require_traits(statement: Statement, facts: Facts) -> None:
    met = facts.traits
    missing = [h for h in statement.hypotheses if isinstance(h, Trait) and h not in met]
    # A hypothesis that no further constant can meet is the more useful one to name.
    for trait in sorted(missing, key=SUPPLIED_BY.__contains__):
        name = SUPPLIED_BY.get(trait)
        raise NoPlanError(f"needs {name}" if name else f"holds only if {trait.text}")


def _prescription(rule: Rule, facts: Facts) -> Prescription:
    statement = bounds.get(rule.theorem)
    _require_traits(statement, facts)
    try:
        found = rule.prescribe(statement, facts)
    except UnmetHypothesisError as error:
        raise NoPlanError(str(error).removeprefix(f"{statement.id} ")) from None
    except (ArithmeticError, ValueError):
        found = None
    if found is None or found.evaluations > 1e300 or not all(map(_usable, found.options.values())):
        raise NoPlanError("gives numbers beyond the range of floats")
    return found


def _usable(option: float | str) -> bool:
    return isinstance(option, str) or 0 < option < math.inf


def _plan(rule: Rule, facts: Facts) -> Plan:
    iterations, evaluations, options, step = _prescription(rule, facts)
    return Plan(
        method=rule.method,
        theorem=rule.theorem,
        n=int(facts.n),
        stochastic=bool(facts.sigma > 0),
        target=facts.target,
        accuracy=float(facts.accuracy),
        confidence=facts.confidence,
        iterations=iterations,
        step=options.get("step", step),
        mu=options.get("mu"),
        batch=options.get("batch", 1),
        evaluations=evaluations + (_STOCHASTIC_EXTRA if facts.sigma else _EXTRA),
        options={**options, "iterations": iterations},
        output=rule.output,
    )


def _message(facts: Facts, floor: float | None, *, planned: bool) -> str:
    quantity = "f(x) - f*" if facts.target == "gap" else "|grad f(x)|"
    goal = f"{quantity} <= {facts.accuracy:g}"
    if planned:
        how = f"with probability {facts.confidence:g}" if facts.confidence else "in the mean"
        return f"Plans that reach {goal} {how}, for n = {facts.n}."
    noisy = f"With errors of delta = {facts.delta:g}, {goal} is unreachable by these theorems"
    if floor is not None and floor < math.inf:
        idle = ", which x0 meets already" if facts.gap and facts.gap <= floor else ""
        return f"{noisy}; the best accuracy that has a plan is {floor:g}{idle}."
    return f"{noisy}." if facts.delta else f"No theorem here guarantees {goal}."


def _ranked(facts: Facts) -> Plans:
    found: list[Plan] = []
    failures: dict[str, list[tuple[str, NoPlanError]]] = defaultdict(list)
    for rule in RULES:
        if rule.target == facts.target:
            try:
                found.append(_plan(rule, facts))
            except NoPlanError as failure:
                failures[rule.method].append((rule.theorem, failure))
    # A method has at most two plans: one by its paper, and one by a sharper bound.
    cheapest: dict[tuple[str, bool], Plan] = {}
    for candidate in sorted(found, key=lambda candidate: candidate.evaluations):
        cheapest.setdefault((candidate.method, paper_of(candidate.theorem) == "sharp"), candidate)
    planned = {candidate.method for candidate in found}
    first = {method: tried[0] for method, tried in failures.items() if method not in planned}
    floors = [failure.floor for _, failure in first.values() if failure.floor is not None]
    floor = min(floors) if floors and not cheapest else None
    refused = {method: f"{theorem} {failure}" for method, (theorem, failure) in first.items()}
    return Plans(
        tuple(cheapest.values()), _message(facts, floor, planned=bool(found)), refused, floor
    )


def plan(
    function_class: FunctionClass,
    *,
    n: int,
    accuracy: float,
    smoothness: float | None = None,
    lipschitz: float | None = None,
    strong_convexity: float | None = None,
    radius: float | None = None,
    level_radius: float | None = None,
    gap: float | None = None,
    sigma: float = 0.0,
    delta: float = 0.0,
    confidence: float | None = None,
    target: Target | None = None,
) -> Plans:
    """Return each applicable method's parameters and budget, from the theorems, cheapest first.

    Constants may be overestimates, except `strong_convexity`, which may be an underestimate.

    Parameters
    ----------
    function_class
        ``convex``, ``strongly-convex`` or ``nonconvex``.
    n
        The number of variables.
    accuracy
        ε, for the `target`.
    smoothness, lipschitz
        Lipschitz constants of the gradient and of f. Under noise they must serve for every ξ.
    strong_convexity
        The convexity parameter.
    radius, level_radius
        R = ‖x₀ − x*‖, and the greatest ‖x − x*‖ among the points no higher than x₀.
    gap
        f(x₀) − f*.
    sigma
        The standard deviation of the gradient of F(x, ξ), for a stochastic objective.
    delta
        Δ, a bound on any other error in a value.
    confidence
        The probability of reaching the accuracy. Without it, the accuracy is reached in the mean.
    target
        ``gap`` is f(x) − f*, and ``gradient`` is ‖∇f(x)‖, the default without convexity.

    Examples
    --------
    >>> best = plan("convex", n=16, smoothness=4, radius=1, accuracy=0.02).best
    >>> best.method, best.iterations, best.theorem
    ('fg', 489, 'sharp.fg.convex')
    """
    facts = Facts(
        function_class,
        n,
        accuracy,
        target or ("gradient" if function_class == "nonconvex" else "gap"),
        confidence,
        smoothness,
        lipschitz,
        strong_convexity,
        radius,
        level_radius,
        gap,
        sigma,
        delta,
    )
    return _ranked(facts.completed())
