"""The Sphinx extension that lets a reader run the notebooks: the button, JupyterLite, downloads."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import downloads
import lite
import runtime

_FOLDER = "../../downloads"  # as a reference page sees it


def install_line() -> Iterator[str]:
    """The command that installs the wheel. On the page, a script completes its address."""
    command = f'python -m pip install "{downloads.WHEEL}" jupyterlab'
    yield f"```{{code-block}} text\n:class: kn-install\n\n{command}\n```"
    yield (
        f'<p>You can also <a class="kn-wheel" href="{_FOLDER}/{downloads.WHEEL}">download the '
        "wheel</a>, and give pip its path.</p>"
    )


def archive_link() -> Iterator[str]:
    yield (
        f'<p><a href="{_FOLDER}/{downloads.ARCHIVE}">{downloads.ARCHIVE}</a> holds every notebook, '
        "the library and the list of requirements. Unpack it, and in its folder run:</p>"
    )
    yield f"```sh\n{downloads.COMMANDS}\n```"


PARTS = (install_line, archive_link)


def _add_button(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if tree is None or context["page_source_suffix"] != ".ipynb":
        return
    root, notebook = context["content_root"], f"{name.removeprefix('chapters/')}.ipynb"
    buttons = (
        f'<p class="kn-run kn-screen"><a class="kn-run-button" target="_blank" '
        f'href="{root}lite/lab/index.html?path={notebook}">Run in your browser</a> '
        f'<a href="{root}_sources/{name}.ipynb" download>Download the notebook</a></p>'
    )
    context["body"] = context["body"].replace("</h1>", f"</h1>{buttons}", 1)


def _write(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        wheel = downloads.write(Path(app.outdir, "downloads"))
        lite.build(Path(app.outdir, "lite"), wheel, runtime.hosted())


def setup(app: Any) -> dict[str, bool]:
    runtime.hosted()  # a wrong folder is refused before the notebooks run
    app.add_css_file("running.css")
    app.add_js_file("running.js", loading_method="defer")
    app.connect("html-page-context", _add_button)
    app.connect("build-finished", _write, priority=900)
    return {"parallel_read_safe": True}
