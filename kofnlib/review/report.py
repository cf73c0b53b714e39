"""What a run has judged, and its JSON."""

from dataclasses import dataclass, field
from typing import Any

from kofnlib.review.claims import Outcome
from kofnlib.review.tables import Cell, Judged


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
