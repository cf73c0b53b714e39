"""Draw the theme's icons into each page, so that no reader loads the script that holds them all."""

import re
from functools import cache
from importlib.resources import files

SCRIPT = files("pydata_sphinx_theme") / "theme/pydata_sphinx_theme/static/scripts/fontawesome.js"
NOTICE = (
    "<!-- Icons: Font Awesome Free, copyright Fonticons, Inc., CC BY 4.0, "
    "https://fontawesome.com/license/free -->"
)
_ICON = re.compile(r'<(i|span) class="([^"]*\bfa-[^"]*)"([^>]*)>\s*</\1>')
_FONT_CLASSES = ("fa-solid", "fas", "fa-brands", "fab")  # the theme places these as letters
_DRAWING = re.compile(r'([\w-]+)"?:\[(\d+),(\d+),\[([^\]]*)\],"\w+","([^"]+)"\]')


@cache
def _drawings() -> dict[str, tuple[str, str]]:
    """Return the box and path of each class. Solid icons come last, and replace the outlined."""
    found = {}
    for name, width, height, aliases, path in _DRAWING.findall(SCRIPT.read_text("utf-8")):
        for known_as in (name, *re.findall(r'"([^"]+)"', aliases)):
            found[f"fa-{known_as}"] = f"0 0 {width} {height}", path
    return found


def _svg(icon: re.Match[str]) -> str:
    _, classes, attributes = icon.groups()
    names = [name for name in classes.split() if name in _drawings()]
    if not names:
        raise ValueError(f"Font Awesome has no drawing for the icon '{classes}'")
    box, path = _drawings()[names[0]]
    classes = " ".join(name for name in classes.split() if name not in _FONT_CLASSES)
    title = "".join(f"<title>{x}</title>" for x in re.findall(r' title="([^"]*)"', attributes))
    attributes = re.sub(r' (title|aria-hidden)="[^"]*"', "", attributes)
    opening = f'<svg class="kn-icon {classes}"{attributes} aria-hidden="true" viewBox="{box}">'
    return f'{opening}{title}<path fill="currentColor" d="{path}"/></svg>'


def draw(html: str) -> str:
    """Return the page with a drawing in place of each icon, and their licence."""
    html = _ICON.sub(_svg, html)
    return html if NOTICE in html else html.replace("</head>", f"{NOTICE}\n</head>", 1)
