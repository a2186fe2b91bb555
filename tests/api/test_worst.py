"""Certified worst cases, against published values, PEPit and real runs."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import zoverify as zv
from zoverify.certificates import facts, solver
from zoverify.certificates.checker import Certificate, proved_bound
from zoverify.certificates.description import CertificateError
from zoverify.cli import main
from zoverify.core.inputs import InputError
from zoverify.evidence.attaining import BeatenError
from zoverify.symbols import distance2, gap, gradient2, mean_gap
from zoverify.traits import CONVEX, LIPSCHITZ, SMOOTH, STRONGLY_CONVEX
from zoverify.tuning import tuned

STRONG = [SMOOTH, STRONGLY_CONVEX]


def worst(method, iterations, quantity=gap, given=(SMOOTH, CONVEX), **options):
    return zv.worst_case(
        method, quantity, given, iterations=iterations, **{"n": 10, "L": 1, "R": 1} | options
    )


@pytest.mark.parametrize(
    ("method", "options", "iterations", "upper", "share"),
    [
        ("rg", {}, 100, 0.11394, 0.9),
        ("rg", {"step": 1 / 12}, 100, 0.033957, 0.8),
        ("fg", {}, 100, 0.10400, 0.9),
        pytest.param("rg", {}, 1000, 0.014098, 0.9, marks=pytest.mark.study),
    ],
)
def test_reference_values(method, options, iterations, upper, share):
    found = worst(method, iterations, mu=0, options=options)
    assert found.upper == pytest.approx(upper, rel=1e-3)
    assert share * found.upper <= found.lower <= found.upper
    problem = found.problem
    assert (problem.smoothness, problem.radius) == (pytest.approx(1), pytest.approx(1))


def test_one_strongly_convex_step():
    found = worst("rg", 1, distance2, STRONG, tau=0.1, options={"step": 1 / 12})
    assert found.upper == pytest.approx(1 - 2 * 0.1 / 12 + 12 * 0.01 / 144, rel=1e-6)


@pytest.mark.parametrize(("iterations", "h"), [(0, 1), (1, 1), (7, 0.3), (60, 1)])
@pytest.mark.parametrize(("L", "R"), [(1, 1), (1e7, 1e-5)])
def test_the_tight_rate_of_gradient_descent(iterations, h, L, R):
    found, tight = (
        worst("gd", iterations, L=L, R=R, options={"step": h / L}),
        L * R**2 / (4 * iterations * h + 2),
    )
    assert tight <= found.upper <= tight * (1 + 1e-4)
    assert found.lower == pytest.approx(tight, rel=1e-3)


def test_the_tight_rate_of_the_subgradient_method():
    options = {"L": None, "L0": 1, "options": {"step": 0.2, "decay": 0}}
    assert worst(
        "subgradient", 24, mean_gap, [LIPSCHITZ, CONVEX], **options
    ).upper == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize("name", ["gd", "fgm"])
@pytest.mark.parametrize("iterations", [3, 8])
def test_it_agrees_with_pepit(name, iterations):
    from PEPit import PEP
    from PEPit.functions import SmoothConvexFunction

    program = PEP()
    f = program.declare_function(SmoothConvexFunction, L=1)
    best, x = f.stationary_point(), program.set_initial_point()
    program.set_initial_condition((x - best) ** 2 <= 1)
    v = x
    for c in tuned("fgm", zv.problems.quadratic([1, 0]), 0).schedule(iterations):
        y = (1 - c.beta) * x + c.beta * v if name == "fgm" else x
        x, v = y - f.gradient(y), v - f.gradient(y) / c.alpha
    program.set_performance_metric(f(x) - f(best))
    expected = program.solve(verbose=0, solver="CLARABEL")
    assert worst(name, iterations).upper == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("method", "quantity", "given", "options"),
    [
        ("fg", gap, STRONG, {"tau": 0.05, "mu": 1e-3}),
        ("gd", gap, STRONG, {"tau": 1, "options": {"step": 0.5}}),
        ("rsg", gradient2, [SMOOTH], {"R": None, "gap0": 0.5, "sigma": 0.3}),
        ("rsgf", gradient2, [SMOOTH], {"R": None, "gap0": 0.5, "sigma": 0.3, "mu": 0}),
        ("md-sa-gf", gap, [SMOOTH, CONVEX], {"sigma": 0.3, "mu": 0.01}),
        ("rdfds", gap, [SMOOTH, CONVEX], {"sigma": 0.3, "options": {"batch": 4}}),
        ("ardfds", gap, [SMOOTH, CONVEX], {"delta": 1e-6}),
        ("ss", mean_gap, [LIPSCHITZ, CONVEX], {"L": None, "L0": 1, "sigma": 0.1, "mu": 0.01}),
    ],
)
def test_a_function_comes_near_every_kind_of_certificate(method, quantity, given, options):
    found = worst(method, 20, quantity, given, **options)
    assert 0.7 * found.upper <= found.lower


def test_a_generator_gets_the_worst_case_of_the_same_method():
    estimate = zv.estimator("gaussian-forward")

    def descent(f, x, rng, n, L, mu):
        while True:
            yield (x := x - estimate(f, x, mu, rng) / (4 * (n + 4) * L))

    assert worst(descent, 40, mu=0.01).upper == pytest.approx(
        worst("rg", 40, mu=0.01).upper, rel=1e-5
    )


def test_a_false_fact_is_caught_by_real_runs(monkeypatch):
    sizes = facts.sizes
    monkeypatch.setattr(facts, "sizes", lambda *args: sizes(*args)._replace(relative=0))
    found = worst("rg", 5, distance2, STRONG, tau=0.9, options={"step": 1 / 8})
    with pytest.raises(BeatenError, match="above the certified"):
        _ = found.lower


def test_a_solver_that_fails_gives_no_number(monkeypatch):
    solve = solver._Assembly.solve
    monkeypatch.setattr(
        solver._Assembly, "solve", lambda self: [0.9 * part for part in solve(self)]
    )
    with pytest.raises(CertificateError, match="no multipliers that pass"):
        worst("rg", 3)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("stp", {}, "not linear in its estimates"),
        ("ardfds", {"options": {"norm": 1}}, "not linear in its estimates"),
        ("rg", {"L": None}, "SMOOTH needs L="),
        ("rg", {"tau": 0.1}, "needs STRONGLY_CONVEX"),
        ("rg", {"R": None}, "needs R or gap0"),
        ("rg", {"R": None, "gap0": 1, "quantity": distance2}, "distance2 needs R"),
        ("rg", {"quantity": 2 * gap}, "unknown quantity"),
        ("rg", {"L": -1}, "positive"),
    ],
)
def test_bad_requests(method, options, message):
    with pytest.raises(InputError, match=message):
        worst(method, 3, **options)


@pytest.fixture(scope="module")
def certificate():
    return worst("fg", 6, mu=0.01).certificate


def edits(c):
    first, stage = c.multipliers[0], c.recursion[3]
    yield from (
        replace(c.question, **{k: v})
        for k, v in {"L": 1.3, "R": 1.01, "n": 40, "convex": False, "sigma": 1.0}.items()
    )
    yield [replace(first, facts=[m / 2 for m in first.facts]), *c.multipliers[1:]]
    yield [replace(first, facts=[*first.facts[:-1], -1e-9]), *c.multipliers[1:]]
    yield [
        *c.recursion[:3],
        replace(stage, points=[[0.0] * len(row) for row in stage.points]),
        *c.recursion[4:],
    ]
    yield [
        *c.recursion[:3],
        replace(stage, points=[[1.0] * len(row) for row in stage.points]),
        *c.recursion[4:],
    ]


def test_an_edit_fails_the_mathematics_even_with_a_new_digest(certificate):
    certificate.check()
    for edit in [certificate.bound * 0.999, *edits(certificate)]:
        kind = edit[0] if isinstance(edit, list) else edit
        name = {"float": "bound", "Stage": "recursion"}.get(
            type(kind).__name__, type(kind).__name__.lower()
        )
        with pytest.raises(CertificateError):
            replace(certificate, **{name: edit}).sealed().check()
    with pytest.raises(CertificateError, match="do not fit"):
        proved_bound(certificate.question, certificate.recursion, certificate.multipliers[:-1])


def test_the_command_saves_a_certificate_that_replays_until_it_is_edited(tmp_path, capsys):
    path = tmp_path / "rg.json"
    command = "worst-case rg -n 10 -N 12 -L 1 -R 1 --option step=1/56 --out"
    assert main([*command.split(), str(path)]) == 0
    assert "at least" in capsys.readouterr().out
    content = json.loads(path.read_bytes())
    path.write_text(json.dumps(content, indent=1), "utf-16")
    assert main(["replay", str(path)]) == 0
    for change in ({"bound": content["bound"] / 2}, {"method": "fg"}, {"multipliers": 3}):
        path.write_text(json.dumps(content | change))
        assert main(["replay", str(path)]) == 1


def test_a_certificate_cannot_claim_another_methods_name(certificate, tmp_path, capsys):
    replace(certificate, method="rg").sealed().save(tmp_path / "c.json")
    assert main(["replay", str(tmp_path / "c.json")]) == 1
    assert "is not that of rg" in capsys.readouterr().out


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("certificates").glob("*.json")), ids=lambda p: p.stem
)
def test_format_1_still_checks(path):
    assert Certificate.load(path).format == 1
    assert main(["replay", str(path)]) == 0
