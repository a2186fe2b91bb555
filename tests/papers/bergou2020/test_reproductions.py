import numpy as np
import pytest

from zoverify.core.random import generator
from zoverify.harness.workers import local_workers
from zoverify.papers.bergou2020.reproductions import causes
from zoverify.papers.bergou2020.reproductions.contest import Beats, Contest
from zoverify.papers.bergou2020.reproductions.profiles import Profiles
from zoverify.papers.bergou2020.reproductions.solvers import TOLERANCES, Budget, costs, rgf
from zoverify.problems.mgh import mgh
from zoverify.reproduction.running import Run, select
from zoverify.simulation import run

PROFILES = Profiles(
    {"a": np.array([1, 4, np.inf, np.inf, 3]), "b": np.array([8, 2, 5, np.inf, 3.0])}
)


@pytest.fixture
def reduced():
    with local_workers(1) as workers:
        yield Run(False, 0, workers)


def test_profiles_by_hand():
    assert [PROFILES.best(s).mean() for s in "ab"] == [0.4, 0.6]
    assert [PROFILES.solved(s).mean() for s in "ab"] == [0.6, 0.8]
    a, b = PROFILES.figure("").series
    assert (a.x, a.y) == ([0, 1, 4], [0.4, 0.6, 0.6])
    assert (b.x, b.y) == ([0, 3, 4], [0.6, 0.8, 0.8])


def test_a_claim_is_judged_on_the_bed_that_is_given():
    beds = np.array([[1.0, 1, 1, 1, 1], [5, 0, 0, 0, 0], [0, 0, 0, 0, 5]])
    assert list(Beats("b", "a", "best", [0.1]).standing({0.1: PROFILES}, beds)) == [1, -1, 0]


def test_a_tie_is_no_failure():
    at = {0.1: Profiles({"a": np.ones(5), "b": np.ones(5)}), 0.01: PROFILES}
    assert Beats("b", "a", "solved", [0.1, 0.01]).settled(at, 5) is True
    assert Beats("a", "b", "solved", [0.1, 0.01]).settled(at, 5) is False
    assert Beats("a", "b", "solved", [0.1]).settled(at, 5) is None


def cut_short(a, b):
    """Profiles of runs that stopped after 10 values."""
    costs = {"a": np.array(a, dtype=float), "b": np.array(b, dtype=float)}
    return {0.1: Profiles(costs, {s: np.array([np.minimum(c, 10), c]) for s, c in costs.items()})}


@pytest.mark.parametrize(
    ("measure", "a", "b", "settled"),
    [
        ("best", [1, 1, np.inf], [2, np.inf, np.inf], True),
        ("best", [1, np.inf, np.inf], [2, np.inf, np.inf], None),
        ("best", [2, np.inf, np.inf], [1, 1, np.inf], False),
        ("solved", [1, 1, 1], [np.inf, np.inf, np.inf], None),
        ("solved", [np.inf, np.inf, np.inf], [1, 1, 1], None),
    ],
)
def test_a_short_run_settles_only_what_a_longer_could_not_change(measure, a, b, settled):
    assert Beats("a", "b", measure, [0.1]).settled(cut_short(a, b), 3) is settled


@pytest.mark.parametrize("solver", ["sphere", "dsrm", "dds", "rgf"])
def test_a_longer_run_stays_within_the_limits(solver):
    _, least, most = costs(solver, (31,), Budget(150, 150), 0).T
    longer = costs(solver, (31,), Budget(1500), 0)[..., 0].T
    assert np.all((least <= longer) & (longer <= most))


def plain_count(f, step, tolerance, iterations):
    x = f.x0
    for k in range(iterations + 1):
        if f(x) <= tolerance * f(f.x0):
            return 1 + 3 * k
        move = step(k) * np.sign(f.gradient(x))
        x = min([x, x + move, x - move], key=f)
    return np.inf


def test_counts_against_a_plain_loop():
    f = mgh(31)
    varying = [plain_count(f, lambda k: (k + 1) ** -0.5, eps, 300) for eps in TOLERANCES]
    fixed = [plain_count(f, lambda _, eps=eps: 0.1 * eps, eps, 300) for eps in TOLERANCES]
    assert varying[0] < np.inf
    assert fixed[0] < np.inf == fixed[2]
    assert costs("signgd", (31,), Budget(300), 0)[..., 0].tolist() == [varying, fixed]
    assert costs("signgd", (31,), Budget(300, fixed[0] - 1), 0)[1, 0, 0] == np.inf


def test_rgf_is_equation_7_1():
    f, rng = mgh(26), generator(0)
    x = f.x0
    for _ in range(20):
        s = rng.standard_normal((2, 10))[1]
        s /= np.linalg.norm(s)
        x = x - (f(x + 1e-4 * s) - f(x)) / 1e-4 * s / (4 * 14)
    np.testing.assert_allclose(run(rgf(10, 1.0, 1e-4), f, 1, 20, generator(0)).x[0], x)


def test_an_open_claim_comes_with_measured_causes(reduced):
    solvers = {"practical": ["STP"], "dds": ["DDS"]}
    contest = Contest.on(reduced, [(1,), (5,), (32, 4)], 200).entered(solvers)
    claims = [Beats(["STP"], ["DDS"], "solved")]
    why = [causes.missing_smoothness(contest, "STP"), causes.polling(contest, claims)]
    why += [causes.short_reach(contest), causes.cut_short(contest, "DDS")]
    findings = contest.findings(claims, [], why)
    assert findings.status == "unsettled"
    assert "with 200 values it trails" in findings.orderings[0].evidence
    assert "on 3 of 3 problems" in findings.explanation
    assert "1000 (0%), 10 (0%), 0.1 (100%)" in findings.explanation
    assert contest.findings([Beats(["DDS"], ["STP"], "best", [0.1])], [], why).explanation == ""


@pytest.mark.study
@pytest.mark.parametrize("figure", select(["bergou2020"]), ids=lambda figure: figure.name)
def test_every_figure_runs_and_explains_any_difference(figure, reduced):
    record = figure(reduced)
    assert len(record.findings.figures) == 3
    assert record.status == "qualitative" or record.findings.explanation


def test_a_longer_run_is_tried_where_only_the_fixed_step_succeeds(reduced):
    contest = Contest.on(reduced, [(1,), (26,)], 900).entered({"ngd": ["ngd-vs", "ngd-fs"]})
    assert list(contest.at[0.1].solved("ngd-vs")) == [True, False]
    assert "solves 1 of the 1 cases" in causes.late_steps(contest, ["ngd"])
