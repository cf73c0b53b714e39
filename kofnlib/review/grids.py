"""What every reader of files returns, its limits, and its error."""

from typing import NamedTuple

MAX_BYTES = 10_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 200


class BadInput(ValueError):
    """A file or an option that cannot be used. The message says where and why."""


class Field(NamedTuple):
    """A cell as it is shown, and with all the digits that a spreadsheet stores."""

    text: str
    stored: str


Grid = list[tuple[int, list[Field]]]
