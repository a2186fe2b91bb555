import json

import pytest

from zoverify.cli import main


def test_with_no_name_it_lists_every_paper(capsys):
    assert main(["reproduce"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert {"nesterov2011.table1", "gorbunov2020.fig4"} <= set(names)
    assert len({name.partition(".")[0] for name in names}) == 5


def test_it_writes_the_record_its_page_and_the_summary(tmp_path, capsys):
    name = "nesterov2011.table6"
    assert main(["reproduce", name, "--out", str(tmp_path)]) == 0
    record = json.loads((tmp_path / f"{name}.json").read_text("utf-8"))
    assert (record["format"], record["full"], record["status"]) == (1, False, "unsettled")
    pages = [(tmp_path / file).read_text("utf-8") for file in (f"{name}.html", "reproductions.md")]
    for text in (*pages, capsys.readouterr().out):
        assert "reduced size" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nesterov2011.tabel1"], "did you mean 'nesterov2011.table1'"),
        (["nesterov2011.table1", "--data", __file__], "--data is read only by gorbunov2020"),
        (["gorbunov2020.fig6", "--data", __file__], "line 1"),
        (["gorbunov2020.fig6", "--data", "missing"], "missing"),
    ],
)
def test_bad_input(arguments, message, tmp_path, capsys):
    assert main(["reproduce", *arguments, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
