"""Build JupyterLite with the book's notebooks, and a kernel that starts with kofnlib loaded."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import downloads
import runtime

KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
#: The way to the wheels from the kernel's script, which holds wherever the site is hosted.
_WHEELS = "../../../../pypi"
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},  # lite.js saves sooner
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/notebook-extension:panel": {
        "toolbar": [{"name": "run-all", "command": "notebook:run-all-cells", "rank": 29}]
    },
}


def _save(path: Path, content: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=1), "utf-8")


def _add_notebooks(files: Path) -> None:
    for path in downloads.notebooks():
        notebook = json.loads(path.read_text("utf-8"))
        notebook["metadata"]["kernelspec"] |= {"name": "python", "display_name": "Python (Pyodide)"}
        _save(files / path.relative_to(downloads.CHAPTERS), notebook)


def _configuration(wheels: list[Path], hosted: bool) -> dict[str, Any]:
    packages = [*runtime.FROM_PYODIDE, *(f"{_WHEELS}/{wheel.name}" for wheel in wheels)]
    kernel = {
        "pyodideUrl": "./static/pyodide/pyodide.js" if hosted else runtime.OFFICIAL,
        "loadPyodideOptions": {"packages": packages},
    }
    data = {
        "appName": "kofnlib",
        "exposeAppInBrowser": True,
        "litePluginSettings": {KERNEL: kernel},
    }
    return {"jupyter-lite-schema-version": 0, "jupyter-config-data": data}


def _run_builder(source: Path, folder: Path) -> None:
    options = ["--apps", "lab", "--no-sourcemaps", "--no-unused-shared-packages"]
    command = [sys.executable, "-m", "jupyterlite_core", "build", "--output-dir", str(folder)]
    done = subprocess.run([*command, *options], cwd=source, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"JupyterLite was not built:\n{done.stdout[-2000:]}{done.stderr}")


def _add_script(page: Path) -> None:
    pages = [path.relative_to(downloads.CHAPTERS).as_posix() for path in downloads.pages()]
    script = f'<script defer src="../../_static/lite.js" data-pages="{" ".join(pages)}"></script>'
    style = '<link rel="stylesheet" href="../../_static/ledger.css">'  # it colours the verdicts
    head = f'<link rel="icon" href="favicon.ico">{style}{script}</head>'
    page.write_text(page.read_text("utf-8").replace("</head>", head), "utf-8")


def build(folder: Path, wheel: Path, pyodide: Path | None) -> None:
    """Write JupyterLite to ``folder``. With no ``pyodide`` folder, it calls the official one."""
    shutil.rmtree(folder, ignore_errors=True)
    with TemporaryDirectory() as scratch:
        source = Path(scratch)
        (source / "pypi").mkdir()
        wheels = [runtime.repack(name, source / "pypi") for name in runtime.BUNDLED]
        shutil.copy(wheel, source / "pypi")
        _add_notebooks(source / "files")
        _save(source / "overrides.json", _SETTINGS)
        _save(source / "jupyter-lite.json", _configuration([*wheels, wheel], bool(pyodide)))
        _run_builder(source, folder)
    _add_script(folder / "lab" / "index.html")
    if pyodide:
        shutil.copytree(pyodide, folder / "static" / "pyodide", copy_function=shutil.copyfile)
