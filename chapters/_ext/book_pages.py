"""The book's Sphinx extension. It fills lines like ``<!-- report -->``, and sets up the build."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ledger_pages
import lessons
import myst_nb.core.render
import running

from kofnlib.review import check, render

#: These do not declare that they are safe in parallel, but do nothing while pages are read.
_IDLE_WHILE_READING = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


def example_check() -> Iterator[str]:
    """Yield the report on the table of the reviewer's guide."""
    paper = ledger_pages.CHAPTERS.parent / "examples" / "paper.tex"
    yield check(paper, kind="F", value="reliability")._repr_html_()


def _fill(app: Any, name: str, source: list[str]) -> None:
    for part in (*ledger_pages.PARTS, *running.PARTS, lessons.pipeline, example_check):
        if (marker := f"\n<!-- {part.__name__} -->\n") in source[0]:
            source[0] = source[0].replace(marker, "\n" + "\n\n".join(part()) + "\n")


def _read_in_parallel(app: Any, env: Any, names: list[str]) -> None:
    """Run the notebooks on every core. Jupyter Book has no option for it."""
    if len(names) > 5:  # fewer are read one by one anyway
        ledger_pages.judged()  # once, before the workers are forked
        for name in _IDLE_WHILE_READING:
            app.extensions[name].parallel_read_safe = True
        app.parallel = min(os.cpu_count() or 1, 4)


def _write_in_series(app: Any, env: Any) -> None:
    app.parallel = 1


def _configure(app: Any, config: Any) -> None:
    config.numfig = False  # figures keep the numbers that the sources give them
    options = config.html_theme_options
    if options.get("repository_url"):
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
        options["use_repository_button"] = True


def _add_style(app: Any) -> None:
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    (static / "ledger.css").write_text(render.STYLE, "utf-8")
    app.add_css_file("ledger.css")
    app.add_css_file("book.css")
    app.add_js_file("book.js", priority=900)  # after MathJax's settings


def setup(app: Any) -> dict[str, bool]:
    os.environ["TQDM_DISABLE"] = "1"  # no progress line in a page, however slow the machine
    app.connect("config-inited", _configure, priority=900)  # after those that turn numfig on
    app.connect("builder-inited", _add_style)
    app.connect("source-read", _fill)
    app.connect("env-before-read-docs", _read_in_parallel)
    app.connect("env-updated", _write_in_series)
    myst_nb.core.render.coalesce_streams = lessons.join_prints
    app.add_post_transform(lessons.JoinSolutions)
    return {"parallel_read_safe": True}
