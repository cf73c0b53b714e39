"""Read xlsx worksheets as text, with the digits that each cell's number format shows."""

import io
import re
import warnings
import zipfile
from decimal import ROUND_HALF_UP, Decimal, localcontext
from pathlib import Path
from typing import Any

import openpyxl

from kofnlib.review.grids import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, BadInput, Field, Grid

_FORMAT = re.compile(r"[0#?][0#?, ]*(?:\.(0*)([#?]*))?(E[+-])?|\.(0*)([#?]*)", re.IGNORECASE)


def shown(value: float, number_format: str) -> str:
    """Return a number as a spreadsheet shows it, without its decoration."""
    number = Decimal(f"{value:.15g}")
    pattern = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", number_format).split(";")[0]
    found = _FORMAT.search(pattern)
    if not found or "/" in pattern:
        return str(number)
    fixed = len(found[1] or found[4] or "")
    places, percent = fixed + len(found[2] or found[5] or ""), "%" * ("%" in pattern)
    with localcontext(rounding=ROUND_HALF_UP):
        number = number.scaleb(2 if percent else 0)
        if found[3] and number:
            return f"{number:.{places}E}{percent}"
        whole, _, decimals = f"{number:.{0 if found[3] else places}f}".partition(".")
    decimals = decimals[:fixed] + decimals[fixed:].rstrip("0")
    return whole + "." * bool(decimals) + decimals + percent


def _field(cell: Any, formula: Any) -> Field:
    if cell.value is None and formula.data_type == "f":
        text = "a formula with no saved value"
    elif type(cell.value) in (int, float):
        return Field(shown(cell.value, cell.number_format), f"{cell.value:.15g}")
    else:
        text = "" if cell.value is None else str(cell.value).strip()
    return Field(text, text)


def _grid(path: Path, values: Any, formulas: Any) -> Grid:
    # Only stored cells are visited: a formatted but empty corner can make a sheet look huge.
    fields = {place: _field(values.cell(*place), cell) for place, cell in formulas._cells.items()}
    fields = {place: found for place, found in fields.items() if found.text}
    for merged in values.merged_cells.ranges:  # a value merged downward holds for each row
        if top := fields.get((merged.min_row, merged.min_col)):
            below = range(merged.min_row + 1, min(merged.max_row, MAX_ROWS) + 1)
            fields.update({(row, merged.min_col): top for row in below})
    width = max((column for _, column in fields), default=0)
    if width > MAX_COLUMNS:
        raise BadInput(f"{path} has more than the limit of {MAX_COLUMNS} columns")
    rows, empty = sorted({row for row, _ in fields}), Field("", "")
    return [(row, [fields.get((row, j + 1), empty) for j in range(width)]) for row in rows]


def worksheets(path: Path, raw: bytes) -> dict[str, Grid]:
    """Return the non-empty rows of each worksheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= 3 * MAX_BYTES:
            with warnings.catch_warnings(action="ignore"):
                values = openpyxl.load_workbook(io.BytesIO(raw), data_only=True)
                formulas = openpyxl.load_workbook(io.BytesIO(raw))
    except Exception as error:  # openpyxl has no one exception for a damaged file
        raise BadInput(
            f"{path} is not a readable xlsx workbook ({error}); save it as CSV or xlsx"
        ) from None
    if size > 3 * MAX_BYTES:
        raise BadInput(
            f"{path} unpacks to more than the limit of {3 * MAX_BYTES // 10**6} MB; split it"
        )
    return {sheet.title: _grid(path, sheet, formulas[sheet.title]) for sheet in values.worksheets}
