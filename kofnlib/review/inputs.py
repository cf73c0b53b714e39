"""The system and the components that a row describes, from its cells and the options."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.review import columns, models, numbers
from kofnlib.review.grids import DATE, BadInput, Field
from kofnlib.review.sheets import Sheet

#: Up to this size of diagram, a given p or q is used as an exact fraction.
EXACT_NODES = 3000


@dataclass(frozen=True)
class Options:
    """What the file does not say, written as on the command line."""

    sheet: str | None = None
    n: str | None = None
    k: str | None = None
    r: str | None = None
    m: str | None = None
    p: str | None = None
    q: str | None = None
    t: str | None = None
    kind: str | None = None
    circular: str | None = None
    lifetime: list[str] | None = None
    rates: str | None = None
    copula: str | None = None
    survival: bool = False


@lru_cache(maxsize=1024)  # most inputs repeat down their column
def _value(name: str, text: str, mark: str | None) -> Any:
    if name in ("kind", "circular"):
        return columns.kind(text) if name == "kind" else columns.flag(text)
    if name == "m" and text.lower() == "n":
        return "n"
    if name in ("p", "q"):
        if not 0 <= (chance := numbers.parse(text).value) <= 1:
            raise ValueError(f"{name} must lie in [0, 1], got {text}; write a percentage with %")
        return chance
    value = numbers.parse_large(text, mark)
    if name != "t" and (value.denominator > 1 or not 1 <= value <= 10**15):
        raise ValueError(f"{name} must be a whole number from 1 to 10^15, got {text}")
    return value if name == "t" else int(value)


class Model:
    """What the options say about every row."""

    def __init__(self, options: Options, sheet: Sheet) -> None:
        self.sheet, self.constants = sheet, {}
        self.mark = numbers.decimal_mark(c.stored for _, row in sheet.rows for c in row.values())
        for name in columns.INPUTS:
            if (text := getattr(options, name)) is not None:
                try:
                    self.constants[name] = _value(name, text, ".")
                except ValueError as error:
                    raise BadInput(f"--{name}: {error}") from None
        if options.rates and options.lifetime:
            raise BadInput("give --rates or --lifetime, not both")
        rates = options.rates.split(",") if options.rates else []
        specs = options.lifetime or [f"expon:rate={rate}" for rate in rates]
        self.lifetimes = [models.lifetime(spec) for spec in specs]
        #: The components' q and p by time, as far as they are known ahead and beyond doubt.
        self.ahead: dict[Fraction, Array] = {}
        self.copula = models.copula(options.copula) if options.copula else None
        if options.survival:
            if self.copula is None:
                raise BadInput("--survival needs --copula")
            self.copula = self.copula.survival()
        self.words = [f"{name} = {getattr(options, name)}" for name in self.constants]
        self.words += [f"lifetimes {' '.join(specs)}"] * bool(specs)
        self.words.append(f"copula {self.copula!r}" if self.copula else "independent components")
        self._check_columns()

    def _check_columns(self) -> None:
        sheet, known = self.sheet, {*self.sheet.headers, *self.constants}
        unknown = f" (ignored: {', '.join(sheet.ignored)})" * bool(sheet.ignored)
        for name in ("n", "k", "kind"):
            if name not in known:
                option = "--kind F or --kind G" if name == "kind" else f"--{name}"
                raise BadInput(
                    f"{sheet.path}: no column {name!r}; add it, or give {option}{unknown}"
                )
        if self.lifetimes and ("t" not in known or known & {"p", "q"}):
            raise BadInput(f"{sheet.path}: lifetimes need a column 't', and neither 'p' nor 'q'")
        if not self.lifetimes and not known & {"p", "q"}:
            need = (
                "column 't' needs --lifetime or --rates"
                if "t" in known
                else "no column 'p', 'q' or 't'"
            )
            raise BadInput(f"{sheet.path}: {need}{unknown}")
        if "t" in known and not self.lifetimes:
            sheet.ignored.append("t, since p or q is given")

    def _read(self, name: str, cell: Field) -> Any:
        if cell.numeric:
            return _value(name, cell.stored, ".")
        return _value(name, cell.stored if cell.stored != DATE else cell.shown(), self.mark)

    def inputs(self, number: int, row: dict[str, Field]) -> dict[str, Any]:
        """Return the inputs of a row, from its cells and the options."""
        given = dict(self.constants)
        for name in columns.INPUTS:
            with self.sheet.at(number, name):
                if name in row and (name != "t" or self.lifetimes):
                    value = self._read(name, row[name])
                    if given.setdefault(name, value) != value:
                        raise ValueError(f"{row[name].text!r} contradicts the option --{name}")
                chance = (
                    name in ("p", "q")
                    and name in self.sheet.headers
                    and not {"p", "q"} & {*row, *given}
                )
                needed = name in ("n", "k", "kind") or (name == "t" and self.lifetimes) or chance
                if needed and name not in given:
                    raise ValueError("the cell is empty; repeat the value on every row")
        with self.sheet.at(number, "q"):
            if "p" in given and "q" in given and given["p"] + given["q"] != 1:
                raise ValueError("p and q do not add up to 1; keep one of them")
        for name, top in (("k", "n"), ("m", "n"), ("k", "m")):
            with self.sheet.at(number, name):
                if (
                    isinstance(given.get(name), int)
                    and isinstance(given.get(top), int)
                    and given[name] > given[top]
                ):
                    raise ValueError(
                        f"{name} must be at most {top} = {given[top]}, got {given[name]}"
                    )
        return given

    def tails(self, times: list[Fraction]) -> Array:
        """Return the q and the p of each lifetime, in an array of shape (times, 2, lifetimes)."""
        t = np.array(times, dtype=float)
        return np.transpose([(life.cdf(t), life.sf(t)) for life in self.lifetimes])

    def chances(self, given: dict[str, Any], system: kn.System) -> dict[str, Any]:
        """Return the p or the q of a row: exact if that is cheap, or else the smaller as floats."""
        if self.lifetimes:
            if len(self.lifetimes) not in (1, given["n"]):
                raise ValueError(f"{len(self.lifetimes)} lifetimes were given for n = {given['n']}")
            t = given["t"]
            q, p = self.ahead[t] if t in self.ahead else self.tails([t])[0]
            return {"q": q} if q.min() < p.min() else {"p": p}
        q = given["q"] if "q" in given else 1 - given["p"]
        if system.n * system._diagram.width <= EXACT_NODES:
            return {"q": q}
        return {"q": float(q)} if q < Fraction(1, 2) else {"p": float(1 - q)}
