"""The one ledger of everything that the sources publish. Verdicts are computed on each run."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kofnlib.published import claims, ghoraf, megraoui, shorter, tables
from kofnlib.published.claims import Outcome
from kofnlib.published.sheets import BadInput
from kofnlib.published.tables import Cell, Judged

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


@dataclass
class Report:
    """Judged tables and claims."""

    tables: list[Judged]
    claims: list[Outcome] = field(default_factory=list)

    @property
    def cells(self) -> list[Cell]:
        return [cell for table in self.tables for cell in table.cells]

    @property
    def problems(self) -> list[str]:
        """The disagreements that have no explanation, and the explanations that do not apply."""
        found = [problem for table in self.tables for problem in table.problems]
        return found + [outcome.problem for outcome in self.claims if outcome.problem]

    def as_json(self) -> dict[str, Any]:
        keys = ("table", "row", "column", "printed", "computed", "verdict", "note", "inputs")
        return {
            "cells": [{key: getattr(cell, key) for key in keys} for cell in self.cells],
            "claims": [
                {
                    "id": outcome.claim.id,
                    "verdict": outcome.verdict,
                    "cases": outcome.cases,
                    "counterexample": outcome.counterexample,
                    "note": outcome.note,
                    "statement": outcome.claim.says,
                    "range": outcome.claim.over,
                }
                for outcome in self.claims
            ],
            "problems": self.problems,
            "ignored": [item for table in self.tables for item in table.ignored],
        }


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
    judged = [tables.judge(table, data) for table in TABLES.values() if table.id.startswith(starts)]
    chosen = [claim for claim in CLAIMS.values() if claim.id.startswith(starts)]
    return Report(judged, [claims.judge(claim) for claim in progress(chosen)])
