"""Where the built site is, for the tests that open it."""

import os
import re
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
PHONE = {"width": 390, "height": 844}


def need(found, message):
    """Skip a test that lacks something, except in CI, where it fails."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    return found


@contextmanager
def served(folder):
    """Serve a folder below a path of its own, as GitHub Pages does, and list what is asked for."""
    requests, missing = [], []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            requests.append(self.requestline)

        def send_error(self, *details):
            missing.append(self.path)
            super().send_error(*details)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder.parent)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        try:
            yield SimpleNamespace(
                origin=origin, address=f"{origin}/{folder.name}", requests=requests, missing=missing
            )
        finally:
            server.shutdown()
