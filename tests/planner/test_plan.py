import json
import math

import numpy as np
import pytest

import bounds
import zoverify as zv
from zoverify.cli import main
from zoverify.core.inputs import InputError
from zoverify.planner.prescriptions import RULES

SMOOTH = {"n": 16, "smoothness": 4, "radius": 1}


def by_method(*arguments, **facts):
    return {plan.method: plan for plan in zv.plan(*arguments, **facts)}


def test_only_corrected_statements_are_used():
    assert not any(bounds.get(rule.theorem).false_as_printed for rule in RULES)


def test_parameters_match_the_papers_worked_by_hand():
    plans = by_method("convex", **SMOOTH, accuracy=1 / 32)
    rg, fg, ardfds = plans["rg"], plans["fg"], plans["ardfds"]
    assert (rg.iterations + 1, rg.step) == (8 * 20 * 4 * 32, 1 / 320)
    assert rg.mu == pytest.approx(5 / 60 / 16)
    assert (fg.iterations, fg.step) == (8 * 20 * 16, 1 / 320)
    assert plans["rsgf"].iterations == 5 * 4 * 20 * 32
    assert ardfds.iterations == math.ceil(math.sqrt(4 * 408 * 256 * 4 * 0.5 * 32))
    noisy = by_method("convex", **SMOOTH, accuracy=1 / 32, sigma=2)
    assert noisy["rdfds"].batch == 8 * 4 * 32 / 4
    assert set(noisy) == {"rsgf", "md-sa-gf", "ardfds", "rdfds"}


def test_plans_are_ranked_and_refusals_are_explained():
    plans = zv.plan("convex", **SMOOTH | {"n": 4}, accuracy=0.01)
    costs = [plan.evaluations for plan in plans]
    assert costs == sorted(costs)
    assert plans.best == plans[0]
    assert plans.refused["ardfds"].endswith("needs n >= 8")
    assert plans.refused["rs"].endswith("needs lipschitz")
    assert plans.refused["stp"].endswith("needs level_radius")


def test_strong_convexity_makes_the_cost_logarithmic():
    def cost(accuracy):
        plans = by_method("strongly-convex", **SMOOTH, strong_convexity=1, accuracy=accuracy)
        return np.array([plans[name].evaluations for name in ("rg", "fg", "stp")])

    assert cost(4e-12) / cost(4e-6) == pytest.approx([2, 2, 2], rel=0.05)


def test_confidence_divides_the_accuracy_by_markovs_inequality():
    sure = zv.plan("convex", **SMOOTH, accuracy=0.5, confidence=0.875)
    mean = zv.plan("convex", **SMOOTH, accuracy=0.0625)
    assert [plan.options for plan in sure] == [plan.options for plan in mean]


def test_noise_makes_an_accuracy_unreachable_and_the_floor_is_sharp():
    facts = {**SMOOTH, "delta": 1e-6}
    plans = zv.plan("convex", **facts, accuracy=1e-3)
    assert not plans
    assert "unreachable" in str(plans)
    assert zv.plan("convex", **facts, accuracy=plans.floor)
    assert not zv.plan("convex", **facts, accuracy=plans.floor * 0.98)
    with pytest.raises(InputError, match="unreachable"):
        zv.minimize(np.sum, np.zeros(16), plans)


def bowl(x, xi=None):
    """L = 1, τ = ½, and R = 1 from the start below, where f is about 0.4."""
    return float(x @ (np.linspace(0.5, 1, len(x)) * x)) / 2 + (0 if xi is None else xi @ x)


def cone(x, xi=None):
    return 0.9 * math.sqrt(x @ x) + (0 if xi is None else xi @ x)


def run(plan, f, sigma=0):
    def tilt(rng):
        return rng.choice([-sigma, sigma], plan.n) / math.sqrt(plan.n)

    x0, sample = np.ones(plan.n) / math.sqrt(plan.n), tilt if plan.stochastic else None
    result = zv.minimize(f, x0, plan, seed=0, sample=sample)
    assert result.success, result.message
    assert (result.estimates, result.restarts) == (None, 0)
    assert result.nfev <= plan.evaluations
    assert result.nit == plan.iterations or plan.method == "direct-search"
    return result


CASES = [
    (bowl, {"n": 2, "smoothness": 1, "level_radius": 1.5, "accuracy": 0.05}, "rg fg stp rsgf"),
    (bowl, {"n": 2, "smoothness": 1, "strong_convexity": 0.5, "accuracy": 1e-6}, "rg fg stp"),
    (bowl, {"n": 2, "smoothness": 1, "sigma": 0.1, "accuracy": 0.05}, "rsgf md-sa-gf"),
    (bowl, {"n": 8, "smoothness": 1, "delta": 1e-7, "accuracy": 0.05}, "ardfds"),
    (cone, {"n": 2, "lipschitz": 1, "accuracy": 0.25}, "rs"),
    (cone, {"n": 2, "lipschitz": 1, "sigma": 0.1, "accuracy": 0.25}, "md-sa-gf"),
]
LONG = [
    (bowl, {"n": 8, "smoothness": 1, "sigma": 0.003, "accuracy": 0.1}, "ardfds rdfds"),
]


@pytest.mark.parametrize(
    ("f", "facts", "names"), [*CASES, *(pytest.param(*c, marks=pytest.mark.study) for c in LONG)]
)
def test_planned_runs_reach_the_accuracy(f, facts, names):
    plans = by_method("convex", radius=1, **facts)

    def perturbed(x, *xi):
        return f(x, *xi) + facts.get("delta", 0) * math.sin(1e9 * x[0])

    for name in names.split():
        assert f(run(plans[name], perturbed, facts.get("sigma")).x) <= facts["accuracy"]


@pytest.mark.parametrize(
    ("name", "accuracy", "confidence"),
    [
        ("rsgf", 0.3, None),
        ("stp", 0.1, None),
        ("direct-search", 0.3, None),
        pytest.param("2-rsgf", 0.45, 0.5, marks=pytest.mark.study),
    ],
)
def test_planned_runs_find_a_small_gradient_without_convexity(name, accuracy, confidence):
    facts = {"n": 2, "smoothness": 1, "gap": 0.5, "accuracy": accuracy, "confidence": confidence}
    result = run(by_method("nonconvex", **facts)[name], lambda x: -np.sum(np.cos(x)))
    # It is 0.92 at the start.
    assert np.linalg.norm(np.sin(result.x)) <= accuracy


def test_the_best_plan_is_one_about_the_point_returned():
    plans = zv.plan("nonconvex", n=2, smoothness=1, gap=1, accuracy=0.1)
    assert (plans[0].output, plans.best.method) == ("some-iterate", "rsgf")


def test_a_plan_is_no_success_if_its_constants_or_its_differences_fail():
    plan = by_method("convex", n=2, smoothness=1, radius=1, accuracy=0.2)["rg"]
    assert zv.minimize(lambda x: 300 * bowl(x), [0.6, 0.8], plan, seed=0).status == 5
    assert zv.minimize(lambda x: 1e17 + bowl(x), [0.6, 0.8], plan, seed=0).status == 4
    assert zv.minimize(bowl, [0.6, 0.8], plan, seed=0, max_evals=50).status == 1


def test_a_plan_must_fit_the_call():
    plan = zv.plan("convex", n=2, smoothness=1, radius=1, accuracy=0.2, sigma=1).best
    with pytest.raises(InputError, match="for 2 variables"):
        zv.minimize(bowl, [1, 2, 3], plan)
    with pytest.raises(InputError, match="needs `sample`"):
        zv.minimize(bowl, [1, 2], plan)


def test_the_command_prints_a_table_or_json(capsys):
    arguments = ["plan", "convex", "-n", "16", "-L", "4", "-R", "1", "--eps", "0.03125"]
    assert main(arguments) == 0
    assert capsys.readouterr().out.splitlines()[3].split()[:3] == ["fg", "770", "384"]
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["plans"][0]["theorem"] == "sharp.fg.convex"
    assert main([*arguments, "--delta", "0.01"]) == 1
    assert "unreachable" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("convx -L 1 -R 1", "did you mean 'convex'"),
        ("convex -R 1", "give smoothness or lipschitz"),
        ("convex -L 1", "give radius or gap"),
        ("convex -L nan -R 1", "smoothness must be"),
        ("convex -L 1 -R 1 --confidence 95", "confidence must be below 1"),
        ("strongly-convex -L 1 -R 1", "needs strong_convexity"),
        ("convex -L 1 -R 1 --strong-convexity 2", "cannot exceed"),
        ("nonconvex -L 1 -R 1 --target gap", "no target 'gap'"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, message):
    assert main(["plan", *arguments.split(), "-n", "4", "--eps", "0.1"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
