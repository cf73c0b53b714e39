"""Judge a table that a reviewer brings, cell by cell."""

import inspect
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import kofnlib as kn
from kofnlib.copulas import matrices
from kofnlib.review import columns, numbers, sheets
from kofnlib.review.grids import BadInput, Field, name_rows, paced
from kofnlib.review.inputs import Model, Options
from kofnlib.review.sheets import Sheet
from kofnlib.review.tables import Cell, Judged


class _Claimed(NamedTuple):
    """A cell to judge: its row, the row's inputs, its column, and what it prints."""

    number: int
    row: dict[str, Field]
    given: dict[str, Any]
    name: str
    value: Fraction
    unit: Fraction


def _settle_headers(sheet: Sheet) -> list[str]:
    """Decide what a capital R means, apply a % in a header, and return the claimed columns."""
    if "R" in sheet.headers:
        others = set(sheet.headers) - {"R", *columns.INPUTS}
        counts = all(row["R"].stored.isdigit() for _, row in sheet.rows if "R" in row)
        runs = "r" not in sheet.headers and ("reliability" in others or (others and counts))
        name = "r" if runs else "reliability"
        if name in sheet.headers:
            raise BadInput(f"{sheet.path}: column 'R' repeats {sheet.headers[name]!r}; remove one")
        sheet.headers = {name if k == "R" else k: v for k, v in sheet.headers.items()}
        sheet.rows = [
            (i, {name if k == "R" else k: v for k, v in row.items()}) for i, row in sheet.rows
        ]
    for _, row in sheet.rows:
        for name, cell in row.items():
            if "%" in sheet.headers[name] and cell.text and "%" not in cell.text:
                row[name] = cell._replace(text=f"{cell.text}%", stored=f"{cell.stored}%")
    claimed = [name for name in sheet.headers if name not in columns.INPUTS]
    if not claimed:
        raise BadInput(
            f"{sheet.path}: no column holds a claim; name one reliability, unreliability, or a "
            f"bound such as fu_lower (ignored: {', '.join(sheet.ignored) or 'nothing'})"
        )
    return claimed


@lru_cache(maxsize=8)
def _system(
    n: int, k: int, kind: str, r: int = 1, m: Any = None, circular: bool = False
) -> kn.System:
    if m is None or (m == k and r > 1):
        return kn.consecutive(k, n, kind=kind, r=r, circular=circular)
    if r > 1:
        raise ValueError(f"r = {r} and m = {m} cannot be combined; leave one of them empty")
    return kn.window(k, n if m == "n" else m, n, kind=kind, circular=circular)


def _takes(name: str, option: str) -> bool:
    """Whether the function behind a claimed column has that option."""
    bound = columns.BOUNDS.get(name.rpartition("_")[0])
    return bound is None or option in inspect.signature(bound).parameters


def _compute(
    name: str, printed: Fraction, system: kn.System, chances: dict[str, Any], copula: Any
) -> Any:
    if name in ("reliability", "unreliability"):
        return getattr(system, name)(**chances, copula=copula)
    bound, _, side = name.rpartition("_")
    # A paper that prints a bound outside [0, 1] did not clip it.
    options = {"copula": copula, "clip": 0 <= printed <= 1}
    taken = {option: value for option, value in options.items() if _takes(name, option)}
    return getattr(columns.BOUNDS[bound](system, **chances, **taken), side)


def _hint(name: str, printed: Fraction, unit: Fraction, computed: Any) -> str:
    if not unit:
        return "It has no decimals to set a tolerance, so it is judged exactly."
    if name.endswith("reliability") and numbers.verdict(printed, unit, 1 - computed) == "match":
        return "It matches 1 minus the computed value."
    if numbers.verdict(printed, unit, 100 * computed) == "match":
        return "It matches as a percentage."
    digits = str(printed // unit)
    for i in range(len(digits) - 1 if printed > 0 else 0):
        swapped = int(digits[:i] + digits[i + 1] + digits[i] + digits[i + 2 :])
        if numbers.verdict(swapped * unit, unit, computed) == "match":
            return "It matches with two digits swapped."
    return "No cause found."


@contextmanager
def _doubts() -> Iterator[list[str]]:
    """Collect the library's warnings about accuracy. The list is filled when the block ends."""
    doubts: list[str] = []
    # An overflow on the way, as in exp(-t ** 50), says nothing about the result.
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("always")
        yield doubts
    about_accuracy = (w for w in caught if issubclass(w.category, RuntimeWarning | UserWarning))
    doubts += dict.fromkeys(" ".join(str(w.message).split()).rstrip(".") for w in about_accuracy)


def _look_ahead(model: Model, work: list[_Claimed], block: int = 256) -> None:
    """Read the lifetimes at many times at once, which is much faster than at each in turn.

    A block with a warning or an error is left to its cells, so that the right ones get it.
    """
    times = sorted({claimed.given["t"] for claimed in work})
    for start in paced(range(0, len(times), block), "reading the lifetimes"):
        with suppress(ValueError, ArithmeticError):
            with _doubts() as doubts:
                tails = model.tails(some := times[start : start + block])
            if not doubts:
                model.ahead.update(zip(some, tails, strict=True))


def _evaluate(model: Model, claimed: _Claimed, given: dict[str, Any]) -> tuple[Any, list[str]]:
    """Return the true value of a cell at some inputs, and any reasons to doubt it."""
    with model.sheet.at(claimed.number, claimed.name), _doubts() as doubts:
        system = _system(**{k: v for k, v in given.items() if k not in ("p", "q", "t")})
        chances = model.chances(given, system)
        computed = _compute(claimed.name, claimed.value, system, chances, model.copula)
    return computed, doubts


def _rounded_inputs(model: Model, claimed: _Claimed, verdict: str) -> str:
    """Say so if the verdict would change, were the inputs taken as a spreadsheet shows them."""
    cells = {k: c for k, c in claimed.row.items() if k in claimed.given and not c.fault}
    shown = {k: c._replace(stored=c.text) for k, c in cells.items() if c.text != c.stored}
    if not shown:
        return ""
    try:
        given = model.inputs(claimed.number, claimed.row | shown)
        if given == claimed.given:
            return ""
        computed, doubts = _evaluate(model, claimed, given)
    except BadInput:  # what is shown describes no system, so there is no other verdict
        return ""
    if doubts or (other := numbers.verdict(claimed.value, claimed.unit, computed)) == verdict:
        return ""
    changed = ", ".join(f"{k} = {shown[k].text}" for k in shown if given[k] != claimed.given[k])
    return f"With {changed} as shown, in place of what is stored, the verdict would be {other}."


def _sampling_error(model: Model, claimed: _Claimed, computed: Any) -> float:
    """Return the error that the library allows itself, if a copula makes it sample the value."""
    if model.copula is None or not _takes(claimed.name, "copula"):
        return 0.0
    if model.copula._accuracy(claimed.given["n"]) < matrices.RTOL:
        return 0.0
    return min(matrices.RTOL * abs(float(computed)), matrices.ATOL)


def _judge_cell(model: Model, claimed: _Claimed, doubted: list[str]) -> tuple[Cell, list[str]]:
    """Return the verdict on a cell, and what the reviewer must be told besides."""
    number, row, given, name, value, unit = claimed
    computed, doubts = _evaluate(model, claimed, given)
    verdict, notes, remarks = numbers.verdict(value, unit, computed), [], []
    if computed != computed:
        doubts.append("it is not a number")
    error = _sampling_error(model, claimed, computed)
    if error and verdict == "mismatch" and abs(value - computed) <= unit + error:
        doubts.append(f"under this copula it is sampled, to within {error:.1e}")
    if doubts := [*doubted, *doubts]:
        notes.append(f"The computed value may be inaccurate: {'; '.join(doubts)}.")
    if doubts and verdict == "mismatch":
        verdict = "untested"
        remarks.append("a disagreement with a computed value that may be inaccurate")
    elif verdict == "mismatch":
        notes.append(_hint(name, value, unit, computed))
    if not doubts and (rounding := _rounded_inputs(model, claimed, verdict)):
        notes.append(rounding)
        remarks.append("the rounding of an input on the screen, though it changes a verdict")
    inputs = {"row": str(number)} | {k: row[k].stored for k in columns.INPUTS if k in row}
    found = row[name].text, float(computed), numbers.beside(computed, unit), verdict
    return Cell(model.sheet.path.name, str(number), name, *found, " ".join(notes), inputs), remarks


def _claimed_cells(model: Model, claims: list[str]) -> list[_Claimed]:
    """Read every claimed cell and its inputs, and name those that are left out."""
    sheet, found = model.sheet, []
    printed: dict[str, dict[int, numbers.Printed]] = {name: {} for name in claims}
    for number, row in paced(sheet.rows, "reading the numbers"):
        names = [name for name in claims if name in row and row[name].text]
        given = model.inputs(number, row) if names else {}
        for name in names:
            with sheet.at(number, name):
                printed[name][number] = numbers.parse(row[name].shown())
            found.append((number, row, given, name))
        for name, cell in row.items():
            if cell.fault:
                action = "left out" if name in claims else "read as stored"
                sheet.ignored.append(f"row {number}: {cell.fault}, so it is {action}")
    if not found:
        hidden = [f"; {c.fault}" for _, row in sheet.rows for c in row.values() if c.fault]
        header = sheet.headers[claims[0]]
        raise BadInput(f"{sheet.path}: every cell of {header!r} is empty{''.join(hidden[:1])}")
    units = {}
    for name, column in printed.items():
        units[name] = dict(zip(column, numbers.units(column.values()), strict=True))
        if empty := [number for number, _ in sheet.rows if number not in column]:
            sheet.ignored.append(f"empty cells of {sheet.headers[name]!r} ({name_rows(empty)})")
    return [
        _Claimed(number, row, given, name, printed[name][number].value, units[name][number])
        for number, row, given, name in found
    ]


def _mixed(count: int, block: int = 16) -> list[int]:
    """Order the cells so that the first few show the pace of all, wherever the slow rows are.

    Neighbours stay together, since they often share a system.
    """
    golden = (5**0.5 - 1) / 2  # its multiples spread evenly, modulo 1
    return sorted(range(count), key=lambda i: (i // block + 1) * golden % 1)


def judge(path: Path, options: Options) -> Judged:
    """Read the whole file, so that bad input shows at once, then judge each claimed cell."""
    sheet = sheets.read(path, columns.name_of, options.sheet)
    with _doubts() as doubted:
        claims, model = _settle_headers(sheet), Model(options, sheet)
    if model.copula is not None:
        without = (sheet.headers[name] for name in claims if not _takes(name, "copula"))
        sheet.ignored += [f"the copula for {name!r}, whose formula has none" for name in without]
    work, results = _claimed_cells(model, claims), {}
    if model.lifetimes:
        _look_ahead(model, work)
    for i in paced(_mixed(len(work)), f"checking {path.name}"):
        results[i] = _judge_cell(model, work[i], doubted)
    headings, title = {x: sheet.headers[x] for x in claims}, f"Judged with {', '.join(model.words)}"
    judged, rows = Judged(path.name, title, headings, ignored=sheet.ignored), defaultdict(set)
    for i, claimed in enumerate(work):
        cell, remarks = results[i]
        judged.cells.append(cell)
        for remark in remarks:
            rows[remark].add(claimed.number)
    judged.ignored += [f"{remark} ({name_rows(sorted(at))})" for remark, at in rows.items()]
    return judged
