"""The page in a real browser."""

import shutil

import pytest

import son_meta
from son_meta.overlay import save_report
from tests import reports
from tests.reports import EXAMPLE, PLANNED, TODAY, along_a_tree

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
WHERE = """name => {
  const {x, y} = sites.find(site => site.name === name);
  const point = new DOMPoint(x, y).matrixTransform(map.getScreenCTM());
  return [point.x, point.y];
}"""
HIDDEN_PROVIDERS = """() => {
  const labels = map.querySelectorAll(view.z < 1 ? "#relabelled text" : "#labels text");
  const boxes = [...labels].map(label => label.getBBox());
  return sites.filter(({role, x, y}) => role !== "endsystem" && boxes.some(
    box => box.x < x && x < box.x + box.width && box.y < y && y < box.y + box.height));
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip(f"there is no browser: none of {', '.join(BROWSERS)} is on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        no_names = "--host-resolver-rules=MAP * ~NOTFOUND"
        yield playwright.chromium.launch(executable_path=program, args=[no_names])


@pytest.fixture
def visit(browser, tmp_path):
    """Open a report, and check afterwards that it did nothing but show itself."""
    file, requests, complaints = tmp_path / "r.html", [], []
    page = browser.new_page(offline=True, viewport={"width": 1280, "height": 1200})
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))

    def opened(instance, design, current):
        save_report(instance, design, file, current=current)
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert (complaints, requests) == ([], [file.as_uri()])


def test_choosing_a_site_shows_its_links_and_routes(visit):
    page = visit(son_meta.load(EXAMPLE), along_a_tree(PLANNED), along_a_tree(TODAY))
    assert page.evaluate(HIDDEN_PROVIDERS) == []
    page.mouse.click(*page.evaluate(WHERE, "Lab Kraków"))
    told = " ".join(page.inner_text("#details").split())
    assert "Attached to Warsaw. Access: 2 × 1,000 from Meridian, for 760 EUR per month" in told
    assert "Plant Zürich Warsaw › Frankfurt › Milan (18.5 ms) 275 0" in told
    assert page.get_attribute("#traced path", "d").count("M") == 4
    page.click("#details p button")
    assert "would interrupt 2,725 Mbit/s" in page.inner_text("#details")
    page.click("[aria-label='Zoom in']")
    assert page.evaluate(HIDDEN_PROVIDERS) == []
    page.mouse.click(*page.evaluate(WHERE, "Lab Kraków"))
    assert page.inner_text("#details h3") == "Lab Kraków"
    page.keyboard.press("Escape")
    assert page.inner_text("#details") == "" and page.locator("#traced path").count() == 0
    rows = page.locator("#delays tbody tr:visible")
    assert rows.count() == 8 + 1
    page.click("#delays button")
    assert rows.count() == 21


def test_names_stay_text(visit):
    design = reports.odd_design()
    page = visit(design.instance, design, design)
    assert page.inner_text("h1") == reports.ODD[0]
    for place, name in enumerate(page.locator("#site option").all_text_contents()[1:], 1):
        page.select_option("#site", index=place)
        assert page.text_content("#details h3") == name
    assert set(page.locator("#site option").all_text_contents()[1:]) == set(reports.SHOWN)
    assert set(reports.SHOWN) <= set(page.locator("#orders td").all_text_contents())
    assert (page.locator("script").count(), page.locator("img, b b").count()) == (2, 0)
