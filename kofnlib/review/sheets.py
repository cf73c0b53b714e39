"""Read a table as people save it (CSV, TSV or xlsx), keeping every cell as text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from kofnlib.review.grids import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, BadInput, Field, Grid

_EMPTY = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "n.d.", "nd", "null", "nan"}


#: Given a header in `key` form and as written, return the column's name, or None to ignore it.
Namer = Callable[[str, str], str | None]


@dataclass
class Sheet:
    """The rows under a header, each with its row number in the file and its non-empty cells."""

    path: Path
    headers: dict[str, str]
    rows: list[tuple[int, dict[str, Field]]] = field(default_factory=list)
    #: What was left out, in words.
    ignored: list[str] = field(default_factory=list)

    @contextmanager
    def at(self, row: int, column: str | None = None) -> Iterator[None]:
        """Add the place to any complaint about a value."""
        try:
            yield
        except BadInput:
            raise
        except (ValueError, TypeError, ArithmeticError) as error:
            place = f", column {self.headers.get(column, column)!r}" if column else ""
            raise BadInput(f"{self.path}, row {row}{place}: {error}") from None


def key(text: str) -> str:
    """Drop case, accents and punctuation: ' Probabilité de panne ' is probabilite_de_panne."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")


def _decode(path: Path, raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif raw.count(0) > len(raw) / 4:
        encodings = ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError as error:
            # An accented letter in UTF-8 shows that the file is not Windows-1252 either.
            if encoding == "utf-8-sig" and re.search(rb"\xc3[\x80-\xbf]", raw):
                row = error.object.count(b"\n", 0, error.start) + 1
                raise BadInput(
                    f"{path}, row {row}: a character is not UTF-8, unlike the rest; retype it"
                ) from None
            continue
        if "\0" not in text:
            return text
    raise BadInput(f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV or xlsx")


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[Field]]]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    start = 1
    for cells in reader:
        if any(cell.strip() for cell in cells):
            yield start, [Field(cell.strip(), cell.strip()) for cell in cells]
        start = reader.line_num + 1


def _find_header(grid: Grid, namer: Namer) -> tuple[int, int]:
    """Return how many columns the best of the first rows names, and minus its place."""
    names = (
        {namer(key(c.text), c.text) for c in cells[:MAX_COLUMNS]} - {None} for _, cells in grid[:50]
    )
    return max(((len(found), -i) for i, found in enumerate(names)), default=(0, 0))


def _grids(path: Path, raw: bytes) -> dict[str, Grid]:
    """Return the worksheets by name, or the ways to split a text by their delimiter."""
    if raw.startswith(b"PK\3\4"):
        from kofnlib.review.workbook import worksheets

        return worksheets(path, raw)
    if raw.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise BadInput(f"{path} is a PDF, or an old or protected workbook; save it as CSV or xlsx")
    text = _decode(path, raw)
    if max(text.count("\n"), text.count("\r")) > 20 * MAX_ROWS:
        raise BadInput(f"{path} has more than the limit of {MAX_ROWS:,} rows; split it")
    grids: dict[str, Grid] = {}
    for delimiter in "\t;,| ":
        if delimiter in text or delimiter == ",":
            grid = grids[delimiter] = []
            try:
                for row in _split(text, delimiter):
                    grid.append(row)
                    if len(grid) > MAX_ROWS + 60:
                        break
            except csv.Error as error:
                row_number = grid[-1][0] + 1 if grid else 1
                raise BadInput(
                    f"{path}, row {row_number}: {error}; is a quote left open?"
                ) from None
    return grids


def _load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise BadInput(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB; split it")
    return raw


def _header(
    path: Path, number: int, cells: list[Field], namer: Namer
) -> tuple[Sheet, dict[int, str]]:
    if len(cells) > MAX_COLUMNS and any(cell.text for cell in cells[MAX_COLUMNS:]):
        raise BadInput(f"{path}, row {number}: more than the limit of {MAX_COLUMNS} columns")
    sheet, names = Sheet(path, {}), {}
    for place, (text, _) in enumerate(cells):
        name = namer(key(text), text)
        if name in sheet.headers:
            raise BadInput(
                f"{path}, row {number}: columns {sheet.headers[name]!r} and {text!r} "
                f"both mean {name}; remove or rename one"
            )
        if name:
            sheet.headers[name], names[place] = text, name
        elif text:
            sheet.ignored.append(f"column {text!r}")
    return sheet, names


def read(path: Path, namer: Namer, worksheet: str | None = None) -> Sheet:
    """Read the table of a file. Its header is the early row that names the most known columns."""
    raw = _load(path)
    grids, workbook = _grids(path, raw), raw.startswith(b"PK\3\4")
    if worksheet is not None:
        if not workbook or worksheet not in grids:
            raise BadInput(f"{path} has no worksheet named {worksheet!r}")
        grids = {worksheet: grids[worksheet]}
    scores = {name: _find_header(grid, namer) for name, grid in grids.items()}
    # Spaces split a title too, so they are tried only where no real delimiter gives a table.
    if not workbook and any(score[0] > 1 for name, score in scores.items() if name != " "):
        scores.pop(" ", None)
    best = max(scores, key=lambda name: scores[name][0], default="")
    if not best or not scores[best][0]:
        cause = "no row names a known column" if any(grids.values()) else "the file is empty"
        raise BadInput(f"{path}, row 1: no header found; {cause}")
    tables = [name for name, score in scores.items() if score[0] > 1]
    if workbook and len(tables) > 1:
        raise BadInput(f"{path} has tables on the worksheets {tables}; choose one with --sheet")
    (number, header), *body = grids[best][-scores[best][1] :]
    if len(body) > MAX_ROWS:
        raise BadInput(f"{path} has more than the limit of {MAX_ROWS:,} rows; split it")
    sheet, names = _header(path, number, header, namer)
    titles = [cell.text for cell in header]
    width = max(place for place, text in enumerate(titles) if text) + 1
    unnamed = set()
    for number, cells in body:
        texts = [cell.text for cell in cells]
        filled = [place for place, text in enumerate(texts) if text.casefold() not in _EMPTY]
        if texts[:width] == titles[:width] or not filled:
            continue
        if (
            len(filled) == 1 < len(names)
            and re.search(r"[^\W\d]{3}|^#", texts[filled[0]])
            and "\n" not in texts[filled[0]]
        ):
            sheet.ignored.append(f"row {number}, a line of text")
            continue
        if filled[-1] >= width and not workbook:
            hint = "; with decimal commas, separate the columns by semicolons" * (best == ",")
            raise BadInput(
                f"{path}, row {number}: {filled[-1] + 1} cells under {width} headers{hint}"
            )
        unnamed |= {place + 1 for place in filled if place >= width or not titles[place]}
        sheet.rows.append((number, {names[i]: cells[i] for i in filled if i in names}))
    sheet.ignored += [f"column {place}, which has no header" for place in sorted(unnamed)]
    if not sheet.rows:
        raise BadInput(f"{path}, row {number + 1}: no row of data under the header")
    return sheet
