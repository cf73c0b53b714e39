"""Find the browser that prints the book and tests the site."""

import shutil


def program() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)
