"""What a notebook displays: HTML for the reader, and plain text that nbval compares."""

from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Shown:
    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text
