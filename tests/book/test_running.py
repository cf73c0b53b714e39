"""What a student needs to run the notebooks. `make test-browser` runs them too."""

import json
import shlex
import subprocess
import sys
import tomllib
from importlib import metadata
from zipfile import ZipFile

import downloads
import lite
import pytest
import runtime
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from website import PAGES, ROOT, SITE, need, served

LITE = SITE / "lite"
NOTEBOOKS = [name for name in PAGES if (ROOT / f"{name}.ipynb").is_file()]


@pytest.fixture
def built():
    need(SITE.is_dir(), "the site is not built: run make book first")


def read(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_its_button_and_is_in_lite(built, name):
    inside = name.removeprefix("chapters/") + ".ipynb"
    button = f'href="../../lite/lab/index.html?path={inside}"'
    assert (SITE / f"{name}.html").read_text("utf-8").count(button) == 1
    listing = read((LITE / "api" / "contents" / inside).with_name("all.json"))
    assert inside in [entry["path"] for entry in listing["content"]]
    assert read(LITE / "files" / inside)["cells"] == read(ROOT / f"{name}.ipynb")["cells"]


@pytest.mark.parametrize("folder", ["downloads", "lite/pypi"])
def test_the_wheel_holds_this_checkout(built, folder):
    files = [*ROOT.glob("kofnlib/**/*.py"), *ROOT.glob("kofnlib/**/*.toml"), *ROOT.glob("data/*")]
    with ZipFile(SITE / folder / downloads.WHEEL) as wheel:
        for file in files:
            name = file.relative_to(ROOT).as_posix().removeprefix("kofnlib/")
            assert wheel.read(f"kofnlib/{name}") == file.read_bytes(), f"{name}: run make book"


def test_a_kernel_starts_with_every_wheel(built):
    settings = read(LITE / "jupyter-lite.json")["jupyter-config-data"]["litePluginSettings"]
    packages = settings[lite.KERNEL]["loadPyodideOptions"]["packages"]
    (worker,) = LITE.glob("extensions/@jupyterlite/pyodide-kernel-extension/static")
    wheels = {(worker / name).resolve() for name in packages if name.endswith(".whl")}
    assert wheels == set(LITE.resolve().glob("pypi/*.whl"))
    address = settings[lite.KERNEL]["pyodideUrl"]
    assert address == runtime.OFFICIAL or (LITE / address).is_file()


def test_the_browser_gets_all_that_the_library_requires():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = [line for name in runtime.BUNDLED for line in metadata.requires(name) or ()]
    needs = [Requirement(line) for line in (*project["dependencies"], *lines)]
    names = {x.name for x in needs if not x.marker or x.marker.evaluate({"extra": ""})}
    offered = map(canonicalize_name, (*runtime.FROM_PYODIDE, *runtime.BUNDLED))
    assert set(map(canonicalize_name, names)) <= set(offered)


def test_the_archive_holds_every_notebook_and_what_it_requires(built, tmp_path):
    with ZipFile(SITE / "downloads" / downloads.ARCHIVE) as archive:
        archive.extractall(tmp_path)
    (top,) = tmp_path.iterdir()
    for name in NOTEBOOKS:
        assert (top / f"{name}.ipynb").read_bytes() == (ROOT / f"{name}.ipynb").read_bytes()
    wheel, *others = (top / "requirements.txt").read_text("utf-8").split()
    assert (top / wheel).read_bytes() == (SITE / "downloads" / downloads.WHEEL).read_bytes()
    assert others == ["jupyterlab"]


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_install_line_works_as_shown(browser, tmp_path, from_disk):
    site = tmp_path / "my $site"
    site.symlink_to(SITE)
    with served(site) as server, browser.new_context() as context:
        page, address = context.new_page(), site.as_uri() if from_disk else server.address
        page.goto(f"{address}/chapters/reference/running.html")
        line = page.locator(".kn-install pre").inner_text()
        python, *arguments, lab = shlex.split(line)
        assert (python, lab) == ("python", "jupyterlab") and "$" not in line
        alone = ["--no-deps", "--no-index", "--no-compile", "--target", tmp_path / "installed"]
        subprocess.run([sys.executable, *arguments, *alone], check=True, capture_output=True)
    assert (tmp_path / "installed" / "kofnlib" / "data" / "megraoui-table-7.csv").is_file()


def test_from_disk_the_button_says_what_to_do(page):
    page.goto((SITE / "chapters/start/tour.html").as_uri())
    for _ in range(2):
        page.get_by_role("link", name="Run in your browser").click()
    note = page.locator(".kn-run-note")
    assert "make serve" in note.inner_text() and len(page.context.pages) == 1
    assert note.locator("a").get_attribute("href").endswith("/index.html?path=start/tour.ipynb")


@pytest.fixture
def pyodide(tmp_path, monkeypatch):
    """A folder laid out as Pyodide's, with empty files."""
    packages = {
        x: {"file_name": f"{x}.whl", "depends": ["Open_BLAS"]} for x in runtime.FROM_PYODIDE
    }
    packages["open-blas"] = {"file_name": "blas.zip", "depends": []}
    lock = {"info": {"version": runtime.VERSION}, "packages": packages}
    (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock))
    for name in (*runtime._CORE, *(package["file_name"] for package in packages.values())):
        (tmp_path / name).touch()
    monkeypatch.setenv("PYODIDE", str(tmp_path))
    return tmp_path


def test_a_whole_folder_is_hosted(pyodide):
    assert runtime.hosted() == pyodide.resolve()


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("blas.zip", None, "lacks blas.zip"),
        ("pyodide.js", None, "lacks pyodide.js"),
        ("pyodide-lock.json", None, "no pyodide-lock.json"),
        ("pyodide-lock.json", "<html>", "no pyodide-lock.json"),
        ("pyodide-lock.json", '{"info": {"version": "0.28.0"}}', "it is version 0.28.0"),
    ],
)
def test_a_wrong_folder_is_refused_with_its_cause(pyodide, file, text, cause):
    (pyodide / file).unlink()
    if text:
        (pyodide / file).write_text(text)
    with pytest.raises(ValueError, match=cause):
        runtime.hosted()


def test_a_folder_that_the_build_would_remove_is_refused(monkeypatch):
    monkeypatch.setenv("PYODIDE", str(ROOT / "_build" / "pyodide"))
    with pytest.raises(ValueError, match="each build removes"):
        runtime.hosted()
