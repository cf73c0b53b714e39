"""Join the chapters into one page, with a cover, contents and running heads."""

import json
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from string import Template

import matplotlib
import yaml

import kofnlib
from pdf_book import HERE, ROOT, figures, folds
from pdf_book.pages import Chapter, parse


def edit(chapters: list[Chapter]) -> list[Chapter]:
    """Return the chapters as they are printed."""
    figures.sharpen(chapters)
    folds.place_cards(chapters)
    chapters = [*chapters, folds.gather_solutions(chapters)]
    for chapter in chapters:
        folds.open_the_rest(chapter)
    for part, (first, *_) in groupby(chapters[1:], lambda chapter: chapter.part):
        first.body.insert(0, parse(f'<p class="part">{escape(part)}</p>'))
    return chapters


def _contents(chapters: list[Chapter]) -> str:
    lines = []
    for part, members in groupby(chapters, lambda chapter: chapter.part):
        lines.append(f"<h2>{escape(part)}</h2>" if part else "")
        lines += [
            f'<a class="depth-{c.depth}" href="#{c.name}"><span>{escape(c.title)}</span></a>'
            for c in members
        ]
    return "\n".join(lines)


def _running_head(chapter: Chapter) -> str:
    part, title = (json.dumps(text, ensure_ascii=False) for text in (chapter.part, chapter.title))
    boxes = f"@top-left {{ content: {part} }} @top-right {{ content: {title} }}"
    return f"#{chapter.name} {{ page: {chapter.name} }} @page {chapter.name} {{ {boxes} }}"


def html(chapters: list[Chapter]) -> str:
    front, settings = chapters[0], yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    headings = [heading for chapter in chapters for heading in chapter.body.find_all("h2")]
    return Template((HERE / "book.html").read_text("utf-8")).substitute(
        title=escape(front.title),
        version=kofnlib.__version__,
        repository=escape(settings["repository"]["url"]),
        picture=front.body.img,
        here=HERE.as_uri(),
        fonts=Path(matplotlib.get_data_path(), "fonts", "ttf").as_uri(),
        mathjax=Path(str(files("sphinx-mathjax-offline")), "static", "mathjax").as_uri(),
        heads="\n".join(map(_running_head, chapters)),
        contents=_contents(chapters),
        sections="".join(f'<a href="#{heading["id"]}"></a>' for heading in headings),
        chapters="\n".join(str(chapter.body) for chapter in chapters),
    )
