"""Formulas of Megraoui's thesis, written as our copy prints them.

Where a formula is faulty, ``repaired=True`` applies the repair that the ledger states.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import Any

import mpmath

import kofnlib as kn
from kofnlib.published.samples import binomial


def survival(t: Any, rates: Any) -> list[Fraction]:
    """Return exp(-rate * t) for each rate, to 60 digits, so that cancellation does no harm."""
    t = Fraction(t)
    with mpmath.workdps(60):
        values = (mpmath.exp(-rate * mpmath.mpf(t.numerator) / t.denominator) for rate in rates)
        return [Fraction(str(value)) for value in values]


def named_system(name: str) -> kn.System:
    """Build 2/4:F (k-out-of-n), L:2/4:F (consecutive, linear) or C:2/4:F (circular)."""
    *layout, size, kind = name.upper().replace(" ", "").split(":")
    k, n = map(int, size.split("/"))
    if not layout:
        return kn.k_out_of_n(k, n, kind=kind)
    return kn.consecutive(k, n, kind=kind, circular={"L": False, "C": True}[layout[0]])


def theorem_16(k: int, at_least: Any) -> Any:
    """Return P(level >= l) for 2k >= n, from each component's P(level >= l)."""
    n = len(at_least)
    runs = sum(prod(at_least[i : i + k]) for i in range(n - k + 1))
    return runs - sum(prod(at_least[i : i + k + 1]) for i in range(n - k))


def theorem_17(k: int, chances: Any, repaired: bool = False) -> tuple[Any, Any]:
    """Return the bounds (3.11); ``chances[j]`` lists P(component j is at h) for h = l to M."""
    n, largest, least = len(chances), max(map(max, chances)), min(map(min, chances))
    x, ratio = len(chances[0]) * largest, (largest / least) ** k
    total = sum(prod(map(sum, chances[i : i + k])) for i in range(n - k + 1))
    overlap, apart = 2 * sum(x**d for d in range(1, k)), (n - k + 1) * x**k
    if repaired:
        return total / (1 + overlap * ratio + apart), total
    return total / (1 + overlap) * ratio + apart, total


def formula_3_12(k: int, n: int, x: Any, repaired: bool = False) -> tuple[Any, Any]:
    """Return the bounds (3.12), when each component reaches the level with probability x."""
    total, overlap = (n - k + 1) * x**k, 2 * sum(x**d for d in range(1, k))
    if repaired:
        return total / (1 + overlap + total), total
    return total / (1 + overlap) + total, total


def table_3_1(layout: str, k: int, n: int, p: Any, repaired: bool = False) -> Any:
    """Return the reliability of the F system: layout is "any", "linear" or "circular"."""
    q = 1 - p
    if layout == "any":
        return sum(binomial(n, i) * p ** (n - i) * q**i for i in range(k))

    def a(m: int, s: int) -> Any:
        terms = range(min(s, m // (k + 1)) + 1)  # later coefficients are 0
        return sum(binomial(m - i * k, i) * (-p * q**k) ** i for i in terms)

    last, sign = (n, -1) if repaired else (k - 1, 1)
    if layout == "linear":
        return a(n, n) - q**k * a(n - k, last)
    return a(n, n) + sign * k * p * q**k * a(n - k - 1, last) - q**n


def unknown_dependence(name: str, low: Any, high: Any) -> tuple[Any, Any]:
    """Return (3.20) to (3.25), for component reliabilities between ``low`` and ``high``."""
    if name == "L:2/3:F":
        return low, min(1, 2 * high)
    if name == "C:2/4:F":
        return max(0, 2 * low - 1), min(1, 2 * high)
    k, n = map(int, name.removesuffix(":F").split("/"))
    return max(0, (n - k + 1) * low + k - n), min(1, k * high)


def corollary_4(k: int, n: int, f: Any) -> tuple[Any, Any]:
    """Return the unclipped bounds (4.3) for a common distribution function ``f``."""
    lower = (k - n) + (n - k) * f + (n - k + 1) * (1 - f) ** k
    return lower, 1 + (n - k - 1) * f - (n - k) * f**2


def clayton(u: Sequence[Any]) -> Any:
    """Return the Clayton copula with parameter 1, which is 1 if there is no argument."""
    return 1 / (sum(1 / u_j for u_j in u) - len(u) + 1) if u else 1


def formula_4_23(p1: Any, p2: Any, p3: Any) -> Any:
    """Return the Clayton reliability of consecutive-2-out-of-3:G. In floats it cancels badly."""
    a, b, c = 1 / (1 - p1), 1 / (1 - p2), 1 / (1 - p3)
    return p2 - 1 / (a + c - 1) + 1 / (a + b + c - 2)
