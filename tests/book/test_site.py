"""The built site, opened from file:// in headless Chromium with the network cut off."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from website import PAGES, SITE, served

from kofnlib.published import ledger

INSPECT = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const all = selector => [...document.querySelectorAll(selector)];
    await Promise.allSettled(all("img").map(image => image.decode()));
    const prose = document.querySelector("main").cloneNode(true);
    prose.querySelectorAll("pre, code, script, style, mjx-container").forEach(x => x.remove());
    return {
        maths: all("mjx-merror, mjx-mtext[style*=red]").map(x => x.textContent),
        raw: prose.textContent.match(/\\\\[a-zA-Z(\\[]+|\\$|:math:|\\*\\*\\w+\\*\\*/g) ?? [],
        images: all("img").filter(x => !x.naturalWidth || !x.alt).map(x => x.src.slice(0, 99)),
        overflow: document.documentElement.scrollWidth > innerWidth ? ["the page scrolls"] : [],
        links: all("a[href]").map(a => a.href),
        icons: all("[class*=fa-]").filter(x => !x.querySelector("path")).map(x => x.outerHTML),
    };
}"""
USE = """async () => {
    const press = selector => document.querySelector(selector)?.click();
    for (const mode of ["dark", "light", "auto"]) press(".theme-switch-button");
    [".dropdown-toggle", "article summary", ".primary-toggle", ".secondary-toggle"].forEach(press);
    await new Promise(resume => setTimeout(resume));
}"""
MAX_BYTES = 2_000_000


def local(address):
    return Path(url2pathname(urlsplit(address).path))


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def is_dead(link):
    parts = urlsplit(link)
    path, anchor = local(link), unquote(parts.fragment)
    return parts.scheme == "file" and (
        not path.is_file() or bool(anchor) and anchor not in anchors(path)
    )


def weight(requests):
    """Count the bytes of the files that a page asked for, but for its figures."""
    paths = {local(r.url) for r in requests if r.url.startswith("file:") and not r.failure}
    return sum(path.stat().st_size for path in paths if path.parent.name != "_images")


def faults(page, address, home="file:"):
    requests, messages, errors = [], [], []
    listeners = {
        "request": lambda request: requests.append(request),
        "console": lambda message: messages.append(message),
        "pageerror": lambda error: errors.append(error.message),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.goto(address)
    found = page.evaluate(INSPECT)
    page.evaluate(USE)
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    found |= {
        "links": list(filter(is_dead, found["links"])),
        "outside": [r.url for r in requests if not r.url.startswith((home, "data:"))],
        "files": [r.url for r in requests if r.failure],
        "console": [m.text for m in messages if m.type in ("error", "warning")],
        "uncaught": errors,
        "weight": weight(requests) >= MAX_BYTES and weight(requests),
    }
    return {kind: items for kind, items in found.items() if items}


@pytest.mark.parametrize("name", [*PAGES, "genindex", "py-modindex", "search"])
def test_a_page_is_sound(page, name):
    assert faults(page, (SITE / f"{name}.html").as_uri()) == {}


def test_a_first_visit_to_a_server_is_sound(browser):
    with served(SITE) as server, browser.new_context() as context:
        page, home = context.new_page(), f"{server.address}/"
        assert faults(page, f"{home}chapters/start/tour.html", home) == {}
        page.goto(home)
        page.wait_for_url("**/chapters/index.html")
        assert faults(page, f"{home}search.html", home) == {}
    assert server.missing == []


def test_the_errata_open_on_one_screen_of_findings(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto((SITE / "chapters/reference/errata.html").as_uri())
    page.evaluate("MathJax.startup.promise")
    table = page.locator(".kn-overview table")
    box = table.bounding_box()
    assert box["y"] + box["height"] <= 768
    grave = [found for found in ledger.FINDINGS.values() if found.severity == "substantive"]
    links = [link.get_attribute("href") for link in table.locator("a").all()]
    assert links == [f"#{found.id}" for found in grave]


def test_the_index_leads_to_a_verdict_that_opens_on_its_check(page):
    page.goto((SITE / "chapters/reference/places.html").as_uri())
    page.get_by_role("link", name="Theorem 1.2.1", exact=True).click()
    verdict = page.locator('[id="ghoraf-theorem-1.2.1"]')
    verdict.wait_for()
    assert "holds" in verdict.inner_text() and "Range" not in verdict.inner_text()
    verdict.locator("summary").click()
    assert "Range" in verdict.inner_text()


def test_no_page_is_missed(page):
    built = {p.relative_to(SITE).with_suffix("").as_posix() for p in SITE.rglob("*.html")}
    assert {x for x in built if not x.startswith(("_", "lite/"))} == {
        *PAGES,
        "genindex",
        "py-modindex",
        "search",
        "index",
    }
    page.goto((SITE / "index.html").as_uri())
    page.wait_for_url("**/chapters/index.html")


def test_the_inspection_can_fail(page, tmp_path):
    body = r'<main>\frac12 <mjx-merror>x</mjx-merror><a href="#no">a</a><img src="http://localhost:1/a">'
    body += '<i class="fas fa-play"></i><button class="primary-toggle" onclick="nothing()">'
    body += '</button><script src="heavy.js"></script>'
    (tmp_path / "heavy.js").write_text("console.warn('heavy')".ljust(MAX_BYTES))
    (tmp_path / "bad.html").write_text(body)
    assert set(faults(page, (tmp_path / "bad.html").as_uri())) >= {
        "icons",
        "console",
        "uncaught",
        "weight",
        "raw",
        "maths",
        "links",
        "images",
        "outside",
        "files",
    }


@pytest.mark.parametrize(
    "name", ["megraoui/families", "ghoraf/r-importance", "beyond/sharp-bounds"]
)
def test_each_slider_moves_its_plot(page, name):
    page.goto((SITE / "chapters" / f"{name}.html").as_uri())
    picture, sliders = page.locator(".kn-slider img"), page.locator(".kn-slider input").all()
    seen = {picture.screenshot()}
    for slider in sliders:
        slider.press("ArrowRight")
        assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)")
        seen.add(picture.screenshot())
    assert len(seen) == len(sliders) + 1 > 1


def test_a_student_can_open_the_menu_unfold_a_solution_and_download(page):
    page.goto((SITE / "chapters/megraoui/structures.html").as_uri())
    solution = page.locator(".tag_solution").first
    reasoning, code = solution.locator(".kn-reasoning p").first, solution.locator("pre").first
    assert not reasoning.is_visible() and not code.is_visible()
    solution.locator("summary").click()
    assert reasoning.bounding_box()["y"] < code.bounding_box()["y"]
    assert page.locator("a[href$='structures.ipynb']").count()
    page.locator("button.primary-toggle:visible").first.click()
    page.get_by_role("link", name="Errata", exact=True).click()
    page.wait_for_url("**/errata.html")
