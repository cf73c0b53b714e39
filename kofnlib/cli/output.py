"""What the command prints and writes."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

from kofnlib.review import page, render
from kofnlib.review.cards import REACH
from kofnlib.review.claims import Outcome
from kofnlib.review.findings import SEVERITIES
from kofnlib.review.grids import BadInput
from kofnlib.review.prose import plain
from kofnlib.review.report import Report
from kofnlib.review.tables import Judged


def say(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines, with control characters and those the terminal lacks made harmless."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        plain = line if line.isprintable() else "".join(c if c.isprintable() else " " for c in line)
        print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def _aligned(rows: Sequence[Sequence[object]]) -> Iterator[str]:
    widths = [max(len(str(item)) for item in column) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(str(x).ljust(width) for x, width in zip(row, widths, strict=True)).rstrip()


def _indented(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="    ", subsequent_indent="    ")


def _disagreements(judged: Judged) -> Iterator[str]:
    cells = [cell for cell in judged.cells if cell.verdict != "match"]
    if not cells and not judged.remark:
        return
    yield f"{judged.id}: {judged.title}"
    rows = [
        [c.row, c.column, f"printed {c.printed}", f"computed {c.shown}", c.verdict] for c in cells
    ]
    for i, (cell, line) in enumerate(zip(cells, _aligned(rows), strict=True)):
        yield f"  {line}"
        if cell.verdict != "truncated":
            repeated = cell.note and any(c.note == cell.note for c in cells[:i])
            yield from _indented("See above." if repeated else cell.note)
    yield from (*_indented(judged.remark), "")


def _statement(outcome: Outcome, in_full: bool) -> Iterator[str]:
    claim = outcome.claim
    reach = f"{outcome.cases} cases {REACH[outcome.evidence]}".strip()
    counted = f"{outcome.failures} of {outcome.cases} cases fail" if outcome.failures else reach
    yield f"{claim.id}: {outcome.verdict}" + f" ({counted})" * bool(outcome.cases)
    texts = [plain(claim.says)]
    if in_full:
        texts.append(plain(claim.setting))
        texts += [f"True: {plain(claim.correct)}"] * (outcome.verdict == "corrected")
        texts.append("Our copy prints: " * bool(outcome.failures) + plain(claim.printed))
    texts += [f"Counterexample: {outcome.counterexample}."] * bool(outcome.counterexample)
    texts.append(plain(outcome.note))
    if in_full and outcome.rejection:
        texts.append(f"Control: {plain(claim.control)} Rejected: {outcome.rejection}.")
    for text in texts:
        yield from _indented(text)
    yield ""


def verified(report: Report) -> Iterator[str]:
    """Yield the disagreements, their causes and the counts. A few claims are stated in full."""
    for judged in report.tables:
        yield from _disagreements(judged)
    few = len(report.claims) <= 20
    for outcome in report.claims:
        if few or outcome.verdict != "holds":
            yield from _statement(outcome, in_full=few)
    if report.findings:
        yield from (*_aligned([[f.severity, f.source, f.title] for f in report.findings]), "")
    if report.tables:
        yield from _aligned(
            [["table", "cells", *render.CELL_VERDICTS], *render.summary_rows(report.tables)]
        )
        yield ""
        yield f"{len(report.cells)} cells: {render.tally(cell.verdict for cell in report.cells)}."
    if report.claims:
        yield f"{len(report.claims)} claims: {render.tally(c.verdict for c in report.claims)}."


def findings(report: Report) -> list[str]:
    """Return the number of findings by source and severity."""
    return ["", *_aligned([["findings", *SEVERITIES], *report.severity_rows()])]


def conclusion(report: Report) -> list[str]:
    """Say whether the notes account for everything."""
    return [f"PROBLEM: {text}" for text in report.problems] or ["Every disagreement is explained."]


def checked(judged: Judged) -> Iterator[str]:
    """Yield one line for each cell of a reviewer's table, then the summary."""
    inputs = list(dict.fromkeys(name for cell in judged.cells for name in cell.inputs))
    rows = [
        [
            *(c.inputs.get(name, "") for name in inputs),
            judged.columns[c.column],
            c.printed,
            c.shown,
            c.verdict,
            c.note,
        ]
        for c in judged.cells
    ]
    yield judged.title
    yield from _aligned([[*inputs, "column", "printed", "computed", "verdict", ""], *rows])
    yield ""
    yield f"{len(judged.cells)} cells: {render.tally(cell.verdict for cell in judged.cells)}."


def check_target(path: Path | None) -> None:
    """Refuse, before any work, a report that could not be written or would destroy a file."""
    if path is None:
        return
    try:
        if not path.parent.is_dir():
            raise BadInput(f"--report: the folder {path.parent} does not exist")
        if path.exists() and (not path.is_file() or path.stat().st_size):
            with path.open("rb") as file:
                if page.GENERATOR.encode() not in file.read(200):
                    raise BadInput(
                        f"--report: {path} exists and is not a kofnlib report; choose another name"
                    )
    except OSError as error:
        raise BadInput(f"--report: cannot write {path}: {error.strerror}") from None


def write_page(path: Path, report: Report, title: str, remarks: Sequence[str]) -> None:
    """Write the self-contained report."""
    html = page.page(report, title, remarks).encode("utf-8", "replace")
    try:
        path.write_bytes(html)
    except OSError as error:
        raise BadInput(f"--report: cannot write {path}: {error.strerror}") from None
