import json
from dataclasses import replace

import jsonschema
import pytest

from zoverify.cli import main
from zoverify.report import documents, schema
from zoverify.report.reading import read_results


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(schema.generated())
    return jsonschema.Draft202012Validator(json.loads(schema.PUBLISHED.read_bytes()))


def test_the_published_schema_is_current(validator):
    assert validator.schema == schema.generated(), "run `python -m zoverify.report.schema`"


def test_a_real_run_fits_the_schema_and_is_redrawn_as_it_was(validator, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    assert main(["verify", "nesterov2011.eq69.tuned", "--jobs", "1", "--out", str(first)]) == 0
    validator.validate(json.loads((first / "results.json").read_bytes()))
    assert main(["report", str(first / "results.json"), "--out", str(second)]) == 0
    counterexample = "counterexamples/nesterov2011.eq69.tuned.printed.json"
    for name in (*documents(read_results(first)), "results.json", counterexample):
        assert (second / name).read_bytes() == (first / name).read_bytes()


def test_format_1_still_opens_and_fits_the_schema(validator, format1):
    content = json.loads(format1.read_bytes())
    validator.validate(content)
    printed = read_results(format1).statements[2]
    assert (printed.id, printed.verdict) == ("nesterov2011.thm5.printed", "violated")
    assert printed.counterexample.findings[0].bound == pytest.approx(25502.5)
    content["statements"][0]["verdict"] = "fine"
    assert not validator.is_valid(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_opens(format1, results, tmp_path, encoding):
    (tmp_path / "results.json").write_text(format1.read_text("utf-8"), encoding)
    assert read_results(tmp_path) == results


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:500], "damaged or is not JSON"),
        (lambda _: "", "damaged or is not JSON"),
        (lambda _: "[]", "no format version"),
        (lambda text: text.replace('"format":1', '"format":2'), "upgrade zoverify"),
        (lambda text: text.replace('"holds"', '"fine"', 1), "$.statements[0].verdict"),
        (lambda text: text.replace("2011.thm7", "2011.thm9"), "2 results for 'nesterov2011.thm9'"),
    ],
)
@pytest.mark.parametrize("command", ["report", "compare"])
def test_a_damaged_or_newer_file_gets_one_line(format1, tmp_path, capsys, command, damage, message):
    path = tmp_path / "results.json"
    path.write_text(damage(format1.read_text("utf-8")), "utf-8")
    assert main([command, *[str(format1)] * (command == "compare"), str(path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(tmp_path.iterdir()) == [path]


def test_report_keeps_the_fields_that_a_later_release_added(format1, tmp_path):
    later = format1.read_bytes().replace(b'"format":1', b'"format":1,"host":"a"')
    (tmp_path / "results.json").write_bytes(later)
    assert main(["report", str(tmp_path)]) == 0
    assert (tmp_path / "results.json").read_bytes() == later


def test_report_does_not_draw_over_another_run_unasked(results, saved, tmp_path, capsys):
    saved(replace(results, seed=1))
    assert main(["report", saved(results, "older.json")]) == 2
    assert "choose a folder with --out" in capsys.readouterr().err
    assert main(["report", str(tmp_path)]) == 0
    assert "seed 1" in (tmp_path / "index.html").read_text("utf-8")
