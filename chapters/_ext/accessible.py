"""What a reader with a keyboard or a screen reader needs, and the theme's markup lacks."""

import re

_REPAIRS = {
    # The site's root only leads on. With no icon named, a browser asks the host for one, and fails.
    r'\A(?=<meta http-equiv="Refresh")': (
        '<!doctype html><html lang="en"><title>kofnlib</title>'
        '<link rel="icon" href="_static/favicon.svg">'
    ),
    # The arrow that opens a chapter of the menu has no name.
    r"(>([^<>]+)</a><details[^>]*><summary)>": r'\1 aria-label="Pages of \2">',
    # The book's title lies in no landmark.
    r'(<div id="pst-primary-sidebar") (?=class)': r'\1 role="region" aria-label="Book" ',
    # A formula or a table that is too wide scrolls in its own box, which keys must reach.
    r'(<(div|table) class="([^"]* )?(math|table)( [^"]*)?")(?! tabindex)': r'\1 tabindex="0"',
}


def repair(html: str) -> str:
    """Return the page with the attributes that it lacks."""
    for pattern, replacement in _REPAIRS.items():
        html = re.sub(pattern, replacement, html)
    return html
