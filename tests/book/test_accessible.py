"""axe-core on the built site. Set KOFNLIB_AXE=all to try every page in every view."""

import os
from itertools import product

import pytest
from axe_playwright_python.sync_playwright import Axe
from website import PAGES, PHONE, ROOT, SITE

from kofnlib.cli import main

WIDE = {"width": 1280, "height": 800}
SCREENS = {"wide": WIDE, "phone": PHONE}
#: Short pages that between them have code, folds, figures, verdicts and judged tables.
SAMPLE = [
    ("chapters/megraoui/hypothesis", "light", "wide", "closed"),
    ("chapters/megraoui/hypothesis", "dark", "phone", "open"),
    ("chapters/reference/reviewing", "light", "phone", "open"),
    ("chapters/reference/reviewing", "dark", "phone", "closed"),
]
SETTLE = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    await Promise.allSettled(document.getAnimations().map(animation => animation.finished));
}"""
NAMES = [*PAGES, "genindex", "py-modindex", "search"]
EVERY_VIEW = list(product(NAMES, ("light", "dark"), SCREENS, ("closed", "open")))
VIEWS = EVERY_VIEW if os.environ.get("KOFNLIB_AXE") == "all" else SAMPLE


def findings(page):
    """Return each rule that is broken seriously, with an element that breaks it."""
    page.evaluate(SETTLE)
    broken = Axe().run(page).response["violations"]
    return {
        x["id"]: x["nodes"][0]["html"] for x in broken if x["impact"] in ("serious", "critical")
    }


@pytest.mark.parametrize(("name", "theme", "screen", "folds"), VIEWS)
def test_a_page_has_no_serious_finding(page, name, theme, screen, folds):
    page.set_viewport_size(SCREENS[screen])
    page.emulate_media(color_scheme=theme)
    page.goto((SITE / f"{name}.html").as_uri())
    assert page.locator("html").get_attribute("data-theme") == theme
    if folds == "open":
        page.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    assert findings(page) == {}


def test_a_reviewers_report_has_no_serious_finding(page, tmp_path):
    paper, report = ROOT / "examples" / "paper.tex", tmp_path / "report.html"
    main(["check", str(paper), "--kind", "F", "--value", "reliability", "--report", str(report)])
    page.goto(report.as_uri())
    assert findings(page) == {}


def test_axe_can_fail(page):
    page.set_content('<p style="color: #ccc">pale</p><button></button>')
    assert set(findings(page)) >= {"color-contrast", "button-name"}
