"""How a system was asked for: for its summary, its drawing and the hypotheses of theorems."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace


def braces(sets: Iterable[Iterable[int]], most: int = 12) -> str:
    """Write sets as in the literature, and only the first of a long list."""
    texts = ["{" + ", ".join(map(str, sorted(members))) + "}" for members in sets]
    return ", ".join(texts[:most]) + (f", ... ({len(texts)} sets)" if len(texts) > most else "")


@dataclass(frozen=True)
class Rule:
    """A constructor and its arguments. Series and cuts are of kind F; their duals of kind G."""

    family: str
    kind: str
    n: int
    k: int = 1
    m: int = 1
    r: int = 1
    circular: bool = False
    #: Blocks may nest too deeply to be hashed.
    parts: tuple["Rule", ...] = field(default=(), hash=False)
    sets: tuple[frozenset[int], ...] = field(default=(), compare=False)
    #: Two rules are equal whatever the order in which their sets were listed.
    _unordered: frozenset[frozenset[int]] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_unordered", frozenset(self.sets))

    def dual(self) -> "Rule":
        parts = tuple(part.dual() for part in self.parts)
        return replace(self, kind="G" if self.kind == "F" else "F", parts=parts)

    def is_line(self, kind: str) -> bool:
        """Whether this is the plain linear consecutive system of the given kind."""
        return (self.family, self.kind, self.r, self.circular) == ("consecutive", kind, 1, False)

    def call(self) -> str:
        """Return the call that builds the system."""
        if self.family == "blocks":
            inside = ", ".join(part.call() for part in self.parts) or self.n
            return f"{'series' if self.kind == 'F' else 'parallel'}({inside})"
        if self.family == "sets":
            size = f", n={self.n}" if self.n > max(map(max, self.sets)) else ""
            return f"from_{'cuts' if self.kind == 'F' else 'paths'}([{braces(self.sets)}]{size})"
        sizes = (
            f"{self.k}, {self.m}, {self.n}" if self.family == "window" else f"{self.k}, {self.n}"
        )
        extras = (f", r={self.r}" if self.r > 1 else "") + ", circular=True" * self.circular
        return f"{self.family}({sizes}, kind={self.kind!r}{extras})"

    def sentence(self) -> str:
        """Say in words when the system fails (F) or works (G)."""
        does, do = ("fails", "fail") if self.kind == "F" else ("works", "work")
        runs = f"{self.r} separate runs of " if self.r > 1 else ""
        condition = {
            "blocks": f"any one {'block' if self.parts else 'component'} {does}",
            "sets": f"all components of one {'cut' if self.kind == 'F' else 'path'} set {do}",
            "k_out_of_n": f"at least {self.k} of them {do}",
            "consecutive": f"{runs}{self.k} neighbours {do}",
            "window": f"at least {self.k} of some {self.m} neighbours {do}",
        }[self.family]
        ordered = self.family in ("consecutive", "window")
        layout = (" on a circle" if self.circular else " in a line") if ordered else ""
        plural = "s" if self.n > 1 else ""
        return f"{self.n:,} component{plural}{layout}. The system {does} when {condition}."
