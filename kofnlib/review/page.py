"""The page that ``--report`` writes. It needs no other file, and has no script."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from kofnlib import __version__
from kofnlib.review import cards, prose, render
from kofnlib.review.findings import SEVERITIES
from kofnlib.review.grids import BadInput
from kofnlib.review.report import Report
from kofnlib.review.tables import Judged

GENERATOR = '<meta name="generator" content="kofnlib">'
_STYLE = """
h1 { overflow-wrap: anywhere; }
body { font: 16px/1.5 sans-serif; max-width: 62rem; margin: auto; padding: 1em; }
math { font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre",
  math; }
pre, .math.block { overflow: auto hidden; padding: .3em 0; }
mtd[columnalign=left] { text-align: -webkit-left; text-align: -moz-left; padding-left: 0; }
mtd[columnalign=right] { text-align: -webkit-right; text-align: -moz-right; padding-right: 0; }
"""
_VERDICTS = (
    "A cell is a <em>match</em> if the computed value rounds to the printed digits, "
    "<em>truncated</em> if it is within one unit of the last digit, and otherwise a "
    "<em>mismatch</em>."
)
_SAMPLED = "A <em>sampled</em> cell was simulated, and lies within sampling error."


def _findings(report: Report) -> Iterator[str]:
    yield "<h2>Findings</h2>"
    yield render.grid(["source", *SEVERITIES], report.severity_rows())
    for found in report.findings:
        links = ", ".join(f'<a href="#{entry}">{entry}</a>' for entry in report.entries(found))
        yield f'<h3 id="{found.id}">{escape(found.title)} <small>({found.severity})</small></h3>'
        yield f"{prose.html(cards.finding(found))}<p>See {links}.</p>"


def _body(report: Report) -> Iterator[str]:
    if report.findings:
        yield from _findings(report)
    if report.tables:
        yield f"<h2>Numbers</h2><p>{_VERDICTS} {_SAMPLED}</p>"
        yield render.grid(
            ["table", "cells", *render.CELL_VERDICTS], render.summary_rows(report.tables)
        )
        yield from (render.table(judged, judged.id) for judged in report.tables)
    for source in report.sources:
        if outcomes := [o for o in report.claims if o.claim.id.startswith(f"{source}-")]:
            yield f"<h2>Statements: {source}</h2>"
            yield from (prose.html(cards.claim(o, report.cause(o))) for o in outcomes)


def _page(title: str, body: str) -> str:
    for box in ("<pre", '<div class="math block"'):  # these may scroll, so keys must reach them
        body = body.replace(f"{box}>", f'{box} tabindex="0">')
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8">{GENERATOR}'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}{render.STYLE}</style></head>"
        f"<body><main><h1>{escape(title)}</h1>{body}<p><small>Made by kofnlib "
        f"{__version__}.</small></p></main></body></html>\n"
    )


def of_verify(report: Report, remarks: Sequence[str]) -> str:
    """Return the page on our sources."""
    opening = "".join(f"<p>{escape(text)}</p>" for text in remarks)
    return _page("Verification report", opening + "".join(_body(report)))


def of_check(judged: Judged) -> str:
    """Return the page on a reviewer's table."""
    return _page(f"Check of {judged.id}", f"{render.checked(judged)}<p>{_VERDICTS}</p>")


def check_target(path: Path | None) -> None:
    """Refuse, before any work, a report that could not be written or would destroy a file."""
    if path is None:
        return
    try:
        if not path.parent.is_dir():
            raise BadInput(f"--report: the folder {path.parent} does not exist")
        if path.exists() and (not path.is_file() or path.stat().st_size):
            with path.open("rb") as file:
                if GENERATOR.encode() not in file.read(200):
                    raise BadInput(
                        f"--report: {path} exists and is not a kofnlib report; choose another name"
                    )
    except OSError as error:
        raise BadInput(f"--report: cannot write {path}: {error.strerror}") from None


def write(path: Path, html: str) -> None:
    """Write the self-contained report."""
    try:
        path.write_bytes(html.encode("utf-8", "replace"))
    except OSError as error:
        raise BadInput(f"--report: cannot write {path}: {error.strerror}") from None
