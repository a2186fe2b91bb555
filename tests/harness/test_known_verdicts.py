"""Small claims whose truth is known, each of a kind that a careless judge gets wrong."""

import pytest

PRELUDE = """
    x, gamma = sp.symbols("x gamma", positive=True)
    plain_n, ratio = sp.Symbol("n"), sp.gamma(n / 2) / sp.gamma((n + 1) / 2)
    g = np.r_[1.0, np.linspace(0.01, 0.02, 1999)]

    def entry(rng, size):
        return 2000 * rng.choice(g, size) ** 2

    def jackpot(rng, size):
        return 1e6 * (rng.random(size) < 1e-4)

    def event(p):
        return lambda rng, size: rng.random(size) < p

    def own_seed(size):
        return np.random.default_rng(1).normal(size=size)

    @zv.experiment(Statement("my.claim", "", [Claim("q", {claim})], [{given}]), {axes})
    def measure({names}):
        yield {seen}
"""
UNSURE = {"inconclusive"}
SIZES = "n=zv.integer(2, 8, search=(2, 1000))"
# The measurement, the claim, the verdicts allowed, and any hypotheses and axes.
SAMPLED = {
    "one large entry": ("zv.Sampled(entry, least=0, most=2000)", "'==', g @ g", {"holds"} | UNSURE),
    "one large entry, undeclared": ("zv.Sampled(entry)", "'==', g @ g", {"holds"} | UNSURE),
    "a jackpot": ("zv.Sampled(jackpot, least=0, most=1e6)", "'<=', 1", {"violated"}),
    "a jackpot, undeclared": ("zv.Sampled(jackpot)", "'<=', 1", {"violated"} | UNSURE),
    "a small probability": ("zv.Probability(event(0.005))", "'==', 0.001", {"violated"}),
    "a large probability": ("zv.Probability(event(0.995))", "'>=', 0.999", {"violated"}),
    "an offset": (
        "zv.Sampled(lambda r, k: 1000 + 1.2 * r.normal(size=k) ** 2)",
        "'<=', 1001",
        {"violated"},
    ),
    "a wrong sign": (
        "zv.Sampled(lambda r, k: r.normal(-1, 300, k))",
        "'==', 1",
        {"violated"} | UNSURE,
    ),
    "a tie": ("zv.Sampled(lambda r, k: r.exponential(size=k), least=0)", "'<=', 1", {"holds"}),
    "its own seed": ("zv.Sampled(lambda r, k: own_seed(k))", "'==', 0", {"error"}),
    "partly its own seed": (
        "zv.Sampled(lambda r, k: own_seed(k) + r.random(k) - 0.5)",
        "'==', 0",
        {"error"},
    ),
    "one draw a batch": (
        "zv.Sampled(lambda r, k: np.full(k, r.random()), least=0)",
        "'==', 0.5",
        {"error"},
    ),
    "a random walk": ("zv.Sampled(lambda r, k: r.normal(size=k).cumsum())", "'==', 0", {"error"}),
    "a spawned generator": (
        "zv.Sampled(lambda r, k: r.spawn(1)[0].random(k))",
        "'<=', 0.6",
        {"holds"},
    ),
}
EXACT = {
    **{
        f"error={e}": (f"zv.Exact(5, error={e})", "'<=', 1", {"error"})
        for e in ("np.nan", "np.inf", -1)
    },
    "error=10": ("zv.Exact(5, error=10)", "'<=', 1", UNSURE),
    "error=10, scaled": ("zv.Exact(5e-20, error=1e-19)", "'<=', 1e-20", UNSURE),
    "error=10, under the bound": ("zv.Exact(0.5, error=10)", "'<=', 1", UNSURE),
    "error=10, against 0": ("zv.Exact(5, error=10)", "'==', 0", UNSURE),
    "error=10, sampled": ("zv.Sampled(lambda r, k: 5 + r.random(k), error=10)", "'<=', 1", UNSURE),
    "error=10, and room for it": ("zv.Exact(5, error=10)", "'<=', 16", {"holds"}),
    "true rounding": ("zv.Exact(0.1 + 0.2 - 0.3, error=1e-15)", "'==', 0", {"holds"}),
    "a fractional limit": (
        "zv.Symbolic((n - 2) ** 2)",
        "'>', 0",
        {"violated"},
        "n >= sp.Rational(3, 2)",
    ),
    "a limit rounded up": ("zv.Symbolic(n - 2)", "'>=', 0", {"proved"}, "n >= sp.Rational(3, 2)"),
    "at=": (
        "zv.Symbolic(sp.Rational(n, 100), at={'n': n})",
        "'<=', 1",
        {"violated"},
        "n >= 2",
        SIZES,
    ),
    "an axis without at=": ("zv.Symbolic(sp.Rational(n, 100))", "'<=', 1", {"violated"}, "", SIZES),
    "true at each point": (
        "zv.Symbolic(x / n, at={'n': n})",
        "'<=', x",
        {"holds"},
        "n >= 2",
        SIZES,
    ),
    "a float": ("zv.Symbolic(sp.sqrt(n))", "'==', n**0.5", {"proved"}),
    "namesakes": ("zv.Symbolic(1 / plain_n)", "'<=', 1 / n", {"proved"}),
    "namesakes in a bound": ("zv.Exact(5, at={'n': 3})", "'<=', n + plain_n", {"holds"}),
    "gamma": ("zv.Exact(2, at={'n': 3, 'gamma': 1})", "'==', gamma * sp.gamma(n)", {"holds"}),
    "inf / inf": ("zv.Exact(0.07, at={'n': 400})", "'<=', ratio", {"holds"}),
    "finite / inf": ("zv.Exact(0.07, at={'n': 343})", "'>=', ratio", {"violated"}),
    "cancellation": ("zv.Exact(0.5, at={'x': 1e-20})", "'>=', (1 - sp.exp(-x)) / x", {"violated"}),
}


@pytest.fixture
def judged(verified, statement_file):
    def run(seen, claim, given="", axes="", seed=0):
        body = PRELUDE.format(seen=seen, claim=claim, given=given, axes=axes, names=axes[:1])
        return verified(statement_file(body), seed=seed)["my.claim"]

    return run


@pytest.mark.parametrize("name", SAMPLED | EXACT)
def test_the_verdict(judged, name):
    seen, claim, allowed, *rest = (SAMPLED | EXACT)[name]
    assert judged(seen, claim, *rest).verdict in allowed


@pytest.mark.study
@pytest.mark.parametrize("name", [*SAMPLED, "at=", "an axis without at="])
def test_the_verdict_on_200_seeds(judged, name):
    seen, claim, allowed, *rest = (SAMPLED | EXACT)[name]
    verdicts = [str(judged(seen, claim, *rest, seed=seed).verdict) for seed in range(200)]
    print(name, {verdict: verdicts.count(verdict) for verdict in set(verdicts)})
    assert set(verdicts) <= allowed


def test_dependent_samples_get_a_message(judged):
    assert "take all randomness from the rng" in judged(*SAMPLED["its own seed"][:2]).message


@pytest.mark.parametrize("least", ["0", "-np.inf"])
def test_a_counterexample_prints_limits_that_exclude_its_bound(judged, least):
    result = judged(f"zv.Sampled(lambda r, k: r.normal(size=k) ** 4, 64, least={least})", "'<=', 2")
    (found,) = result.counterexample.findings
    assert found.bound < found.lower < 3 < found.upper
    assert f"from {found.lower:.6g}" in result.message


def test_an_undecided_case_gives_no_ratio(judged):
    result = judged("zv.Sampled(lambda r, k: r.lognormal(0, 8, k))", "'<=', 1e3")
    assert (result.verdict, result.ratio, result.worst.ratio) == ("inconclusive", None, None)


def test_an_undecidable_case_from_search_is_listed_and_fails_nothing(judged):
    seen = "zv.Sampled(lambda r, k: r.lognormal(0, 8, k) if n > 8 else r.random(k))"
    result = judged(seen, "'<=', 1e3", axes=SIZES)
    assert (result.verdict, result.ratio) == ("holds", pytest.approx(5e-4, rel=0.1))
    assert [outcome.case.parameters["n"] > 8 for outcome in result.undecided] == [True]


def test_a_ratio_over_1_that_holds_is_marked_in_every_table(statement_file, tmp_path, capsys):
    from zoverify.cli import main

    seen = "zv.Sampled(lambda r, k: r.exponential(1.002, k), least=0)"
    path = statement_file(PRELUDE.format(seen=seen, claim="'<=', 1", given="", axes="", names=""))
    assert main(["verify", str(path), "--jobs", "1", "--out", str(tmp_path)]) == 0
    assert main(["replay", str(tmp_path / "results.json"), "my.claim", "--file", str(path)]) == 0
    assert capsys.readouterr().out.count("(at equality)") == 2
    for name in ("index.html", "report.md", "junit.xml"):
        assert "(at equality)" in (tmp_path / name).read_text("utf-8")
