import re
import shlex
import subprocess
import sys
from pathlib import Path

import bounds
from zoverify.cli import main
from zoverify.report.publish import catalogue


def test_the_published_folder_has_all_that_its_pages_refer_to(format1, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "zoverify.report.publish", format1, tmp_path], check=True)
    links = re.findall(r"\]\((.+?)\)", (tmp_path / "report.md").read_text("utf-8"))
    assert links == ["errata.md", "overview.png", "rates.png"]
    assert all((tmp_path / name).stat().st_size > 1000 for name in [*links, "catalogue.md"])
    (command,) = re.findall("^zoverify (.+)", (tmp_path / "errata.md").read_text("utf-8"), re.M)
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == 0


def test_the_catalogue_has_every_statement_and_claim():
    page, statements = catalogue().decode(), bounds.statements()
    headings = re.findall(r"^### (\S+)$", page.replace("\\_", "_"), re.M)
    assert headings == [s.id for s in statements]
    assert page.count("```math\n") == sum(len(s.claims) for s in statements)
    assert f"```math\n{bounds.get('nesterov2011.thm1.smooth').latex()}\n```" in page


def test_the_committed_reports_stay_under_ten_thousand_lines():
    reports = Path(__file__).parents[2] / "reports"
    kept = [*reports.glob("*.md"), *reports.glob("[cr]*/*.json")]
    assert 1000 < sum(len(path.read_bytes().splitlines()) for path in kept) < 10_000
