"""A Sphinx extension that takes out of the built site what no page uses."""

import re
import shutil
from pathlib import Path
from typing import Any

import accessible
import icons

#: Jupyter Book loads these on every page, and has no option to leave them out.
_UNUSED_TAG = re.compile(
    r"<(?:script|link)[^>]*(?:fontawesome\.js|sphinx-thebe|sphinx-design)[^>]*>(?:</script>)?"
    r"|<script>const THEBE_JS_URL.*?</script>"
)
#: Below _static. MathJax keeps the parts that book.js names, and the TeX packages it loads on need.
_UNUSED_FILES = (
    *("**/*.map", "*thebe*", "*design-tabs*", "sphinx-design*", "*macros.html", "locales"),
    *("scripts/fontawesome.js", "vendor/**/*.ttf", "mathjax/**/tex-*.js", "mathjax/**/mml*"),
    *("mathjax/**/sre*", "mathjax/ui", "mathjax/output/svg*", "mathjax/node-main.js"),
)
_STYLE_RULE = re.compile(r"(?<=[{}])([^{}@/]+)\{[^{}]*\}")
#: Bootstrap puts this class together from pieces, so no file spells it.
_COMPUTED_CLASSES = {"bs-tooltip-auto"}


def lighten(html: str) -> str:
    """Return a page without unused scripts and styles, and with each inline script once."""
    html = _UNUSED_TAG.sub("", html)
    for script in set(re.findall(r"<script>.*?</script>", html.partition("</head>")[0])):
        before, _, after = html.partition(script)
        html = before + script + after.replace(script, "")
    return html


def _can_match(selectors: str, words: set[str]) -> bool:
    """Tell whether all the classes that one of the selectors needs are among the words."""
    count = 1
    while count:  # a class inside :not(), :is() or [] may be absent
        selectors, count = re.subn(r"\([^()]*\)|\[[^\]]*\]", "", selectors)
    needs = (re.findall(r"\.(-?[a-zA-Z_][\w-]*)", selector) for selector in selectors.split(","))
    return any(map(words.issuperset, needs))


def used_rules(css: str, words: set[str]) -> str:
    """Return a style sheet without the rules that need a class which is not among the words."""
    return _STYLE_RULE.sub(lambda rule: rule[0] if _can_match(rule[1], words) else "", css)


def _remove_unused_files(static: Path) -> None:
    for path in [path for pattern in _UNUSED_FILES for path in static.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _finish(app: Any, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site, static = Path(app.outdir), Path(app.outdir, "_static")
    _remove_unused_files(static)
    pages = [*site.glob("*.html"), *site.glob("chapters/**/*.html")]
    for page in pages:
        html = accessible.repair(icons.draw(lighten(page.read_text("utf-8"))))
        page.write_text(html, "utf-8", newline="\n")
    words = set(_COMPUTED_CLASSES)
    for path in (*pages, *static.glob("*.js"), *static.glob("scripts/*.js")):
        words.update(re.findall(r"[\w-]+", path.read_text("utf-8")))
    for sheet in (static / "styles/pydata-sphinx-theme.css", *static.glob("mystnb.*.css")):
        css = re.sub(r"/\*# sourceMappingURL.*", "", sheet.read_text("utf-8"))
        sheet.write_text(used_rules(css, words), "utf-8", newline="\n")


def _configure(app: Any, config: Any) -> None:
    config.mathjax_path = "mathjax/startup.js"  # which loads only the parts that book.js names


def setup(app: Any) -> dict[str, bool]:
    app.connect("config-inited", _configure)
    app.connect("build-finished", _finish, priority=800)  # after MathJax is copied
    return {"parallel_read_safe": True}
