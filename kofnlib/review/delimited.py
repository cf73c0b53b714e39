"""Split text into rows and cells, so that no stray quote can swallow a row.

In CSV a quote opens a cell that runs to the next quote, over any number of lines. But people also
type a quote as a ditto mark, or forget to close one, and the ``csv`` module cannot tell.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from kofnlib._progress import tick
from kofnlib.review.grids import MAX_COLUMNS, BadInput, Field, Row
from kofnlib.review.numbers import is_number

DELIMITERS = "\t;,| "


def decode(path: Path, raw: bytes) -> str:
    """Return the text of a file, with one kind of line ending."""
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
                row = len(error.object[: error.end].splitlines())
                raise BadInput(
                    f"{path}, row {row}: a character is not UTF-8, unlike the rest; retype it"
                ) from None
            continue
        if "\0" not in text:
            return re.sub(r"\r\n?", "\n", text)
    raise BadInput(f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV or xlsx")


def _content(cell: str) -> str:
    """Return what a cell says, without the quotes that enclose it."""
    if found := re.match(r'"((?:[^"]|"")*+)"?', cell := cell.strip(" ")):
        cell = found[1].replace('""', '"') + cell[found.end() :] if cell != '"' else cell
    return cell.strip()


class _Splitter:
    """Reads the rows of a text. ``width`` is the number of cells in the header, once known."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.delimiter, self.width = text, delimiter, 0
        edge = re.escape(delimiter) + r"\n"
        plain, ends = f"[^{edge}]*", rf"(?= *(?:[{edge}]|\Z))"
        within_line = rf'"(?:[^"\n]|"")*+"{plain}'
        over_lines = rf'"(?:[^"]|"")*+"{ends}{plain}'
        #: Three ways to read a cell. They differ only if it starts with a quote.
        self.as_csv = re.compile(f" *(?:{within_line}|{over_lines}|{plain})")
        self.with_dittos = re.compile(f' *(?:"{ends}{plain}|{within_line}|{plain})')
        self.closed_by_line = re.compile(f' *(?:{within_line}|"[^\n]*|{plain})')

    def scan(self, cell: re.Pattern[str], start: int) -> tuple[list[str], int]:
        """Return the cells of the row at ``start`` as they are written, and where it ends."""
        cells = []
        while found := cell.match(self.text, start):
            cells.append(found[0].strip(" "))
            start = found.end() + 1
            if not self.text.startswith(self.delimiter, found.end()):
                break
            if len(cells) == MAX_COLUMNS:  # past any table's width, a quote holds no line break
                cell = self.with_dittos
        return cells, start - 1

    def hides_rows(self, cells: list[str], lines: list[str]) -> bool:
        """Whether two lines of one CSV row each have numbers in most of its numeric columns.

        A note that holds no numbers never does this: its row's numbers lie on either side of it.
        """

        def numeric(texts: list[str]) -> set[int]:
            return {place for place, text in enumerate(texts) if is_number(text)}

        columns = numeric(cells)
        found = [numeric(_Splitter(x, self.delimiter).line(0)) for x in lines if x.strip()]
        if not columns or len(cells) > self.width > 0:
            return sum(len(places) >= max(2, len(columns)) for places in found) > 1
        return sum(2 * len(places & columns) > len(columns) for places in found) > 1

    def line(self, start: int) -> list[str]:
        """Return the cells of one line, on which a lone quote is a ditto mark."""
        return self.scan(self.with_dittos, start)[0]

    def has_dittos(self, cells: list[str], alone: list[str], lines: list[str]) -> bool:
        """Whether the lone quotes of a line are ditto marks, which CSV would pair up."""
        if '"' not in alone:
            return False
        if len(lines) == 1:
            return len(cells) < len(alone) <= self.width
        inside = (line for cell in cells if "\n" in cell for line in cell.strip('"').split("\n"))
        numbers = any(is_number(x) for line in inside for x in line.split(self.delimiter))
        return numbers or len(cells) > self.width > 0

    def row(self, number: int, start: int) -> tuple[Row, int]:
        """Return the row that begins on line ``number``, and where it ends."""
        cells, end = self.scan(self.as_csv, start)
        written, remarks, fault = self.text[start:end], [], ""
        if '"' in written:
            lines, alone = written.split("\n"), self.line(start)
            last = number + len(lines) - 1
            if self.has_dittos(cells, alone, lines):
                cells, end = alone, start + len(lines[0])
            elif last > number and self.hides_rows(cells, lines):
                fault = (
                    f"a quote opens here and closes in row {last}, around what look like rows of "
                    "data; remove the quotes, or put the note on one line"
                )
            elif last > number:
                remarks.append(f"the line breaks in a quoted cell, from {{rows}} to row {last}")
            if any(re.fullmatch(r'"(?:[^"]|"")*+', cell) for cell in cells):
                remarks.append("a quote that is not closed, or a ditto mark ({rows})")
                if len(cells) > self.width > 0 and '"' not in cells and "\n" not in written:
                    cells = self.scan(self.closed_by_line, start)[0]
            if len(cells) < self.width and any(self.delimiter in cell for cell in cells):
                remarks.append("the separators between quotes, though the row is short ({rows})")
        fields = [Field(text, text) for text in map(_content, cells)]
        return Row(number, fields, tuple(remarks), fault), end


def rows(text: str, delimiter: str, header: Row | None = None) -> Iterator[Row]:
    """Yield the rows that are not blank. Below a ``header``, its width settles doubtful quotes.

    >>> [[cell.text for cell in row.cells] for row in rows('1,"\\n2,"\\n3,"a,b"', ",")]
    [['1', '"'], ['2', '"'], ['3', 'a,b']]
    """
    splitter, number, start = _Splitter(text, delimiter), 1, 0
    while start < len(text):
        row, end = splitter.row(number, start)
        if any(cell.text for cell in row.cells):
            yield row
        if header and number == header.number:
            splitter.width = len(header.cells)
        tick()
        number, start = number + text.count("\n", start, end + 1), end + 1
