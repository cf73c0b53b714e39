"""The printed numbers of Ghoraf's thesis."""

from fractions import Fraction
from math import comb, expm1
from typing import Any

import kofnlib as kn
from kofnlib.published.ghoraf.exact import line, structural, system
from kofnlib.review.tables import Table

TIMES = (0.5, 1, 1.5, 2, 2.5, 3, 3.5)


def _bounds(n: Fraction, k: Fraction, q: Fraction) -> list[Any]:
    s = system(int(k), int(n))
    (l1, u1), (l2, u2) = kn.bounds.fu(s, q=q), kn.bounds.stein_chen(s, q=q, clip=False)
    l3, u3 = kn.bounds.clumps(s, q=q, clip=False)
    return [l2, l3, l1, u1, u3, u2]


def _table_1(n: str) -> list[float]:
    if n == "limit":
        return [-expm1(-(t**2)) for t in TIMES]
    return [system(2, int(n)).unreliability(q=-expm1(-t / int(n) ** 0.5)) for t in TIMES]


def _windows(number: int, shape: int, law: str) -> Table:
    """Tables 2 and 3, for F(t) = 1 - exp(-t^shape / shape).

    The scale and the limit follow the printed formulas. In Table 3 that scale lacks a power (see
    the claim ghoraf-gamma-scale), which is not held against the cells.
    """

    def compute(n: Any, m: Any, k: Any, t: Any) -> list[float]:
        n, m, k = int(n), int(m), int(k)
        scale = (shape / n) ** (1 / (shape * k))
        exact = kn.window(k, m, n, kind="F").unreliability(
            q=-expm1(-((scale * t) ** shape) / shape)
        )
        return [scale, exact, -expm1(-comb(m - 1, k - 1) * t ** (shape * k))]

    columns = {"scale": "a(n, k)", "g_n": "G_n(t)", "limit": "G(t)"}
    title = f"The k-within-m system and its limit law, for F(t) = {law}"
    return Table(f"ghoraf-table-{number}", title, ("n", "m", "k", "t"), columns, compute)


def _importance(i: Fraction) -> list[Fraction]:
    return [structural(k, 14)[int(i)] for k in (2, 7, 12)]


TABLES = [
    Table(
        "ghoraf-table-bounds",
        "Three pairs of bounds on consecutive-k-out-of-n:F",
        ("n", "k", "q"),
        {name: name for name in ("l2", "l3", "l1", "u1", "u3", "u2")},
        _bounds,
    ),
    Table(
        "ghoraf-table-importance",
        "Structural importance of component i in consecutive-k-out-of-14:F",
        ("i",),
        {f"k{k}": f"k = {k}" for k in (2, 7, 12)},
        _importance,
    ),
    Table(
        "ghoraf-reliabilities",
        "Reliability of consecutive-k-out-of-14:F at p = 1/2",
        ("k",),
        {"reliability": "reliability"},
        lambda k: [line(int(k), 14)],
    ),
    Table(
        "ghoraf-table-1",
        "P(√n Z ≤ t) for consecutive-2-out-of-n:F with F(t) = 1 − exp(−t), and its limit",
        ("n",),
        {f"t{t}": f"t = {t}" for t in TIMES},
        _table_1,
        ("n",),
    ),
    _windows(2, 1, "1 − exp(−t)"),
    _windows(3, 2, "1 − exp(−t²/2)"),
]
