"""Printed statements: run each over a range of cases, smallest first, and give it a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np


class Case(NamedTuple):
    """One trial of a claim: whether it passed, on what input, and a way to say what was found."""

    passed: bool
    where: dict[str, Any]
    found: Callable[[], str]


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
    )


def rising(*chain: Any, strictly: bool = False, within: float = 0, **where: Any) -> Case:
    """Each value of the chain is at most (or below) the next."""
    passed = all(a < b if strictly else a - b <= within for a, b in pairwise(chain))
    sign = " < " if strictly else " ≤ "
    return Case(passed, where, lambda: f"the statement needs {sign.join(map(write, chain))}")


def true(condition: Any, otherwise: str = "the statement is false", /, **where: Any) -> Case:
    """The condition holds."""
    return Case(bool(condition), where, lambda: otherwise)


@dataclass(frozen=True)
class Claim:
    """A statement of a source, in our words, with the means to run it."""

    id: str
    says: str
    #: The range of cases, in words.
    over: str = ""
    #: Yields the cases. If there is a ``repair``, it takes one flag: whether to apply it.
    run: Callable[..., Cases] | None = None
    #: Why it fails as printed. A claim that fails without this, or holds with it, is a problem.
    fault: str = ""
    repair: str = ""
    #: How we read it, or why it cannot be tested.
    remark: str = ""
    #: Whether the fault is a symbol or an index that printing or extraction may have damaged.
    slip: bool = False


@dataclass(frozen=True)
class Outcome:
    """The verdict on a claim."""

    claim: Claim
    verdict: str
    cases: int = 0
    failures: int = 0
    counterexample: str | None = None
    problem: str = ""

    @property
    def note(self) -> str:
        claim = self.claim
        repair = f"Repair: {claim.repair}" if self.verdict == "corrected" else ""
        fault = claim.fault if self.failures else ""
        return " ".join(part for part in (fault, repair, claim.remark) if part)


def _try(cases: Cases) -> tuple[int, int, str | None]:
    count, failures, first = 0, 0, None
    for case in cases:
        count, failures = count + 1, failures + (not case.passed)
        if not case.passed and first is None:
            where = ", ".join(f"{name} = {write(value)}" for name, value in case.where.items())
            first = f"{where}: {case.found()}" if where else case.found()
    return count, failures, first


def judge(claim: Claim) -> Outcome:
    """Run a claim as printed and, if that fails, as repaired."""
    if claim.run is None:
        return Outcome(claim, "untested")
    count, failures, first = _try(claim.run(False) if claim.repair else claim.run())
    outcome = Outcome(claim, "refuted" if failures else "holds", count, failures, first)
    if not count:
        return replace(outcome, verdict="untested", problem=f"{claim.id} ran no case")
    if bool(failures) != bool(claim.fault):
        trouble = (
            f"fails without an explanation ({first})"
            if failures
            else "holds; its note no longer applies"
        )
        return replace(outcome, problem=f"{claim.id} {trouble}")
    if failures and claim.repair:
        count, _, first = _try(claim.run(True))
        if first or not count:
            return replace(outcome, problem=f"the repair of {claim.id} fails ({first})")
        return replace(outcome, verdict="corrected")
    return outcome


class Register(list[Claim]):
    """The claims of one module. Use an instance as a decorator of the functions that run them."""

    def __init__(self, source: str) -> None:
        self.source = source

    def __call__(self, name: str, says: str, over: str, **words: Any) -> Callable[[Any], Any]:
        def add(run: Callable[..., Cases]) -> Callable[..., Cases]:
            self.append(Claim(f"{self.source}-{name}", says, over, run, **words))
            return run

        return add

    def untested(self, name: str, says: str, why: str) -> None:
        self.append(Claim(f"{self.source}-{name}", says, remark=why))
