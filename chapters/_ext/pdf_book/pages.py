"""Read the site's pages, without what only a screen can use, and with ids that no two share."""

import posixpath
import re
import tomllib
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup

from pdf_book import HERE, ROOT, SITE

SETTINGS = tomllib.loads((HERE / "paper.toml").read_text("utf-8"))
_SCREEN_ONLY = {"script", "style", "button", "kn-screen", "headerlink", "toctree-wrapper"}
_CODE = re.compile(r'<div class="highlight"><pre>.*?</pre>', re.DOTALL)
_COLOURING = re.compile(r"</?span[^>]*>")


@dataclass
class Chapter:
    """One page of the site. Its ``name`` is its id in the PDF, and starts the ids inside it."""

    name: str
    part: str
    depth: int
    body: Any

    @property
    def title(self) -> str:
        return str(self.body.h1.get_text())


def parse(html: str) -> Any:
    """Return the first element of some HTML."""
    return BeautifulSoup(html, "html.parser").find(True)


def _name(file: str) -> str:
    return file.removeprefix("chapters/").removesuffix(".html").replace("/", "_")


def _reword(html: str) -> str:
    for on_screen, on_paper in SETTINGS["wording"].items():
        html = re.sub(r"\s+".join(map(re.escape, on_screen.split())), on_paper, html)
    return html


def _in_black(html: str) -> str:
    """Drop the colours of code, which are most of a page's elements."""
    return _CODE.sub(lambda code: _COLOURING.sub("", code[0]), html)


def _is(element: Any, *kinds: str) -> bool:
    """Tell if one of ``kinds`` is the element's tag or class. A CSS selector is much slower."""
    return element.name in kinds or any(name in kinds for name in element.get("class", ()))


def _is_unprinted(element: Any) -> bool:
    if _is(element, "summary", "cell_input"):
        return _is(element.parent, "hide")
    if _is(element, "highlight-python"):
        return element.find_parent(class_="kn-claim") is not None
    return _is(element, *_SCREEN_ONLY)


def _flatten(body: Any) -> None:
    """Make headings, text and figures siblings, so that text can move past a figure."""
    for section in body.find_all("section"):
        heading = section.find(re.compile(r"^h\d$"))
        heading["id"] = section["id"]
        for anchor in heading.find_previous_siblings("span"):
            heading.insert(0, anchor)  # or it may stay behind on the page before
        section.unwrap()
    for box in body.find_all(["div", "details"]):
        if _is(box, "cell", "cell_output", "hide") and not _is(box, "tag_solution"):
            box.unwrap()


def _localise(body: Any, file: str) -> None:
    """Point each link to its place in the one long page. A link to what is left out is text."""
    for element in body.find_all(id=True):
        element["id"] = f"{_name(file)}_{element['id']}"
    for link in body.find_all("a", href=True):
        address = urlsplit(link["href"])
        if address.scheme:
            continue
        path = posixpath.join(posixpath.dirname(file), address.path) if address.path else file
        target = posixpath.normpath(path).removesuffix(".html")
        if target.startswith("chapters/") and target not in SETTINGS["left_out"]:
            link["href"] = "#" + "_".join(filter(None, [_name(target), unquote(address.fragment)]))
        else:
            link.insert_after(" (on the website)")
            link.unwrap()


def read(file: str, part: str, depth: int) -> Chapter:
    html = (SITE / f"{file}.html").read_text("utf-8")
    start = html.index('<article class="bd-article"')
    body = parse(_reword(_in_black(html[start : html.index("</article>", start)])))
    for element in body.find_all(_is_unprinted):
        element.extract()
    _flatten(body)
    _localise(body, file)
    body.attrs = {"id": _name(file)}
    return Chapter(_name(file), part, depth, body)


def read_all() -> list[Chapter]:
    """Return the pages that are printed, in the order of the site's contents."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    listed = [(contents["root"], "", 0)]
    for part in contents["parts"]:
        for entry in part["chapters"]:
            listed.append((entry["file"], part["caption"], 0))
            listed += [(lesson["file"], part["caption"], 1) for lesson in entry.get("sections", [])]
    return [read(*entry) for entry in listed if entry[0] not in SETTINGS["left_out"]]
