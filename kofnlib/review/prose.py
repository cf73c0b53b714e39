"""Our own Markdown and its mathematics, as HTML that needs no script, or as plain text."""

import re
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring

_MATHS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
_SPACED = set("=<>≤≥≠≈→∈∼×+−")
_SCRIPTS = {
    "sub": "_",
    "under": "_",
    "sup": "^",
    "over": "^",
    "subsup": "_^",
    "underover": "_^",
}


def _mathml(latex: str, display: str = "inline") -> str:
    from latex2mathml.converter import convert

    latex = latex.replace(r"\begin{aligned}", r"\begin{split}").replace("end{aligned", "end{split")
    return str(convert(latex, display=display))


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def typeset(latex: str, options: dict[str, Any]) -> str:
        return _mathml(latex, "block" if options["display_mode"] else "inline")

    return MarkdownIt().use(dollarmath_plugin, renderer=typeset)


def html(markdown: str) -> str:
    """Return HTML with the mathematics in MathML. Never pass it a user's text."""
    return str(_parser().render(markdown))


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"\w|\d+|\([^()]*\)", text) else f"({text})"


def _linear(node: Element) -> str:
    """Write MathML on one line."""
    tag, parts = node.tag.rpartition("}")[2].removeprefix("m"), [_linear(x) for x in node]
    if tag == "over" and re.fullmatch(r"[¯―‾^~]", parts[1]):
        return parts[0] + {"^": "\u0302", "~": "\u0303"}.get(parts[1], "\u0304")
    if tag in _SCRIPTS:
        scripts = zip(_SCRIPTS[tag], parts[1:], strict=True)
        marks = "".join(sign + _grouped(x.replace(" ", "")) for sign, x in scripts)
        return parts[0].rstrip() + marks.replace("^(′)", "′") + " "
    if tag == "frac":
        choose = node.get("linethickness") == "0"
        return " choose ".join(parts) if choose else "/".join(_grouped(x.strip()) for x in parts)
    if tag == "sqrt":
        return "√" + _grouped("".join(parts))
    if tag == "table":  # a row that starts with an operator goes on with the one above
        return re.sub(r"(?<=[,.]) *; |; (?= *[=<>≤≥×+−])", " ", "; ".join(parts))
    text = node.text or " " * (tag == "space")
    if text in _SPACED or (tag in ("o", "i") and len(text) > 1 and text.isalpha()):
        return f" {text} "
    return text + " " * (text == ",") + (" " * (tag == "tr")).join(parts)


@cache
def plain(markdown: str) -> str:
    """Return one line of plain text, for a terminal."""

    def written(found: re.Match[str]) -> str:
        text = " ".join(_linear(fromstring(_mathml(found[1] or found[2]))).split())
        return re.sub(
            r"(^|[(\[=] ?)− ",
            r"\1−",
            re.sub(r"(?<=[(\[{]) | (?=[)\]},.;_^/])|(?<=\w) (?=\()", "", text),
        )

    return " ".join(_MATHS.sub(written, re.sub(r"\*\*|`", "", markdown)).split())
