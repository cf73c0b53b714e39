"""What a lesson states in a quotation block, and the theses' numbers that it cites in passing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from docutils import nodes

_NUMBER = r"\(?\d+(?:\.\d+)*\)?"
_LABEL = rf"([A-Z][a-z]+) ({_NUMBER}(?:(?:, | and | to ){_NUMBER})*)"
_CITED = r"(?:[Ff]ormulas? |\()([1-9]\.[1-9]\d?)\b(?!\.\d)|Examples? \d\.\d\.\d(?: and \d\.\d\.\d)?"


@dataclass
class Statement:
    page: str
    paragraph: nodes.paragraph
    title: str
    terms: list[str] = field(default_factory=list)  # those that it defines
    credit: str = ""
    claims: list[str] = field(default_factory=list)  # those of the ledger that it states
    cited: bool = False

    @property
    def anchor(self) -> str:
        return nodes.make_id(f"stated {self.title}")

    @property
    def headings(self) -> list[str]:
        """The headings above it, from the nearest to the lesson's title."""
        found, node = [], self.paragraph
        while node := node.parent:
            found += [node[0].astext()] if isinstance(node, nodes.section) else []
        return found


def labels(title: str) -> list[str]:
    """Spell out a title that is only numbers: Lemmas 1 to 3 is Lemma 1, Lemma 2 and Lemma 3."""
    if not re.fullmatch(rf"{_LABEL}(?: and {_LABEL})?", title):
        return []
    found = []
    for kind, listed in re.findall(_LABEL, title):
        numbers = re.findall(r"[\d.]+", listed)
        if " to " in listed:
            (chapter, dot, first), (*_, last) = (x.rpartition(".") for x in numbers)
            numbers = [f"{chapter}{dot}{i}" for i in range(int(first), int(last) + 1)]
        kind = re.sub(r"(?<!si)s$", "", kind)
        found += [f"{kind} {number}" for number in numbers]
    return found


def _verdicts(node: nodes.Node | None) -> list[str]:
    html = "".join(raw.astext() for raw in node.findall(nodes.raw)) if node else ""
    return re.findall(r'kn-verdict[^>]* id="([^"]+)"', html)


def _stated(page: str, quote: nodes.block_quote) -> Iterator[Statement]:
    """Read the paragraphs like "**Definition 3** (Megraoui). A system is **coherent** if"."""
    below = _verdicts(quote.next_node(descend=False, siblings=True))
    in_section = _verdicts(quote.parent)
    for paragraph in quote.findall(nodes.paragraph):
        parts = [part for part in paragraph.children if part.astext()] or [paragraph]
        if not (isinstance(parts[0], nodes.strong) and re.match("[A-Z][a-z ]", parts[0].astext())):
            continue
        title, *terms = (x.astext().rstrip(".") for x in parts if isinstance(x, nodes.strong))
        credit = re.match(r" \((.*?)\)\.", "".join(part.astext() for part in parts[1:]))
        names = [x.lower().replace(" ", "-") for x in labels(title) or [title.removeprefix("The ")]]
        claims = [x for x in in_section if x.partition("-")[2] in names]
        if not claims and not labels(title):  # the verdicts follow in the order of the statements
            claims = below[:1]
        below = [x for x in below if x not in claims]
        title = ": ".join([title, *terms[:1]]) if title == "Definition" else title.replace("_", "")
        yield Statement(page, paragraph, title, terms, credit[1] if credit else "", claims)


def _cited(page: str, paragraph: nodes.paragraph) -> Iterator[Statement]:
    prose = (
        x.astext() for x in paragraph.children if not isinstance(x, nodes.math | nodes.literal)
    )
    for match in re.finditer(_CITED, "".join(prose)):
        for title in [f"Formula {match[1]}"] if match[1] else labels(match[0]):
            yield Statement(page, paragraph, title, cited=True)


def find(doctree: nodes.document, page: str) -> list[Statement]:
    """Return the first statement of each title in a page, or else its first citation."""
    stated = [x for quote in doctree.findall(nodes.block_quote) for x in _stated(page, quote)]
    cited = []
    if re.fullmatch(r"chapters/(megraoui|ghoraf)/(?!index|chapter-).*", page):
        cited = [x for text in doctree.findall(nodes.paragraph) for x in _cited(page, text)]
    cited.sort(key=lambda x: isinstance(x.paragraph.parent, nodes.container))  # verdicts last
    first: dict[str, Statement] = {}
    for statement in stated + cited:
        first.setdefault(statement.anchor, statement)
    return list(first.values())
