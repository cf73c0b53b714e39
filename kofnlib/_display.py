"""What a notebook displays: HTML or Markdown for the reader, and plain text that nbval compares."""

from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Shown:
    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Written:
    """Markdown, whose mathematics both JupyterLab and the book typeset."""

    markdown: str
    text: str

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return self.text
