"""The pages in headless Chromium, opened as files."""

import shutil
from dataclasses import replace

import pytest

from zoverify.report import documents, reproductions
from zoverify.stats.verdict import Verdict

pytestmark = pytest.mark.browser
PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a page. No test may cause a message, an error, a dialog or a second request."""
    events, pages, path = [], [], tmp_path / "index.html"

    def open_page(content, fragment="", **options):
        path.write_bytes(content)
        page = browser.new_page(offline=True, **options)
        pages.append(page)
        for event in ("console", "pageerror", "dialog", "request"):
            page.on(event, lambda seen: events.append(getattr(seen, "url", seen)))
        page.goto(path.as_uri() + fragment)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert [event for event in events if not str(event).startswith("data:")] == [path.as_uri()]


@pytest.fixture(scope="module")
def index(edited):
    run = edited({"thm7": {"verdict": Verdict.INCONCLUSIVE}})
    copies = [replace(s, id=f"mine.copy{i}", paper="") for i, s in enumerate(run.statements[:2])]
    return documents(replace(run, statements=[*run.statements, *copies]))["index.html"]


def shown(page, selector=".statement"):
    ids = page.locator(f"{selector}:visible").evaluate_all("all => all.map(s => s.id)")
    return [id_.removeprefix("nesterov2011.") for id_ in ids]


def overflowing(page, selector):
    return page.locator(selector).evaluate_all(
        "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)"
    )


def test_filters_by_paper_verdict_and_text_combine(opened, index):
    page = opened(index)
    assert len(shown(page)) == 7
    page.get_by_label("Text to find").fill("THEOREM lipschitz rs")
    assert "eq13" not in shown(page)
    page.get_by_label("Paper").select_option(label="mine")
    assert shown(page) == ["mine.copy1"]
    assert page.locator(".paper:visible").count() == 1
    page.get_by_label("Verdict").select_option("violated")
    assert (shown(page), page.locator("output").inner_text()) == ([], "0 of 7 shown")
    page.get_by_label("Text to find").fill("")
    page.get_by_label("Paper").select_option("")
    for tag, wanted in (("erratum", "thm5.printed"), ("unexpected", "thm7"), ("tight", "thm9")):
        page.get_by_label("Verdict").select_option(tag)
        assert shown(page) == [wanted]


def test_a_failure_starts_open_and_a_link_opens_what_is_filtered_out(opened, index):
    page = opened(index, "#nesterov2011.thm9")
    assert shown(page, ".statement[open]") == ["thm7", "thm9"]
    page.get_by_label("Verdict").select_option("tight")
    page.locator(".card", has_text="false as printed").get_by_text("nesterov2011.thm5").click()
    assert shown(page, ".statement[open]") == ["thm5.printed", "thm7", "thm9"]


def test_formulas_are_typeset_and_plots_are_drawn(opened, index):
    page = opened(index, "#nesterov2011.thm5.printed")
    statement = page.locator("[id='nesterov2011.thm5.printed']")
    top, bottom = (statement.locator("mfrac > *").nth(i).bounding_box() for i in (0, 1))
    assert top["y"] + top["height"] <= bottom["y"]
    assert "\\" not in statement.locator(".formula").inner_text()
    for line in ("line", "bound", "band"):
        assert statement.locator(f".chart .{line}").first.bounding_box()["width"] > 200


def test_the_first_screen_has_the_counts_and_the_failures(opened, index):
    page = opened(index, viewport={"width": 1280, "height": 640})
    headings = page.locator(".card h2").all_inner_texts()
    assert headings == [
        "7 checked",
        "1 failed",
        "5 only hold",
        "1 tight",
        "1 false as printed",
    ]
    assert "0 proved · 5 only hold · 1 failed" in page.locator(".counts").inner_text()
    failed = page.locator(".card.failed").bounding_box()
    assert failed["y"] + failed["height"] < 640


def test_everything_fits_a_phone(opened, index):
    page = opened(index, viewport=PHONE)
    assert page.locator(".counts").bounding_box()["y"] < PHONE["height"] / 2
    page.get_by_text("Expand all").click()
    page.get_by_text("Collapse all").wait_for()
    assert len(shown(page, ".statement[open]")) == 7
    assert overflowing(page, "html, .formula") == []


def test_printing_opens_every_statement_and_then_restores_the_page(opened, index):
    page = opened(index)
    page.evaluate(
        "addEventListener('beforeprint', () => {"
        "window.printed = document.querySelectorAll('.statement[open]').length})"
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printed") == 7
    assert shown(page, ".statement[open]") == ["thm7"]


def test_the_page_can_be_read_without_scripts(opened, index):
    page = opened(index, java_script_enabled=False)
    assert not page.locator("form").is_visible()
    page.locator(".statement summary").first.click()
    assert page.locator(".formula").first.is_visible()


def test_a_users_markup_is_shown_and_not_run(opened, saying):
    markup = r'\text{"><img src=x onerror=alert(1)><script>alert(2)</script>}'
    page = opened(documents(saying(markup))["index.html"])
    assert page.locator("img").count() == 0
    assert markup in page.locator(".notice").first.inner_text()


def test_a_reproduction_shows_its_figure_and_fits_a_phone(opened, record):
    page = opened(reproductions.documents(record)[f"{record.name}.html"], viewport=PHONE)
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0
    assert overflowing(page, "html") == []


@pytest.mark.parametrize("width", [PHONE["width"], 1100])
def test_a_long_ratio_runs_into_nothing_beside_it(opened, results, edited, width):
    case = next(s.worst for s in results.statements if s.id.endswith("thm9"))
    tie = replace(case, findings=[replace(case.findings[0], ratio=1.0000001)])
    run = edited({"thm9": {"ratio": 1.0000001, "verdict": Verdict.PROVED, "outcomes": [tie]}})
    page = opened(documents(run)["index.html"], viewport=PHONE | {"width": width})
    ratio = page.locator(".ratio", has_text="1.0000001 (at equality)")
    begins = ratio.evaluate(
        "e => {const text = new Range(); text.selectNodeContents(e);"
        "return text.getBoundingClientRect().left}"
    )
    assert begins >= ratio.bounding_box()["x"] - 1
    assert overflowing(page, ".statement > summary > *") == []
