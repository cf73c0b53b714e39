"""Give each fold of the site one place on paper, and a reference to it from the others."""

import re
from collections.abc import Iterable
from html import escape
from typing import Any

from pdf_book.pages import Chapter, parse

ERRATA, REPORT = "reference_errata", "reference_report"
_APPENDIX = """<article id="solutions"><h1>Solutions to the exercises</h1>
<p>Each solution gives the reasoning, and then what the computer finds.
The code that finds it is in the lesson’s notebook.</p></article>"""


def _cards(chapter: Chapter, kind: str) -> dict[str, Any]:
    """Return a chapter's cards by their ids in the ledger."""
    cards = chapter.body.find_all("div", class_=kind)
    return {card["id"].removeprefix(f"{chapter.name}_"): card for card in cards}


def _shorten(card: Any, place: str) -> None:
    """Leave only the line of a verdict, with the page of its details."""
    line = card.summary.extract()
    line.name = "p"
    line.find_all("small")[-1].replace_with(parse(f'<a class="aside" href="#{place}">Details</a>'))
    card.clear()
    card.append(line)


def _share_settings(cards: Iterable[Any]) -> None:
    """Print a model and its symbols once, for all the statements that share them."""
    first_with: dict[str, Any] = {}
    for card in cards:
        if setting := card.find(class_="kn-setting"):
            first = first_with.setdefault(setting.get_text(), card)
            if first is not card:
                name = escape(first.strong.get_text().rpartition(":")[0])
                link = f'<a href="#{first["id"]}">{name}</a>'
                setting.replace_with(parse(f'<p class="kn-setting">The setting of {link}.</p>'))


def _run_in_check(card: Any) -> None:
    """Make one paragraph of how a statement was checked, which ends with its lesson's page."""
    if fold := card.details:
        fold.summary.extract()
        for line in fold.find_all("p"):
            line.unwrap()
        fold.name, fold.attrs = "p", {}
        link = fold.find_all("a")[-1]
        link.string, link["class"] = "Lesson", "aside"


def _abridge(card: Any, in_errata: str | None) -> None:
    """In the report, leave out what the errata or a lesson print in full."""
    fold = card.find_parent("details")
    gist, *rest = card.find_all(True, recursive=False)
    gist.strong.replace_with(parse(f"<strong>{fold.summary.get_text().strip()}.</strong>"))
    if in_errata:
        gist.extend([" ", parse(f'<a class="aside" href="#{in_errata}">Errata</a>')])
    for block in rest:
        is_about_check = block.name == "details" or "kn-remark" in block.get("class", ())
        if in_errata or (not is_about_check and "kn-untested" not in card["class"]):
            block.extract()
    fold.replace_with(card)


def place_cards(chapters: list[Chapter]) -> None:
    """Print a statement's details in the errata if it fails, and in the report if not."""
    errata, report = (next(c for c in chapters if c.name == name) for name in (ERRATA, REPORT))
    failed, judged = (_cards(chapter, "kn-claim") for chapter in (errata, report))
    for claim, card in judged.items():
        _abridge(card, failed[claim]["id"] if claim in failed else None)
    _share_settings(failed.values())
    for card in (*failed.values(), *judged.values()):
        _run_in_check(card)
    for chapter in chapters:
        for claim, card in _cards(chapter, "kn-verdict").items():
            _shorten(card, failed.get(claim, judged[claim])["id"])


def _move_solution(cell: Any, chapter: Chapter) -> Any:
    """Take a solution out of its lesson. It and its exercise each name the other's page."""
    label = cell.find_previous("strong", string=re.compile(r"^Exercise \d+\.$"))
    name = label.get_text().rstrip(".")
    exercise = label.parent["id"] = f"{chapter.name}_{name.lower().replace(' ', '-')}"
    onward = parse(f'<a class="aside" href="#{exercise}-solution">Solution</a>')
    last = cell.find_previous_sibling(True)
    if last.name != "p":
        cell.insert_before(last := parse('<p class="after"></p>'))
    last.extend([" ", onward])

    cell.attrs = {"class": "solution", "id": f"{exercise}-solution"}
    reasoning = cell.find(class_="kn-reasoning")
    if reasoning.find(True).name != "p":
        reasoning.insert(0, parse("<p></p>"))
    back = parse(f'<span><a href="#{exercise}"><strong>{name}</strong></a>. </span>')
    reasoning.p.insert(0, back)
    return cell.extract()


def gather_solutions(chapters: list[Chapter]) -> Chapter:
    """Return the appendix, to which every solution has moved."""
    appendix = parse(_APPENDIX)
    for chapter in chapters:
        if cells := chapter.body.find_all(class_="tag_solution"):
            source = f"<small>{escape(chapter.part.partition(':')[0])}</small>"
            heading = f'<h2 id="{chapter.name}_solutions">{escape(chapter.title)}</h2>'
            appendix.extend([parse(f'<p class="source">{source}</p>'), parse(heading)])
            appendix.extend([_move_solution(cell, chapter) for cell in cells])
    return Chapter("solutions", "Appendix", 0, appendix)


def open_the_rest(chapter: Chapter) -> None:
    for fold in chapter.body.find_all("details"):
        fold.name, fold.summary["class"] = "div", "summary"
        fold.summary.name = "p"
