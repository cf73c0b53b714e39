"""The printed book, read back from its file."""

import json
import math
import re
from functools import cache
from pathlib import Path

import pytest
from pdf_book import PDF, CannotPrint, figures, pages, publish
from pdf_book.__main__ import main
from pypdf import PdfReader
from website import PAGES, ROOT, SITE, need

from kofnlib import plot
from kofnlib.published import ledger

PRINTED = [name for name in PAGES if name not in pages.SETTINGS["left_out"]]
LESSONS = [name for name in PRINTED if (ROOT / f"{name}.ipynb").is_file()]


@cache
def pdf():
    need(PDF.is_file(), "the PDF is not printed: run make pdf first")
    return PdfReader(PDF)


def squeezed(text):
    """Only letters and digits, so that spacing, quotation marks and line breaks do not count."""
    return re.sub(r"[\W_]", "", text)


def content(page):
    return page["/Contents"].get_data().decode("latin-1")


@cache
def letters(font):
    """The letter that each code of a font stands for."""
    table = pdf().get_object(font)["/ToUnicode"].get_data().decode().partition("endcodespace")[2]
    found = {}
    for first, last, letter in re.findall(r"^<(\w+)> (?:<(\w+)> )?<(\w{4})>", table, re.MULTILINE):
        for step, code in enumerate(range(int(first, 16), int(last or first, 16) + 1)):
            found[f"{code:0{len(first)}X}"] = chr(int(letter, 16) + step)
    return found


@cache
def text(number):
    """The text of a page, counted from 1. pypdf's own extraction takes minutes for the book."""
    page, pieces = pdf().pages[number - 1], []
    for font, codes in re.findall(r"(/F\d+) [\d.]+ Tf|<(\w+)> Tj", content(page)):
        if font:
            known = letters(page["/Resources"]["/Font"].raw_get(font).idnum)
            code = re.compile("." * len(next(iter(known), "00")))
            pieces.append(" ")
        else:
            pieces += [known.get(x, "") for x in code.findall(codes)]
    return "".join(pieces)


@cache
def places():
    named = pdf().named_destinations.items()
    return {name.lstrip("/"): pdf().get_destination_page_number(to) + 1 for name, to in named}


def id_of(name):
    return name.removeprefix("chapters/").replace("/", "_")


@cache
def chapter(name):
    """The text of a chapter, squeezed, without the running heads and page numbers."""
    starts = [places()[id_of(x)] for x in (*PRINTED, "solutions")] + [len(pdf().pages) + 1]
    first = places()[id_of(name)]
    numbers = range(first, min(x for x in starts if x > first))
    return squeezed("".join(text(n).partition(f" {n}")[2] for n in numbers))


def cells_of(name):
    cells = json.loads((ROOT / f"{name}.ipynb").read_text("utf-8"))["cells"]
    return [(cell["metadata"].get("tags", []), "".join(cell["source"]), cell) for cell in cells]


def title_of(name):
    if name in LESSONS:
        return cells_of(name)[0][1].splitlines()[0].lstrip("# ")
    return re.search(r"^# (.*)", (ROOT / f"{name}.md").read_text("utf-8"), re.MULTILINE)[1]


def lesson_page(entry):
    """The page of a ledger entry in its lesson."""
    names = (f"{id_of(name)}_{x}" for name in LESSONS for x in (entry, entry.replace(".", "-")))
    return next(places()[name] for name in names if name in places())


def test_the_contents_and_the_outline_give_the_page_on_which_a_chapter_opens():
    def flat(items):
        return [y for x in items for y in (flat(x) if isinstance(x, list) else [x])]

    contents = squeezed("".join(map(text, range(2, places()["index"]))))
    page_of = pdf().get_destination_page_number
    outline = {(squeezed(item.title), page_of(item) + 1) for item in flat(pdf().outline)}
    for name in PRINTED:
        title, page = squeezed(title_of(name)), places()[id_of(name)]
        assert f"{title}{page}" in contents and (title, page) in outline
        assert squeezed(text(page)).count(title) >= 2, "as the heading and as the running head"
        assert re.search(rf"(?<!\d){page}(?!\d)", text(page))
    assert pdf().metadata.title == title_of(PRINTED[0])


def test_the_errata_give_the_pages_of_findings_and_of_what_they_touch():
    errata = chapter("chapters/reference/errata")
    for found in ledger.FINDINGS.values():
        assert squeezed(found.title) in errata
        if found.severity == "substantive":
            page = places()[f"reference_errata_{found.id.replace('.', '-')}"]
            assert squeezed(f"{found.title} (p. {page})") in errata
            assert squeezed(found.title) in squeezed(text(page))
    failed = [claim for claim in ledger.CLAIMS.values() if claim.finding]
    assert failed
    for claim in failed:
        assert squeezed(f"{claim.name} (p. {lesson_page(claim.id)})") in errata


def test_every_table_and_verdict_is_on_the_page_that_the_index_gives():
    index = chapter("chapters/reference/places")
    for entry in (*ledger.TABLES, *ledger.CLAIMS):
        name = ledger.CLAIMS[entry].name if entry in ledger.CLAIMS else ledger.name(entry)
        page = lesson_page(entry)
        assert squeezed(f"{name} {page}") in index
        after = "(holds|refuted|untested)" if entry in ledger.CLAIMS else r".*Cells\d"
        assert re.search(squeezed(name) + after, squeezed(text(page))), entry


@pytest.mark.parametrize("name", LESSONS)
def test_a_solution_is_in_the_appendix_alone_with_references_both_ways(name):
    cells, lesson = cells_of(name), chapter(name)
    solutions = [i for i, (tags, _, _) in enumerate(cells) if "solution" in tags]
    for number, i in enumerate(solutions, 1):
        asked = places()[f"{id_of(name)}_exercise-{number}"]
        solved = places()[f"{id_of(name)}_exercise-{number}-solution"]
        assert asked < places()["solutions"] <= solved
        assert f"Exercise {number}." in text(asked) and f"Solutionp{solved}" in lesson
        assert f"Exercise{number}p{asked}" in squeezed(text(solved))
        prose = re.split(r"\$\$?[^$]*\$\$?|\[.*?\)|\n", cells[i - 1][1].partition("</summary>")[2])
        words = squeezed(max(prose, key=len))[:60]
        halves = words[: len(words) // 2], words[len(words) // 2 :]  # a page may end in one
        assert any(half in chapter("solutions") for half in halves)
        assert len(words) < 60 or words not in lesson


@pytest.mark.parametrize("name", LESSONS)
def test_visible_code_is_printed_and_folded_code_is_not(name):
    code = [(tags, source) for tags, source, cell in cells_of(name) if cell["cell_type"] == "code"]
    visible = "\n".join(source for tags, source in code if not tags)
    printed = chapter(name) + chapter("solutions")
    for tags, source in code:
        line = squeezed(max(source.splitlines(), key=lambda x: len(x) * ("=" in x)))
        if not tags:
            assert line in printed
        elif len(line) > 25 and line not in squeezed(visible) and '"' not in source:
            assert line not in printed


def test_nothing_is_left_that_belongs_on_a_screen():
    whole = "\n".join(map(text, range(1, len(pdf().pages) + 1)))
    tex = r"\\[(\[]|\\(?:frac|sum|prod|le|ge|lambda)\b"
    controls = r"[Cc]lick|the sliders?\b|Show the solution|Run in your browser|\bfolded"
    code = r"@claim|near_miss|show\.verdicts|Return type"
    assert (
        re.findall("|".join([tex, controls, code, r"p\.\s999", re.escape(str(ROOT))]), whole) == []
    )


def test_a_link_leads_to_a_page_of_the_book_or_to_the_web():
    links = [link.get_object() for page in pdf().pages for link in page.get("/Annots", ())]
    inside = {link["/Dest"].lstrip("/") for link in links if "/Dest" in link}
    outside = {link["/A"]["/URI"].partition(":")[0] for link in links if "/Dest" not in link}
    assert inside and inside <= set(places()) and outside == {"https"}


def resolutions(drawing, scale=1.0):
    """Yield the dots per inch of each raster on a page, or in a group that the page draws."""
    objects = drawing["/Resources"].get("/XObject", {})
    source = content(drawing) if "/Contents" in drawing else drawing.get_data().decode("latin-1")
    steps = r"^(?:([qQ])|(\S+) (\S+) \S+ \S+ \S+ \S+ cm|(/\w+) Do)$"
    scales = [scale]
    for nesting, a, b, name in re.findall(steps, source, re.MULTILINE) if objects else ():
        if nesting:
            scales = [*scales, scales[-1]] if nesting == "q" else scales[:-1]
        elif a:
            scales[-1] *= math.hypot(float(a), float(b))
        elif "/Width" in objects[name]:
            yield 72 * objects[name]["/Width"] / scales[-1]
        else:
            yield from resolutions(objects[name], scales[-1])


def test_figures_are_vectors_but_for_fine_colour_maps():
    assert min(dpi for page in pdf().pages for dpi in resolutions(page)) >= 250
    assert PDF.stat().st_size < 25e6


def test_every_page_of_the_site_links_to_the_pdf_once():
    pdf()
    assert (SITE / PDF.name).read_bytes() == PDF.read_bytes()
    for name in PAGES:
        page = SITE / f"{name}.html"
        links = re.findall(r'href="([^":]*kofnlib\.pdf)"', page.read_text("utf-8"))
        assert len(links) == (2 if name == PAGES[0] else 1)
        assert {(page.parent / link).resolve() for link in links} == {(SITE / PDF.name).resolve()}


def test_linking_again_changes_nothing(tmp_path):
    front, file = tmp_path / "site" / "chapters" / "index.html", tmp_path / PDF.name
    front.parent.mkdir(parents=True)
    article = "<h1>for printers</h1><article><section><h1>Title</h1><section>"
    front.write_text('<ul class="bd-sidenav__home-link"><li></li></ul>' + article)
    file.touch()
    for _ in range(2):
        publish.link(file, tmp_path / "site")
        assert [part.count(PDF.name) for part in front.read_text().split("Title")] == [1, 1]


def test_a_slider_prints_from_sharp_copies_or_not_at_all(tmp_path, monkeypatch):
    def printed():
        def frame(a):
            return plot.curves(plot.figure(), [0, 1], {"y": [0, a]})

        html = plot.slider(frame, {"a": [1, 2]}, "Lines")._repr_html_()
        bodies = (pages.parse(f"<article><h1>A</h1>{x}</article>") for x in ("", html))
        chapters = [pages.Chapter("a", "", 0, body) for body in bodies]
        figures.sharpen(chapters)
        return chapters[1].body

    monkeypatch.setattr(figures, "BUILD", tmp_path)
    with pytest.raises(CannotPrint, match="no sharp copy"):
        printed()
    (tmp_path / "figures").mkdir()
    monkeypatch.setenv("KOFNLIB_SHARP_FIGURES", str(tmp_path / "figures"))
    body = printed()
    copies = {Path(image["src"]).name for image in body.find_all("img")}
    assert len(copies) == 2 and body.input is None
    assert copies == {path.name for path in tmp_path.glob("figures/*.svg")}


def test_a_missing_browser_is_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(CannotPrint, match="Chromium"):
        main()


def test_each_phrase_that_is_reworded_is_on_the_site():
    need(SITE.is_dir(), "the site is not built: run make book first")
    site = " ".join("".join((SITE / f"{x}.html").read_text("utf-8") for x in PRINTED).split())
    assert [phrase for phrase in pages.SETTINGS["wording"] if phrase not in site] == []
