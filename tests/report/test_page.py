"""Drives report.html in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import auditpipe

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def reports(samples, cases, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    auditpipe.audit(samples / "synthetic_review.csv", formats="html").write(folder / "synthetic")
    auditpipe.audit(cases / "markup.csv", formats="html", by="note").write(folder / "markup")
    return folder


@pytest.fixture
def visit(browser, reports):
    """Opens a report. Afterwards there must have been no error, and no request but for the page."""
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))

    def open_report(name):
        page.goto((reports / name / "report.html").as_uri())
        return page

    yield open_report
    assert (errors, requests) == ([], [page.url])
    page.close()


def column(page, number):
    return page.locator(f"#estimate-table .row:visible td:nth-child({number})").all_inner_texts()


def test_search_and_filter(visit):
    page = visit("synthetic")
    assert len(column(page, 1)) == 25
    page.get_by_role("button", name="Show more").click()
    assert len(column(page, 1)) == 100
    page.get_by_label("Search").fill("SYNTHETIC 042")
    assert "Synthetic 042" in column(page, 1)
    page.get_by_label("Search").fill("no such paper")
    assert page.get_by_role("status").inner_text() == "No estimate matches."
    page.get_by_label("Search").fill("")
    page.get_by_label("Status").select_option("outside_tolerance")
    assert column(page, 2) == ["Outside tolerance"] * 13


def test_sorting_is_numeric_with_blanks_last(visit):
    page = visit("synthetic")
    for descending in (False, True):
        page.get_by_role("button", name="Bias, points").click()
        *biases, blank = column(page, 6)
        values = [float(bias.replace("−", "-")) for bias in biases]
        assert (values, blank) == (sorted(values, reverse=descending), "–")


def test_a_row_opens_by_keyboard(visit):
    page = visit("markup")
    page.get_by_role("button", name="=1+1").focus()
    page.keyboard.press("Enter")
    details = page.locator(".more").inner_text()
    assert "markup.csv, row 3" in details
    assert "1 − 0.89 + 0.15333 × (0.96 + 0.89 − 2) = +8.7 points" in details
    assert "method_not_stated" in details
    page.keyboard.press("Space")
    assert page.locator(".more").count() == 0


def test_markup_stays_text(visit):
    page = visit("markup")
    assert column(page, 1) == ["<b>A</b> & co", "=1+1", "C | D $x_1$ {{7*7}}", "007"]
    page.locator("#estimate-table .row").first.click()
    assert "<script>document.title='changed'</script>" in page.locator(".more").inner_text()
    assert page.title() != "changed"


def test_a_note_can_be_copied(visit):
    page = visit("synthetic")
    page.locator("summary").first.click()
    page.get_by_role("button", name="Copy").first.click()
    assert page.evaluate("getSelection().toString()").startswith("As we read it")


def test_a_narrow_screen_does_not_scroll_sideways(visit):
    page = visit("synthetic")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
