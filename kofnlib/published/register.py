"""Join the functions that run a module's claims with their statements, in the file beside it."""

import re
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from kofnlib.published.listing import listing
from kofnlib.review.cases import Cases
from kofnlib.review.claims import Claim

Run = Callable[..., Cases]
_SPELLING = {
    " minus ": " − ",
    " proof": ", proof",
    " papastavridis": "–Papastavridis",
    " corollary": " Corollary",
    " theorem": " Theorem",
}


def name(entry: str) -> str:
    """Return an id in words: ghoraf-theorem-1.2.4 is Theorem 1.2.4."""
    words = entry.partition("-")[2].replace("-", " ")
    words = re.sub(r"^(table|figure) (?=[a-z])", r"\1 of ", words)
    for plain, written in _SPELLING.items():
        words = words.replace(plain, written)
    return words[:1].upper() + words[1:]


def read(path: Path) -> dict[str, Any]:
    """Return a TOML file of ours."""
    return tomllib.loads(path.read_text("utf-8"))


class Register:
    """The claims of one module. Use an instance as a decorator of the functions that run them."""

    def __init__(self, source: str, module: str) -> None:
        self.source, self.path = source, Path(module).with_suffix(".toml")
        self.runs: dict[str, Run] = {}

    def __call__(self, key: str) -> Callable[[Run], Run]:
        return lambda run: self.runs.setdefault(key, run)

    def __iter__(self) -> Iterator[Claim]:
        entries = read(self.path)
        settings = entries.pop("settings", {})
        tested = {key for key, entry in entries.items() if "over" in entry}
        if odd := tested ^ set(self.runs):
            raise ValueError(f"{self.path.name}: {sorted(odd)} need both a function and `over`")
        for key, entry in entries.items():
            texts = {"name": name(f"{self.source}-{key}"), **entry}
            if "setting" in entry:
                texts["setting"] = settings[entry["setting"]]
            words = {field: text.strip() for field, text in texts.items()}
            run = self.runs.get(key)
            yield Claim(
                f"{self.source}-{key}", run, **words, code=partial(listing, run) if run else str
            )
