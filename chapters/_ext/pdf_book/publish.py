"""Copy the PDF into the site and link to it. Until then, no page mentions it."""

import re
import shutil
from pathlib import Path

from pdf_book import CannotPrint

_HOME_IN_SIDEBAR = re.compile(r"bd-sidenav__home-link.*?</li>", re.DOTALL)
_FRONT_INTRODUCTION = re.compile(r"<article.*?</h1>.*?(?=<section)", re.DOTALL)
_ITEM = '<li class="toctree-l1 kn-pdf"><a class="reference" href="{}">The book as a PDF</a></li>'
_LINE = (
    '<p class="kn-screen kn-pdf">To print or keep, there is <a href="{}">the book as a PDF</a>.</p>'
)


def _insert(html: str, after: re.Pattern[str], addition: str) -> str:
    if addition in html:
        return html
    if not (place := after.search(html)):
        raise CannotPrint("the site's theme has no place for a link to it")
    return html[: place.end()] + addition + html[place.end() :]


def link(pdf: Path, site: Path) -> None:
    shutil.copy(pdf, site)
    for page in site.glob("chapters/**/*.html"):
        address = "../" * len(page.relative_to(site).parent.parts) + pdf.name
        html = _insert(page.read_text("utf-8"), _HOME_IN_SIDEBAR, _ITEM.format(address))
        if page == site / "chapters" / "index.html":
            html = _insert(html, _FRONT_INTRODUCTION, _LINE.format(address))
        page.write_text(html, "utf-8")
