"""The one ledger of everything that the sources publish. Verdicts are computed on each run."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from kofnlib.published import ghoraf, megraoui, shorter
from kofnlib.published.folders import DATA
from kofnlib.review import claims, tables
from kofnlib.review.grids import BadInput
from kofnlib.review.report import Report
from kofnlib.review.tables import Judged

_HERE = Path(__file__).parent
_MODULES = (megraoui, ghoraf, shorter)
SOURCES = {
    "megraoui": "Megraoui (2019)",
    "ghoraf": "Ghoraf (2007)",
    "signatures": "The extract on signatures",
    "importance": "The extract on importance",
    "weibull": "The Weibull case study",
}
TABLES: dict[str, tables.Table] = {t.id: t for module in _MODULES for t in module.TABLES}
CLAIMS: dict[str, claims.Claim] = {c.id: c for module in _MODULES for c in module.CLAIMS}
#: The id and subject of each figure. A figure has a place in the book, but no verdict.
FIGURES: dict[str, str] = {k: v for module in _MODULES for k, v in module.FIGURES.items()}
_SPELLING = {
    " minus ": " − ",
    " proof": ", proof",
    " sharpness": ", sharpness",
    " papastavridis": "–Papastavridis",
    " corollary": " Corollary",
    " theorem": " Theorem",
    " g1": " G1",
    "of system": "of the system",
}


def name(entry: str) -> str:
    """Return an id in words: ghoraf-theorem-1.2.4 is Theorem 1.2.4."""
    words = entry.partition("-")[2].replace("-", " ")
    words = re.sub(r"^(table|figure) (?=[a-z])", r"\1 of ", words)
    for plain, written in _SPELLING.items():
        words = words.replace(plain, written)
    return words[:1].upper() + words[1:]


@cache
def _notes() -> dict[str, Any]:
    files = sorted(_HERE.glob("*/notes.toml"))
    return {k: v for file in files for k, v in tomllib.loads(file.read_text("utf-8")).items()}


def judge_table(
    entry: str, data: Path | None = None, values: Mapping[str, Sequence[Any]] | None = None
) -> Judged:
    """Judge one table against our notes on it."""
    return tables.judge(TABLES[entry], data or DATA, _notes().get(entry, {}), values)


def verify(
    prefixes: Sequence[str] = (),
    data: Path | None = None,
    progress: Callable[[list[Any]], Iterable[Any]] = iter,
) -> Report:
    """Judge the entries whose id starts with one of the ``prefixes``, or all of them."""
    for prefix in prefixes:
        if not any(entry.startswith(prefix) for entry in (*TABLES, *CLAIMS)):
            raise BadInput(
                f"no table or claim has an id that starts with {prefix!r}; ids look like "
                f"megraoui-table-7, and start with {', '.join(SOURCES)}"
            )
    if data is not None and not data.is_dir():
        raise BadInput(f"--data must be a folder of CSV files, got {data}")
    starts = tuple(prefixes) or ("",)
    judged = [judge_table(entry, data) for entry in TABLES if entry.startswith(starts)]
    chosen = [claim for claim in CLAIMS.values() if claim.id.startswith(starts)]
    return Report(judged, [claims.judge(claim) for claim in progress(chosen)])
