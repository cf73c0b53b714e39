"""The one ledger of everything that the sources publish. Verdicts are computed on each run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from kofnlib.published import ghoraf, megraoui, shorter
from kofnlib.published.folders import DATA
from kofnlib.published.register import name, read
from kofnlib.review import claims, tables
from kofnlib.review.findings import Finding
from kofnlib.review.grids import BadInput
from kofnlib.review.report import Report
from kofnlib.review.tables import Judged

_HERE = Path(__file__).parent
__all__ = ["CLAIMS", "DATA", "FIGURES", "FINDINGS", "SOURCES", "TABLES", "name", "verify"]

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
#: The causes of the disagreements, the most consequential first.
FINDINGS: dict[str, Finding] = {
    key: Finding(key, **{field: text.strip() for field, text in entry.items()})
    for key, entry in read(_HERE / "findings.toml").items()
}


@cache
def _notes() -> dict[str, Any]:
    files = sorted(_HERE.glob("*/notes.toml"))
    return {k: v for file in files for k, v in read(file).items()}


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
    return Report(judged, [claims.judge(claim) for claim in progress(chosen)], FINDINGS)
