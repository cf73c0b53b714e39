"""Settle an identity or an inequality for all probabilities at once, in exact arithmetic.

The symbols are SymPy's sparse polynomials with rational coefficients. They mix with ints and
Fractions, and a system's methods take them. Each symbol ranges over [0, 1].
"""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import comb, prod
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib.review.cases import Case, equal, rising

Point = tuple[Fraction, ...]
#: The most Bernstein coefficients that are worth writing out.
MAX_COEFFICIENTS = 300_000


@cache
def symbols(names: str) -> tuple[Any, ...]:
    """Return symbols that may be used together, such as ``"p a b"`` or ``"p1:4 u"``."""
    from sympy import QQ, ring

    return tuple(ring(names, QQ)[1:])


def common() -> Any:
    """Return the reliability p of identical components."""
    return symbols("p")[0]


def unequal(n: int) -> tuple[Any, ...]:
    """Return the reliabilities p1 to pn."""
    return symbols(f"p1:{n + 1}")


def divisible(polynomial: Any) -> Any:
    """Return a polynomial in a form that one may divide by. Arithmetic on it is much slower."""
    return polynomial.ring.to_field()(polynomial)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def _ring(value: Any) -> Any:
    """Return the ring of the first polynomial in ``value``, or None."""
    if _is_sequence(value):
        return next(filter(None, map(_ring, value)), None)
    return value.field.ring if hasattr(value, "field") else getattr(value, "ring", None)


def at(value: Any, point: Point) -> Any:
    """Return ``value`` with numbers in place of the symbols."""
    if _is_sequence(value):
        return tuple(at(item, point) for item in value)
    if hasattr(value, "field"):
        return at(value.numer, point) / at(value.denom, point)
    if not hasattr(value, "ring"):
        return value
    terms = (
        Fraction(int(c.numerator), int(c.denominator)) * prod(map(pow, point, powers))
        for powers, c in value.items()
    )
    return sum(terms, Fraction(0))


def _points(size: int) -> Iterator[Point]:
    """Yield points inside the cube, those that are easy to check by hand first."""
    for tenths in (5, 9, 1, 8, 2, 7, 3, 6, 4):
        yield (Fraction(tenths, 10),) * size
    rng = random.Random(0)
    for scale in (10, 100):
        for _ in range(100):
            yield tuple(Fraction(rng.randrange(1, scale), scale) for _ in range(size))
    for margin in (Fraction(1, 100), Fraction(1, 10**6)):
        yield from product((margin, 1 - margin), repeat=size)


def _settled(
    passed: bool, where: dict[str, Any], numeric: Callable[[Point, dict[str, Any]], Case]
) -> Case:
    """Return a case for all probabilities. ``numeric`` makes the same case at one point."""
    if (ring := _ring(list(where.values()))) is None:
        raise TypeError("name the symbols among the inputs, as in p=p; for numbers, use cases")

    def witness() -> Case | None:
        for point in () if passed else _points(ring.ngens):
            try:
                case = numeric(point, {name: at(value, point) for name, value in where.items()})
            except ZeroDivisionError:
                continue
            if not case.passed:
                return case
        return None

    return Case(passed, where, lambda: "it fails at some probability", "every-p", witness=witness)


def identity(printed: Any, exact: Any, /, **where: Any) -> Case:
    """The two sides, or lists of them, are the same function of the symbols.

    None stands for an undefined expression.
    """
    pairs = zip(printed, exact, strict=True) if _is_sequence(printed) else [(printed, exact)]
    passed = printed is not None and all(a - b == 0 for a, b in pairs)
    case = _settled(passed, where, lambda x, given: equal(at(printed, x), at(exact, x), **given))
    return case._replace(defined=printed is not None)


def _bernstein(f: Any, degrees: list[int]) -> Array:
    """Return the coefficients of f in the products of x^i (1 - x)^(d - i), times a number > 0.

    Those products are positive inside the cube, so f is if no coefficient is negative. For a
    multilinear f the coefficients are its values at the corners, and the test is exact.
    """
    found = np.zeros([d + 1 for d in degrees], dtype=object)
    for powers, c in f.clear_denoms()[1].items():
        found[powers] = int(c.numerator)
    for d in degrees:
        change = [[comb(d - j, i - j) if j <= i else 0 for i in range(d + 1)] for j in range(d + 1)]
        found = np.tensordot(found, np.array(change, dtype=object), axes=(0, 0))
    return found


def _by_its_roots(f: Any, strictly: bool) -> bool:
    """Decide a polynomial in one symbol: its sign changes only at a root of odd order."""
    from sympy import Poly

    roots = Poly(f.as_expr()).intervals(inf=0, sup=1)
    inside = [order for ends, order in roots if ends not in ((0, 0), (1, 1))]
    starts_positive = f[min(f)] > 0
    return bool(starts_positive) and not any(strictly or order % 2 for order in inside)


def is_positive(f: Any, strictly: bool) -> bool:
    """Decide whether f >= 0 on the cube or, ``strictly``, whether f > 0 inside it."""
    if hasattr(f, "field"):
        f = f.numer * f.denom
    if not hasattr(f, "ring") or f == 0:
        return f != 0 and f > 0 if strictly else f == 0 or f > 0
    degrees = list(f.degrees())
    if prod(d + 1 for d in degrees) <= MAX_COEFFICIENTS and _bernstein(f, degrees).min() >= 0:
        return True
    if sum(d > 0 for d in degrees) == 1:
        return _by_its_roots(f, strictly)
    if max(degrees) <= 1 and 2 ** sum(degrees) <= MAX_COEFFICIENTS:
        return False
    if any(at(f, point) < 0 for point in _points(len(degrees))):
        return False
    raise ValueError(f"cannot decide the sign of a polynomial of degrees {degrees}; use numbers")


def inequality(*chain: Any, strictly: bool = False, **where: Any) -> Case:
    """Each value is at most the next on the whole cube or, ``strictly``, below it inside."""
    passed = all(is_positive(b - a, strictly) for a, b in pairwise(chain))
    return _settled(
        passed, where, lambda x, given: rising(*at(chain, x), strictly=strictly, **given)
    )
