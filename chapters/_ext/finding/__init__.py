"""A Sphinx extension that lets the search page find a result by its number or its name."""

import json
from pathlib import Path
from typing import Any

from finding import catalogue, statements


def _add_anchors(app: Any, doctree: Any, page: str) -> None:
    for statement in statements.find(doctree, page):
        statement.paragraph["ids"] += [statement.anchor, *(f"stated-{x}" for x in statement.claims)]


def _add_scripts(app: Any, page: str, *_: Any) -> None:
    app.add_js_file("arrive.js", loading_method="defer")
    if page == "search":
        pages = sorted(app.env.found_docs)
        stated = [x for name in pages for x in statements.find(app.env.get_doctree(name), name)]
        script = f"const CATALOGUE = {json.dumps(catalogue.build(stated))};\n"
        Path(app.outdir, "_static", "catalogue.js").write_text(script, "utf-8")
        app.add_js_file("catalogue.js", loading_method="defer")
        app.add_js_file("find.js", loading_method="defer")


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-resolved", _add_anchors)
    app.connect("html-page-context", _add_scripts)
    return {"parallel_read_safe": True}
