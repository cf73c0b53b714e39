"""Findings: one for each cause, however many statements and numbers it touches."""

from dataclasses import dataclass

#: From the gravest.
SEVERITIES = ("substantive", "edge", "misprint")


@dataclass(frozen=True)
class Finding:
    """The cause of some disagreements. Its texts are Markdown, with mathematics in dollars."""

    id: str
    severity: str
    #: A few words that name it.
    title: str
    summary: str
    #: One line each: what our copy prints, what is true, and what that changes in the source.
    printed: str
    correct: str
    consequence: str

    def __post_init__(self) -> None:
        if self.severity not in SEVERITIES:
            raise ValueError(f"{self.id}: severity must be in {SEVERITIES}, got {self.severity!r}")

    @property
    def source(self) -> str:
        return self.id.partition("-")[0]
