"""Put the vector copy of each figure in place of the site's PNG, and frames in place of sliders."""

import base64
import hashlib
import json
from html import escape
from itertools import product
from pathlib import PurePosixPath
from typing import Any

from pdf_book import BUILD, SITE, CannotPrint
from pdf_book.pages import Chapter, parse


def _sharp_copy(source: str, chapter: Chapter) -> str:
    """Return the address of the copy of a PNG, which `kofnlib.plot` names after its hash."""
    if source.startswith("data:"):
        png = base64.b64decode(source.partition(",")[2])
    else:
        png = (SITE / "_images" / PurePosixPath(source).name).read_bytes()
    copy = f"figures/{hashlib.sha256(png).hexdigest()}.svg"
    if not (BUILD / copy).is_file():
        raise CannotPrint(
            f'a figure of "{chapter.title}" has no sharp copy: '
            "draw it with plot.show, and run make book"
        )
    return copy


def _frames(slider: Any) -> Any:
    """Show the opening frame, and each slider's whole course with the others at their ends."""
    steps = {
        control.span.get_text(): json.loads(control.input["data-labels"])
        for control in slider.find_all("label")
    }
    sources = json.loads(slider["data-frames"])
    settings = list(product(*steps.values()))
    shown = []
    for setting, source in zip(settings, sources, strict=True):
        away_from_end = sum(a != b for a, b in zip(setting, settings[-1], strict=True))
        if setting == settings[0] or away_from_end <= 1:
            label = ", ".join(f"{name} = {x}" for name, x in zip(steps, setting, strict=True))
            shown.append(f'<img src="{source}" alt="{escape(label)}">')
    caption = escape(slider.img["alt"])
    if len(shown) < len(sources):
        caption += f" These are {len(shown)} of the website’s {len(sources)} frames."
    images = "".join(shown)
    return parse(f'<figure class="frames">{images}<figcaption>{caption}</figcaption></figure>')


def sharpen(chapters: list[Chapter]) -> None:
    """Replace every picture.

    The front page shows a stored PNG, whose hash may be another, so its description finds it.
    """
    described: dict[str, str] = {}
    front, *others = chapters
    for chapter in others:
        for slider in chapter.body.find_all(class_="kn-slider"):
            slider.replace_with(_frames(slider))
        for image in chapter.body.find_all("img"):
            image.attrs = {"src": _sharp_copy(image["src"], chapter), "alt": image["alt"]}
            described[image["alt"]] = image["src"]
    for image in front.body.find_all("img"):
        copy = described.get(image["alt"]) or _sharp_copy(image["src"], front)
        image.attrs = {"src": copy, "alt": image["alt"]}
