"""Judge a table that a reviewer brings, cell by cell."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.review import columns, models, numbers, sheets
from kofnlib.review.grids import BadInput, Field
from kofnlib.review.sheets import Sheet
from kofnlib.review.tables import Cell, Judged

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


def _settle_headers(sheet: Sheet) -> list[str]:
    """Decide what a capital R means, apply a % in a header, and return the claimed columns."""
    if "R" in sheet.headers:
        others = set(sheet.headers) - {"R", *columns.INPUTS}
        counts = all(row["R"].stored.isdigit() for _, row in sheet.rows if "R" in row)
        runs = "r" not in sheet.headers and ("reliability" in others or (others and counts))
        name = "r" if runs else "reliability"
        if name in sheet.headers:
            raise BadInput(f"{sheet.path}: column 'R' repeats {sheet.headers[name]!r}; remove one")
        sheet.headers = {name if k == "R" else k: v for k, v in sheet.headers.items()}
        sheet.rows = [
            (i, {name if k == "R" else k: v for k, v in row.items()}) for i, row in sheet.rows
        ]
    for _, row in sheet.rows:
        for name, cell in row.items():
            if "%" in sheet.headers[name] and "%" not in cell.text:
                row[name] = Field(f"{cell.text}%", f"{cell.stored}%")
    claimed = [name for name in sheet.headers if name not in columns.INPUTS]
    if not claimed:
        raise BadInput(
            f"{sheet.path}: no column holds a claim; name one reliability, unreliability, or a "
            f"bound such as fu_lower (ignored: {', '.join(sheet.ignored) or 'nothing'})"
        )
    return claimed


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


class _Model:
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

    def inputs(self, number: int, row: dict[str, Field]) -> dict[str, Any]:
        """Return the inputs of a row, from its cells and the options."""
        given = dict(self.constants)
        for name in columns.INPUTS:
            with self.sheet.at(number, name):
                if name in row and (name != "t" or self.lifetimes):
                    value = _value(name, row[name].stored, self.mark)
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

    def chances(self, given: dict[str, Any], system: kn.System) -> dict[str, Any]:
        """Return the p or the q of a row: exact if that is cheap, or else the smaller as floats."""
        if self.lifetimes:
            if len(self.lifetimes) not in (1, given["n"]):
                raise ValueError(f"{len(self.lifetimes)} lifetimes were given for n = {given['n']}")
            t = np.array(float(given["t"]))
            q, p = (
                np.array([life.tail(side, t) for life in self.lifetimes]) for side in ("cdf", "sf")
            )
            return {"q": q} if q.min() < p.min() else {"p": p}
        q = given["q"] if "q" in given else 1 - given["p"]
        if system.n * system._diagram.width <= EXACT_NODES:
            return {"q": q}
        return {"q": float(q)} if q < Fraction(1, 2) else {"p": float(1 - q)}


@lru_cache(maxsize=8)
def _system(
    n: int, k: int, kind: str, r: int = 1, m: Any = None, circular: bool = False
) -> kn.System:
    if m is None or (m == k and r > 1):
        return kn.consecutive(k, n, kind=kind, r=r, circular=circular)
    if r > 1:
        raise ValueError(f"r = {r} and m = {m} cannot be combined; leave one of them empty")
    return kn.window(k, n if m == "n" else m, n, kind=kind, circular=circular)


def _compute(
    name: str, printed: Fraction, system: kn.System, chances: dict[str, Any], copula: Any
) -> Any:
    if name in ("reliability", "unreliability"):
        return getattr(system, name)(**chances, copula=copula)
    bound, _, side = name.rpartition("_")
    # A paper that prints a bound outside [0, 1] did not clip it.
    options = {"copula": copula, "clip": 0 <= printed <= 1}
    accepted = inspect.signature(columns.BOUNDS[bound]).parameters
    found = columns.BOUNDS[bound](
        system, **chances, **{k: v for k, v in options.items() if k in accepted}
    )
    return getattr(found, side)


def _hint(name: str, printed: Fraction, unit: Fraction, computed: Any) -> str:
    if not unit:
        return "It has no decimals to set a tolerance, so it is judged exactly."
    if name.endswith("reliability") and numbers.verdict(printed, unit, 1 - computed) == "match":
        return "It matches 1 minus the computed value."
    if numbers.verdict(printed, unit, 100 * computed) == "match":
        return "It matches as a percentage."
    digits = str(printed // unit)
    for i in range(len(digits) - 1 if printed > 0 else 0):
        swapped = int(digits[:i] + digits[i + 1] + digits[i] + digits[i + 2 :])
        if numbers.verdict(swapped * unit, unit, computed) == "match":
            return "It matches with two digits swapped."
    return "No cause found."


def judge(path: Path, options: Options, progress: Callable[[list[Any]], Iterable[Any]]) -> Judged:
    """Read the whole file, so that bad input shows at once, then judge each claimed cell."""
    sheet = sheets.read(path, columns.name_of, options.sheet)
    claimed, model = _settle_headers(sheet), _Model(options, sheet)
    work: list[tuple[int, dict[str, Field], dict[str, Any], str]] = []
    printed: dict[str, dict[int, numbers.Printed]] = {name: {} for name in claimed}
    for number, row in sheet.rows:
        names = [name for name in claimed if name in row]
        given = model.inputs(number, row) if names else {}
        for name in names:
            with sheet.at(number, name):
                printed[name][number] = numbers.parse(row[name].text)
            work.append((number, row, given, name))
    if not work:
        raise BadInput(f"{sheet.path}: every cell of {sheet.headers[claimed[0]]!r} is empty")
    for name, column in printed.items():
        if empty := [str(number) for number, _ in sheet.rows if number not in column]:
            rows = ", ".join(empty[:10]) + ", ..." * (len(empty) > 10)
            sheet.ignored.append(f"empty cells of {sheet.headers[name]!r} (row {rows})")
    units = {
        name: dict(zip(c, numbers.units(c.values()), strict=True)) for name, c in printed.items()
    }
    headings = {name: sheet.headers[name] for name in claimed}
    judged = Judged(
        sheet.path.name, f"Judged with {', '.join(model.words)}", headings, ignored=sheet.ignored
    )
    for number, row, given, name in progress(work):
        value, unit = printed[name][number].value, units[name][number]
        with sheet.at(number, name):
            system = _system(**{k: v for k, v in given.items() if k not in ("p", "q", "t")})
            computed = _compute(name, value, system, model.chances(given, system), model.copula)
        verdict = numbers.verdict(value, unit, computed)
        note = _hint(name, value, unit, computed) if verdict == "mismatch" else ""
        inputs = {"row": str(number)} | {k: row[k].stored for k in columns.INPUTS if k in row}
        found = (
            row[name].text,
            float(computed),
            numbers.beside(computed, unit),
            verdict,
            note,
            inputs,
        )
        judged.cells.append(Cell(judged.id, str(number), name, *found))
    return judged
