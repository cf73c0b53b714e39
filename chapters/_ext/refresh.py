"""Run the given notebooks, or all, and store their outputs. One that fails is left as it was."""

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    print(path, flush=True)
    notebook: Any = nbformat.read(path, 4)
    NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute(cwd=path.parent)
    notebook.metadata.language_info.pop("version", None)
    path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"  # a progress line is no output to store
    chosen = [Path(name) for name in sys.argv[1:]]
    for file in chosen or sorted(Path(__file__).parents[1].glob("*/*.ipynb")):
        refresh(file)
