"""All that can be found by number or name: the ledger, then what else the lessons state."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import ledger_pages

from finding.statements import Statement, labels
from kofnlib.published import ledger
from kofnlib.review.cards import KINDS

NAMES = tomllib.loads(Path(__file__).with_name("names.toml").read_text("utf-8"))


@dataclass
class Place:
    id: str
    page: str
    anchor: str
    source: str
    title: str
    gist: str
    names: list[str]
    credit: str = ""


def _from_ledger(entry: str, title: str, gist: str, address: str) -> Place:
    page, anchor = address.replace("../", "chapters/").split(".html#")
    names = [title, *labels(title), ledger.name(entry)]
    for language in ("english", "french"):
        names += NAMES[language].get(entry, [])
    source = ledger.SOURCES[entry.partition("-")[0]]
    return Place(entry, page, anchor, source, title, gist.replace("$", "").rstrip("."), names)


def _ledger() -> Iterator[Place]:
    gists = {key: claim.says for key, claim in ledger.CLAIMS.items()}
    gists |= {key: table.title for key, table in ledger.TABLES.items()} | ledger.FIGURES
    for entry, gist in gists.items():
        title = ledger.CLAIMS[entry].name if entry in ledger.CLAIMS else ledger.name(entry)
        place = _from_ledger(entry, title, gist, ledger_pages.places()[entry][0])
        if entry not in ledger.CLAIMS:  # a caption is a name
            place.names.append(gist)
        yield place
    for entry, found in ledger.FINDINGS.items():
        gist = KINDS[found.severity].capitalize()
        yield _from_ledger(entry, found.title, gist, f"../reference/errata.html#{entry}")


def _source(statement: Statement) -> str:
    """Name the source whose number this is. What has no number goes under its lesson's title."""
    *_, folder, lesson = statement.page.split("/")
    source = ledger.SOURCES.get(lesson if folder == "shorter" else folder)
    return source if source and re.search(r"\d", statement.title) else statement.headings[-1]


def _from_lesson(statement: Statement) -> Place:
    title, terms, source = statement.title, statement.terms, _source(statement)
    names = [title, *labels(title), *terms]
    names += [french for name in names for french in NAMES["french"].get(name, [])]
    where = f"{'Cited' if statement.cited else 'Stated'} under “{statement.headings[0]}”"
    gist = f"Defines: {', '.join(terms)}" if terms and title.startswith("Definition ") else where
    return Place("", statement.page, statement.anchor, source, title, gist, names, statement.credit)


def build(statements: list[Statement]) -> dict[str, Any]:
    """Return what find.js searches. A statement of a ledger entry only adds words to that entry."""
    places = list(_ledger())
    for statement in sorted(statements, key=lambda x: x.cited):
        new, numbers = _from_lesson(statement), labels(statement.title)
        taken = {name for x in places if x.source == new.source for name in x.names}
        for known in (x for x in places if x.id in statement.claims):
            known.credit += " ".join(["", new.credit, *statement.terms])
            known.names += [] if numbers else [new.title]
        is_known = taken.issuperset(numbers) if numbers else statement.claims
        if not is_known and new.title != "Definition":
            places.append(new)
    return {"places": [*map(asdict, places)], "fillers": NAMES["fillers"], "words": NAMES["words"]}
