"""Where the printed numbers are kept."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
#: Inside an installed package, or beside it in a checkout.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
