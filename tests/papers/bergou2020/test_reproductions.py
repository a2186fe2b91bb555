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


def test_a_claim_needs_a_strict_lead_on_the_bed_that_is_given():
    beds = np.array([[1.0, 1, 1, 1, 1], [5, 0, 0, 0, 0], [0, 0, 0, 0, 5]])
    assert list(Beats("b", "a", "best", [0.1]).holds({0.1: PROFILES}, beds)) == [1, 0, 0]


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
    assert costs("signgd", (31,), Budget(300), 0).tolist() == [varying, fixed]
    assert costs("signgd", (31,), Budget(300, fixed[0] - 1), 0)[1, 0] == np.inf


def test_rgf_is_equation_7_1():
    f, rng = mgh(26), generator(0)
    x = f.x0
    for _ in range(20):
        s = rng.standard_normal((2, 10))[1]
        s /= np.linalg.norm(s)
        x = x - (f(x + 1e-4 * s) - f(x)) / 1e-4 * s / (4 * 14)
    np.testing.assert_allclose(run(rgf(10, 1.0, 1e-4), f, 1, 20, generator(0)).x[0], x)


def test_a_failed_claim_comes_with_measured_causes(reduced):
    solvers = {"practical": ["STP"], "dds": ["DDS"]}
    contest = Contest.on(reduced, [(1,), (5,), (32, 4)], 200).entered(solvers)
    claims = [Beats(["STP"], ["DDS"], "solved")]
    why = [causes.missing_smoothness(contest, "STP"), causes.polling(contest, claims)]
    why += [causes.short_reach(contest), causes.cut_short(contest, "DDS")]
    findings = contest.findings(claims, [], why)
    assert findings.status == "differs"
    assert "on 3 of 3 problems" in findings.explanation
    assert "1000 (0%), 10 (0%), 0.1 (100%)" in findings.explanation
    assert contest.findings([Beats(["DDS"], ["STP"], "solved", [0.1])], [], why).explanation == ""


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
