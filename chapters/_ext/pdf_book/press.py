"""Have Chromium print the book until its page numbers are true, and add the outline."""

import io
from itertools import groupby
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit

from pdf_book import CannotPrint
from pdf_book.pages import Chapter

_TRIES = 4  # one is enough if the pages fall as layout.js foresees, and two if not


def _places(pdf: PdfReader) -> dict[str, tuple[Any, Any]]:
    """For each id that a link leads to, its page counted from 0, and its height on that page."""
    return {
        name.lstrip("/"): (pdf.get_destination_page_number(place), place.top)
        for name, place in pdf.named_destinations.items()
    }


def _settle(tab: Any, written: dict[str, int]) -> PdfReader:
    for _ in range(_TRIES):
        tab.evaluate("numberPages", written)
        pdf = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True, print_background=True)))
        found = {name: page + 1 for name, (page, _) in _places(pdf).items()}
        if found.items() <= written.items():
            return pdf
        written = found
    raise CannotPrint("its page numbers do not settle")


def run(program: str, manuscript: Path) -> PdfReader:
    with sync_playwright() as playwright:
        unhinted = ["--font-render-hinting=none"]  # so that text is as wide as on paper
        browser = playwright.chromium.launch(executable_path=program, args=unhinted)
        tab = browser.new_page(offline=True)
        tab.goto(manuscript.as_uri(), timeout=0)
        prepared = tab.evaluate("prepare()")
        if prepared["faults"]:
            raise CannotPrint("; ".join(prepared["faults"]))
        return _settle(tab, prepared["pages"])


def bind(pdf: PdfReader, chapters: list[Chapter], path: Path) -> None:
    """Write the file, with its title and an outline of parts, chapters and sections."""
    places, writer = _places(pdf), PdfWriter(pdf, incremental=True)

    def mark(title: str, name: str, parent: Any = None) -> Any:
        page, top = places[name]
        return writer.add_outline_item(
            title=title, page_number=page, parent=parent, fit=Fit.xyz(top=top), is_open=False
        )

    mark("Contents", "contents")
    for part, (first, *others) in groupby(chapters, lambda chapter: chapter.part):
        parents = [mark(part, first.name) if part else None]
        for chapter in (first, *others):
            item = mark(chapter.title, chapter.name, parents[chapter.depth])
            parents[chapter.depth + 1 :] = [item]
            for heading in chapter.body.find_all("h2"):
                mark(heading.get_text(), heading["id"], item)
    author = "The kofnlib maintainers"
    writer.metadata = {"/Title": chapters[0].title, "/Author": author, "/Creator": "kofnlib"}
    writer.page_mode = "/UseOutlines"
    writer.write(path)
