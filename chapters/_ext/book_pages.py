"""A Sphinx extension that writes the ledger into the pages, at lines like ``<!-- errata -->``."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from kofnlib.published import ledger
from kofnlib.review import render
from kofnlib.review.claims import Outcome
from kofnlib.review.report import Report

CHAPTERS = Path(__file__).parents[1]


@cache
def places() -> dict[str, tuple[str, str]]:
    """For each ledger entry that a chapter shows, its address and the chapter's title."""
    found = {}
    for path in sorted(CHAPTERS.glob("*/*.ipynb")):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        page = f"../{path.parent.name}/{path.stem}.html"
        title = cells[0]["source"][0].strip("# \n")
        for cell in cells:
            if label := cell["metadata"].get("mystnb", {}).get("figure", {}).get("name"):
                found[label] = f"{page}#{label.replace('.', '-')}", title
            for output in cell.get("outputs", []):
                html = "".join(output.get("data", {}).get("text/html", ""))
                found |= {x: (f"{page}#{x}", title) for x in re.findall(r' id="([^"]+)"', html)}
    return found


@cache
def _report() -> Report:
    report = ledger.verify()
    if report.problems:
        raise ValueError("the ledger has problems:\n" + "\n".join(report.problems))
    return report


def _link(entry: str) -> str:
    return f'<a href="{places()[entry][0]}">{escape(ledger.name(entry))}</a>'


def _card(outcome: Outcome) -> str:
    return render.claim(outcome, _link(outcome.claim.id))


def _verdict(outcome: Outcome) -> str:
    text = outcome.verdict
    return render.Markup(f"<strong>{text}</strong>") if outcome.failures else text


def headline() -> Iterator[str]:
    report = _report()
    cells, claims = (Counter(x.verdict for x in items) for items in (report.cells, report.claims))
    yield (
        f"Of {len(report.cells)} printed numbers, {cells['mismatch']} disagree with ours. Of "
        f"{len(report.claims)} statements, {claims['corrected'] + claims['refuted']} fail as our "
        f"copies print them, and we give a repair for {claims['corrected']} of those."
    )


def report() -> Iterator[str]:
    for source, title in ledger.SOURCES.items():
        yield f"## {title}"
        if tables := [table for table in _report().tables if table.id.startswith(source)]:
            rows = [
                [render.Markup(_link(str(row[0]))), *row[1:]] for row in render.summary_rows(tables)
            ]
            yield render.grid(["table", "cells", *render.CELL_VERDICTS], rows)
        outcomes = [o for o in _report().claims if o.claim.id.startswith(source)]
        yield f"Statements: {render.tally(outcome.verdict for outcome in outcomes)}."
        rows = [
            [render.Markup(_link(o.claim.id)), _verdict(o), o.cases, o.failures] for o in outcomes
        ]
        yield render.grid(["statement", "verdict", "cases", "failed"], rows, words=2)


def errata() -> Iterator[str]:
    for source, title in ledger.SOURCES.items():
        yield f"## {title}"
        tables = [t for t in _report().tables if t.id.startswith(source)]
        if wrong := [t for t in tables if any(cell.verdict == "mismatch" for cell in t.cells)]:
            yield "### Numbers"
            for table in wrong:
                yield f"<p><strong>{_link(table.id)}</strong></p>"
                yield render.notes(table, ["mismatch"])
        failed = [o for o in _report().claims if o.claim.id.startswith(source) and o.failures]
        for heading, slip in (("Statements", False), ("Misprinted symbols and indices", True)):
            if cards := [_card(outcome) for outcome in failed if slip]:
                yield from (f"### {heading}", *cards)


def index() -> Iterator[str]:
    def in_order(entry: str) -> list[Any]:
        return [int(x) if x.isdigit() else x for x in re.split(r"(\d+)", entry)]

    entries = sorted([*ledger.TABLES, *ledger.FIGURES, *ledger.CLAIMS], key=in_order)
    for source, title in ledger.SOURCES.items():
        rows = [[render.Markup(_link(x)), places()[x][1]] for x in entries if x.startswith(source)]
        yield from (f"## {title}", render.grid(["entry", "chapter"], rows, words=2))


def _fill(app: Any, name: str, source: list[str]) -> None:
    for part in (headline, report, errata, index):
        if (marker := f"\n<!-- {part.__name__} -->\n") in source[0]:
            source[0] = source[0].replace(marker, "\n" + "\n\n".join(part()) + "\n")


def _configure(app: Any, config: Any) -> None:
    config.numfig = False  # figures keep the numbers that the sources give them
    options = config.html_theme_options
    if options.get("repository_url"):
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
        options["use_repository_button"] = True


def _add_style(app: Any) -> None:
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    (static / "ledger.css").write_text(render.STYLE, "utf-8")
    app.add_css_file("ledger.css")
    app.add_css_file("book.css")


def setup(app: Any) -> dict[str, bool]:
    app.connect("config-inited", _configure, priority=900)  # after those that turn numfig on
    app.connect("builder-inited", _add_style)
    app.connect("source-read", _fill)
    return {"parallel_read_safe": True}
