"""The book as a PDF: ``make pdf`` joins the pages of the built site, and Chromium prints them.

As a Sphinx extension, this has the notebooks keep a vector copy of each figure while they run.
"""

import os
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
BUILD = ROOT / "_build"
SITE = BUILD / "html"
PDF = BUILD / "kofnlib.pdf"


class CannotPrint(Exception):
    """The book would have a fault, so none is written."""


def _keep_sharp_figures(app: Any) -> None:
    folder = Path(app.outdir).parent / "figures"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["KOFNLIB_SHARP_FIGURES"] = str(folder)


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", _keep_sharp_figures)
    return {"parallel_read_safe": True}
