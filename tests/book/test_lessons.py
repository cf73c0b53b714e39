"""The habits of a lesson that a program can check."""

import re
from pathlib import Path

import lessons
import nbformat
import pytest

from kofnlib.published import ledger

CHAPTERS = Path(__file__).parents[2] / "chapters"
NOTEBOOKS = sorted(CHAPTERS.glob("*/*.ipynb"))
PAGES = [*NOTEBOOKS, *sorted(CHAPTERS.glob("**/*.md"))]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


def cells_of(path):
    return nbformat.read(path, 4).cells


def prose(path):
    if path.suffix == ".md":
        return re.sub(r"(?s)```.*?```", "", path.read_text("utf-8"))
    return "\n\n".join(cell.source for cell in cells_of(path) if cell.cell_type == "markdown")


def tags(cell):
    return cell.metadata.get("tags", [])


def outputs(cell, kind):
    return [out.data[kind] for out in cell.get("outputs", []) if kind in out.get("data", {})]


def verdicts(cell):
    return re.findall(r'kn-verdict kn-(\w+)" id="([^"]+)"', "".join(outputs(cell, "text/markdown")))


def dead_links(path):
    """Follow each link as JupyterLab does: to a file, then to a heading as it is written."""
    dead = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+\.(?:md|ipynb)[^)]*|#[^)]+)\)", prose(path)):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        headings = re.findall(r"(?m)^#{1,3} (.+)", prose(target)) if target.is_file() else None
        if headings is None or (anchor and anchor not in map(lessons.anchor, headings)):
            dead.append(link)
    return dead


@each(PAGES)
def test_links_work_in_jupyterlab(path):
    assert dead_links(path) == []


def test_a_dead_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("## A run\n[1](a.md#A-run) [2](#A-run) [3](#a-run) [4](b.md)")
    assert dead_links(page) == ["#a-run", "b.md"]


@each(PAGES)
def test_a_cited_work_is_in_the_bibliography(path):
    known = prose(CHAPTERS / "reference" / "bibliography.md") + "Megraoui (2019) Ghoraf (2007)"
    cited = re.findall(r"([A-Z][\w-]+)\s+\(((?:19|20)\d\d)", prose(path))
    assert [work for work in cited if "{} ({})".format(*work) not in known] == []


@each(NOTEBOOKS)
def test_a_formula_in_a_quotation_is_on_one_line(path):
    """JupyterLab would take the > of the next line into the formula."""
    assert [x for x in re.findall(r"(?m)^>.*", prose(path)) if x.count("$$") % 2] == []


@each(NOTEBOOKS)
def test_imports_and_ledger_calls_are_folded(path):
    for cell in cells_of(path):
        if cell.cell_type == "code":
            assert "getattr" not in cell.source
            if re.search(r"(?m)^(import|from) |show\.(verdicts|claims|table)\(", cell.source):
                assert {"hide-input", "hide-cell"} & set(tags(cell)), cell.source
                assert cell.metadata.jupyter.source_hidden


@each(NOTEBOOKS)
def test_a_figure_or_table_is_followed_by_what_to_see(path):
    cells = cells_of(path)
    for cell, after in zip(cells, cells[1:], strict=False):
        html = "".join(outputs(cell, "text/html"))
        shown = outputs(cell, "image/png") or "<table" in html or "kn-slider" in html
        if shown and "solution" not in tags(cell):
            assert after.cell_type == "markdown" and after.source[0] not in "#>", cell.source


@each(NOTEBOOKS)
def test_a_verdict_follows_its_statement(path):
    cells = cells_of(path)
    for i, cell in enumerate(cells):
        assert "show.claims" not in cell.source
        if not (found := verdicts(cell)):
            continue
        assert cells[i - 1].cell_type == "markdown" and len(found) <= 3, cell.source
        for _, entry in found:
            numbered = re.fullmatch(r"[A-Z]\w+ (\d[\d.]*)", ledger.CLAIMS[entry].name)
            assert not numbered or numbered[1] in cells[i - 1].source, f"{entry} is not stated"
        if {"corrected", "refuted"} & {verdict for verdict, _ in found}:
            later = "".join(f"\n{c.source}" for c in cells[i:] if c.cell_type == "markdown")
            rest_of_section = cells[i - 1].source + later.split("\n## ")[0]
            assert "**Our copy prints" in rest_of_section, found


@each([path for path in NOTEBOOKS if path.parent.name != "reference"])
def test_a_solution_reasons_then_computes_and_shows(path):
    cells = cells_of(path)
    solutions = [i for i, cell in enumerate(cells) if "solution" in tags(cell)]
    assert len(solutions) >= 3 and solutions[-1] == len(cells) - 1
    assert len(solutions) == prose(path).count(lessons.REASONING)
    for number, i in enumerate(solutions, 1):
        question, reasoning, code = cells[i - 2 : i + 1]
        assert f"**Exercise {number}.**" in question.source
        assert reasoning.source.startswith(lessons.REASONING)
        assert reasoning.source.endswith("\n\n</details>")
        assert "hide-cell" in tags(code) and "assert " in code.source and code.outputs
