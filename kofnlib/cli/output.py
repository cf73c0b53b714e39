"""What ``verify`` prints."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from kofnlib.review import render
from kofnlib.review.cards import REACH
from kofnlib.review.claims import Outcome
from kofnlib.review.findings import SEVERITIES
from kofnlib.review.prose import plain
from kofnlib.review.report import Report
from kofnlib.review.tables import ROUNDED_UP, Judged
from kofnlib.review.text import aligned, harmless, indented


def say(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines, with control characters and those the terminal lacks made harmless."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        print(harmless(line).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def _disagreements(judged: Judged) -> Iterator[str]:
    cells = [cell for cell in judged.cells if cell.verdict != "match"]
    if not cells and not judged.remark:
        return
    yield f"{judged.id}: {judged.title}"
    rows = [
        [c.row, c.column, f"printed {c.printed}", f"computed {c.shown}", c.verdict] for c in cells
    ]
    for i, (cell, line) in enumerate(zip(cells, aligned(rows), strict=True)):
        yield f"  {line}"
        if cell.verdict != "truncated" or cell.note == ROUNDED_UP:
            repeated = cell.note and any(c.note == cell.note for c in cells[:i])
            yield from indented("See above." if repeated else cell.note)
    yield from (*indented(judged.remark), "")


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
        yield from indented(text)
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
        yield from (*aligned([[f.severity, f.source, f.title] for f in report.findings]), "")
    if report.tables:
        yield from aligned(
            [["table", "cells", *render.CELL_VERDICTS], *render.summary_rows(report.tables)]
        )
        yield ""
        yield f"{len(report.cells)} cells: {render.tally(cell.verdict for cell in report.cells)}."
    if report.claims:
        yield f"{len(report.claims)} claims: {render.tally(c.verdict for c in report.claims)}."


def findings(report: Report) -> list[str]:
    """Return the number of findings by source and severity."""
    return ["", *aligned([["findings", *SEVERITIES], *report.severity_rows()])]


def conclusion(report: Report) -> list[str]:
    """Say whether the notes account for everything."""
    return [f"PROBLEM: {text}" for text in report.problems] or ["Every disagreement is explained."]


def explained(error: Exception) -> list[str]:
    """Return the message of an error, and then its notes on what was read."""
    return [str(error), *(f"  {note}" for note in getattr(error, "__notes__", ()))]
