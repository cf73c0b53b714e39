"""Exact values for stretches of a line, numbered from 1 as the statements number them."""

from functools import cache
from math import prod
from typing import Any

from kofnlib.published.ghoraf.exact import failure
from kofnlib.review.cases import Case
from kofnlib.review.polynomials import identity, symbols

#: The reliability of each component, by its number.
Numbered = dict[int, Any]


@cache
def reliabilities(n: int) -> tuple[Any, ...]:
    """Return p_1 to p_n, each as 1 - q_i for a symbol q_i. A run is then a single term."""
    return tuple(1 - q for q in symbols(f"q1:{n + 1}"))


def run(p: Numbered, a: int, b: int) -> Any:
    """Return q[a, b], the probability that components a to b have all failed."""
    return prod(1 - p[j] for j in range(a, b + 1))


def F(k: int, r: int, p: Numbered, a: int, b: int) -> Any:
    """Return F_r[a, b], the true probability of r runs or more among components a to b."""
    return failure(k, tuple(p[j] for j in range(a, b + 1)), r)


def R(k: int, r: int, p: Numbered, a: int, b: int) -> Any:
    """Return R_r[a, b]."""
    return 1 - F(k, r, p, a, b)


@cache
def F_identical(k: int, r: int, n: int, p: Any) -> Any:
    """Return the true F_r(n) for identical components."""
    return failure(k, (p,) * n, r)


def is_unreliability(said: Any, k: int, r: int, p: Numbered) -> Case:
    """The formula gave the true F_r of the whole line, for all probabilities."""
    n = len(p)
    return identity(said, F(k, r, p, 1, n), n=n, k=k, r=r, p=tuple(p.values()))
