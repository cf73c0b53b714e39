"""One trial of a statement, and the ways to make one from numbers."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

#: How far a case reaches, from the weakest: one point, all probabilities, all n as well.
EVIDENCE = ("cases", "every-p", "every-n")


class Case(NamedTuple):
    """One trial of a claim: whether it passed, on what input, and a way to say what was found."""

    passed: bool
    where: dict[str, Any]
    found: Callable[[], str]
    evidence: str = "cases"
    #: False if it failed only because an expression has no meaning there.
    defined: bool = True
    #: If it was settled with symbols and failed, gives a failing case in plain numbers.
    witness: Callable[[], "Case | None"] = lambda: None

    def describe(self) -> str:
        """Return the input and what was found there, in plain text."""
        case = self.witness() or self
        where = ", ".join(f"{name} = {write(value)}" for name, value in case.where.items())
        return f"{where}: {case.found()}" if where else case.found()

    def oddness(self) -> int:
        """Count the ways in which the input is degenerate, a run of length 1 above all."""
        given = self.where
        n = given.get("n", getattr(given.get("system"), "n", None))
        if n is None and isinstance(vector := given.get("p", given.get("x")), tuple | list):
            n = len(vector)
        k, r = given.get("k"), given.get("r")
        certain = any(
            isinstance(x := given.get(name), int | float | Fraction) and x in (0, 1)
            for name in "pq"
        )
        no_spare = isinstance(n, int) and (n < 3 or isinstance(k, int) and n <= k * (r or 1))
        return 4 * (k == 1) + (r == 1) + no_spare + certain + (not self.defined)


Cases = Iterable[Case]


def write(value: Any) -> str:
    """Write a value briefly, and the same way on every machine."""
    if value is None:
        return "undefined"
    if isinstance(value, list | tuple | np.ndarray):
        return f"({', '.join(map(write, value))})"
    if isinstance(value, float) or (isinstance(value, Fraction) and value.denominator > 10**5):
        return f"{float(value):.6g}" if abs(float(value)) > 1e-13 else "0"
    return str(value)


def equal(printed: Any, exact: Any, within: float = 0, /, **where: Any) -> Case:
    """The printed side equals the exact side. None stands for an undefined expression."""
    passed = printed is not None and (
        printed == exact or (within > 0 and abs(printed - exact) <= within)
    )
    return Case(
        bool(passed),
        where,
        lambda: (
            f"the statement {'is' if printed is None else 'gives'} {write(printed)}; the true "
            f"value is {write(exact)}"
        ),
        defined=printed is not None,
    )


def rising(*chain: Any, strictly: bool = False, within: float = 0, **where: Any) -> Case:
    """Each value of the chain is at most (or below) the next."""
    passed = all(a < b if strictly else a - b <= within for a, b in pairwise(chain))
    sign = " < " if strictly else " ≤ "
    return Case(passed, where, lambda: f"the statement needs {sign.join(map(write, chain))}")


def true(condition: Any, otherwise: str = "the statement is false", /, **where: Any) -> Case:
    """The condition holds."""
    return Case(bool(condition), where, lambda: otherwise)
