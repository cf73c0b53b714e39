"""A copy of the site that hosts the folder named by PYODIDE, served below a path of its own."""

import shutil

import downloads
import lite
import pytest
import runtime
from website import SITE, served


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if not (pyodide := runtime.hosted()):
        pytest.fail(f"give PYODIDE=folder, with Pyodide {runtime.VERSION} in it", pytrace=False)
    copy = tmp_path_factory.mktemp("host") / "book"
    shutil.copytree(SITE, copy, ignore=shutil.ignore_patterns("lite", "downloads"))
    lite.build(copy / "lite", downloads.write(copy / "downloads"), pyodide)
    with served(copy) as running:
        yield running


@pytest.fixture
def visitor(browser, server):
    """A browser that has never seen the site, and must ask nothing of any other."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(120_000)
        addresses = []
        context.on("request", lambda request: addresses.append(request.url))
        yield context
    assert [x for x in addresses if x.startswith("http") and server.origin not in x] == []
