import json
from pathlib import Path

import pytest

from zoverify.cli import main
from zoverify.core.stored import readable_json
from zoverify.harness import counterexamples
from zoverify.harness.results import Results

PRINTED = "nesterov2011.eq69.tuned.printed"
SAVED = {
    "format": 1,
    "case": {
        "statement": PRINTED,
        "experiment": "tuned_rate",
        "parameters": {"problem": "ramp", "n": 1, "start": 1e-4, "eps": 1.0, "iterations": 0},
        "seed": 1,
    },
    "settings": {"profile": "quick"},
    "level": 1e-9,
}
FALSE = """
    claim = Statement("my/false", "", [Claim("M_2", "<=", n / 2)])

    @zv.experiment(claim, n=zv.integer(2, 5))
    def square(n):
        yield zv.Sampled(lambda rng, size: rng.chisquare(n, size), least=0, at={"n": n})
"""


@pytest.fixture
def save(verified, tmp_path, monkeypatch):
    """Verify a target, write its files, and return its one result and its replay arguments."""
    monkeypatch.chdir(tmp_path)

    def run(target, **settings):
        (result,) = verified(target, **settings).values()
        results = Results(1, 0, [result], **settings)
        Path("counterexamples").mkdir()
        for name, content in {
            "results.json": readable_json(results),
            **counterexamples.files(results),
        }.items():
            Path(name).write_bytes(content)
        return result, counterexamples.replay_command(result).split()[1:]

    return run


def test_a_counterexample_is_small_and_replays_to_the_same_numbers(save, capsys):
    result, arguments = save(PRINTED)
    path = Path(arguments[1])
    assert path.stat().st_size < 2000
    _, outcome = counterexamples.replay(counterexamples.load(path))
    assert outcome.findings == result.counterexample.findings
    assert main(arguments) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("violated")


def test_the_scaling_is_saved_with_it(save):
    _, arguments = save("nesterov2011.lem1.low", scale_bound=0.9)
    assert main(arguments) == 1


def test_the_worst_case_of_a_true_statement_replays_from_the_results(save, capsys):
    result, arguments = save("nesterov2011.thm3.convex")
    assert main(arguments) == 0
    assert f"holds, ratio {result.ratio:.4g}" in capsys.readouterr().out


def test_a_users_file_runs_only_when_it_is_named(save, statement_file, capsys):
    path = statement_file(FALSE)
    _, arguments = save(path)
    path.write_text(path.read_text() + "\nopen('ran', 'w').close()")
    assert main(arguments[:2]) == 2
    assert "--file" in capsys.readouterr().err
    assert not Path("ran").exists()
    assert main(arguments) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "upgrade zoverify"),
        ('"format": 1,', "", "no format version"),
        ('"case": {', '"case": ', "damaged"),
        ('"n": 1', '"n": "1+1"', "n must be an integer"),
        ('"n": 1', '"m": 1', "unknown parameter 'm'"),
        ('"problem": "', '"problem": "os.', "unknown problem"),
        ('"experiment": "tuned_rate"', '"experiment": "tuned"', "did you mean 'tuned_rate'"),
        ('"statement": "nesterov2011', '"statement": "os', "unknown statement"),
        ('"profile": "quick"', '"profile": "slow"', "unknown profile"),
    ],
)
def test_an_edited_file_gets_one_clear_line(old, new, message, tmp_path, capsys):
    text = json.dumps(SAVED, indent=1)
    assert old in text
    (tmp_path / "case.json").write_text(text.replace(old, new))
    assert main(["replay", str(tmp_path / "case.json")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_replays_in_any_encoding(encoding, tmp_path, capsys):
    (tmp_path / "case.json").write_text(json.dumps(SAVED), encoding=encoding)
    assert main(["replay", str(tmp_path / "case.json")]) == 0
    assert "measured 0.25004, claimed <= 0.1 " in capsys.readouterr().out


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("format1").glob("*.json")), ids=lambda p: p.stem
)
def test_every_released_counterexample_still_refutes_its_statement(path):
    check, outcome = counterexamples.replay(counterexamples.load(path))
    assert (check.statement.id, outcome.verdict) == (path.stem, "violated")
