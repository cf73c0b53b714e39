"""The Python that runs in the browser: Pyodide, and the wheels that it lacks.

As a program, it checks the folder that ``PYODIDE`` names, before a build removes anything.
"""

import json
import os
import sys
from importlib import metadata
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from packaging.utils import canonicalize_name

VERSION = "0.27.7"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/pyodide.js"
BUILD = Path(__file__).resolve().parents[2] / "_build"
#: What the library and the kernel take from Pyodide.
FROM_PYODIDE = (
    *("numpy", "scipy", "pandas", "matplotlib", "pillow"),
    *("micropip", "ssl", "sqlite3", "jedi", "ipython"),
)
#: The rest is pure Python. The site serves it, at the versions that the book was built with.
BUNDLED = (
    *("mpmath", "sympy", "openpyxl", "et_xmlfile", "tqdm"),
    *("markdown-it-py", "mdurl", "mdit-py-plugins", "latex2mathml", "comm"),
)
_CORE = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")


def repack(name: str, folder: Path) -> Path:
    """Make a wheel of an installed package, so that a build needs no network."""
    package = metadata.distribution(name)
    wheel = folder / f"{name.replace('-', '_')}-{package.version}-py3-none-any.whl"
    with ZipFile(wheel, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in package.files or ():
            if not {"..", "__pycache__", "tests"} & set(file.parts):
                archive.write(file.locate(), file.as_posix())
    return wheel


def _lacking(folder: Path) -> list[str]:
    """Read the folder's own list of packages, and name the needed files that are not there."""
    lock = json.loads((folder / "pyodide-lock.json").read_text("utf-8"))
    if lock["info"]["version"].split(".")[:2] != VERSION.split(".")[:2]:
        raise ValueError(f"it is version {lock['info']['version']}")
    needed = list(FROM_PYODIDE)
    for name in needed:  # the list grows as it is read
        others = map(canonicalize_name, lock["packages"][name]["depends"])
        needed += [other for other in others if other not in needed]
    files = [*_CORE, *(lock["packages"][name]["file_name"] for name in needed)]
    return [file for file in files if not (folder / file).is_file()]


def hosted() -> Path | None:
    """Return the Pyodide folder that the publisher wants served with the site, if any."""
    if not (given := os.environ.get("PYODIDE")):
        return None
    folder = Path(given).expanduser().resolve()
    if folder.is_relative_to(BUILD) or BUILD.is_relative_to(folder):
        raise ValueError(f"PYODIDE={given} must be apart from _build, which each build removes")
    try:
        lacking = _lacking(folder)
        problem = f"it lacks {', '.join(lacking)}" if lacking else ""
    except (OSError, KeyError, TypeError, json.JSONDecodeError):
        problem = "it has no pyodide-lock.json that lists NumPy and the other packages"
    except ValueError as error:
        problem = str(error)
    if problem:
        raise ValueError(f"PYODIDE={given} is not the full release of Pyodide {VERSION}: {problem}")
    return folder


if __name__ == "__main__":
    try:
        hosted()
    except ValueError as refusal:
        sys.exit(str(refusal))
