import chromium
import pytest
from playwright.sync_api import sync_playwright
from website import PHONE, SITE, need

THIS_MACHINE_ONLY = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    program = need(chromium.program(), "Chromium is not on the path")
    need(SITE.is_dir(), "the site is not built: run make book first")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=THIS_MACHINE_ONLY)


@pytest.fixture(scope="module")
def tab(browser):
    """One offline tab serves a module, since opening one takes longer than most pages do."""
    with browser.new_context(viewport=PHONE, offline=True) as context:
        yield context.new_page()


@pytest.fixture
def page(tab):
    tab.set_viewport_size(PHONE)
    return tab
