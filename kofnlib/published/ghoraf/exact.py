"""The engine's exact values in the thesis's notation. Formulas are judged against these."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import kofnlib as kn
from kofnlib.published.samples import HALF


@cache
def system(k: int, n: int, r: int = 1, circular: bool = False) -> kn.System:
    return kn.consecutive(k, n, kind="F", r=r, circular=circular)


@cache
def failure(k: int, p: tuple[Any, ...], r: int = 1) -> Any:
    """Return F for the components ``p``: 1 if no run is needed, 0 if there is no room for r."""
    if r <= 0 or len(p) < r * k:
        return Fraction(r <= 0)
    return system(k, len(p), r).unreliability(p)


def line(k: int, n: int, p: Any = HALF) -> Any:
    """Return R for n identical components."""
    return 1 - failure(k, (p,) * n)


@cache
def structural(k: int, n: int, r: int = 1) -> dict[int, Fraction]:
    """Return the structural importance by position; all are 0 if the system cannot fail."""
    values = system(k, n, r).importance(HALF) if n >= r * k else [Fraction(0)] * n
    return dict(enumerate(values, 1))


def triples(most: int) -> Iterator[tuple[int, int, int]]:
    """Yield every (n, k, r) with r k <= n <= most, the smallest first."""
    return (
        (n, k, r) for n in range(1, most + 1) for k in range(1, n + 1) for r in range(1, n // k + 1)
    )
