"""Settle an identity for every n from finitely many.

Suppose that from n = start on, both sides obey one linear recurrence of order d, which gives
each term from the d before it with coefficients free of n. Then so does their difference, and
if that is zero d times in a row, it stays zero. A system of identical components obeys such a
recurrence, of order at most the number of states of the machine that reads it.

That the order is at most d is an argument on paper, which each claim states. Here it is only
put to the test, at one point.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from kofnlib.review.cases import Cases, equal
from kofnlib.review.polynomials import identity, symbols

_POINT = (Fraction(2, 7), Fraction(3, 5), Fraction(1, 3), Fraction(3, 4), Fraction(1, 5))
#: The terms past the 2d that any sequence can fit.
_SPARE_TERMS = 4


def shortest_recurrence(terms: Sequence[Any]) -> int:
    """Return the least order of a linear recurrence that fits the terms (Berlekamp-Massey)."""
    current, previous = [Fraction(1)], [Fraction(1)]
    order, shift, previous_miss = 0, 1, Fraction(1)
    for n in range(len(terms)):
        miss = sum(c * terms[n - i] for i, c in enumerate(current[: order + 1]))
        if miss:
            mended = current + [Fraction(0)] * (len(previous) + shift - len(current))
            for i, c in enumerate(previous):
                mended[i + shift] -= miss / previous_miss * c
            if 2 * order <= n:
                order, previous, previous_miss, shift = n + 1 - order, current, miss, 0
            current = mended
        shift += 1
    return order


def for_every_n(
    sides: Callable[..., tuple[Any, Any]], *, start: int, order: int, over: str = "p", **where: Any
) -> Cases:
    """Yield the cases that settle an identity for all n >= ``start`` and all probabilities.

    ``sides(n, p, **where)`` returns the printed and the exact value. It gets one probability for
    each name in ``over``: symbols first, then Fractions to test the ``order`` on more terms.
    """
    unknown = dict(zip(over.split(), symbols(over), strict=True))
    passed = True
    for n in range(start, start + order):
        case = identity(*sides(n, *unknown.values(), **where), n=n, **where, **unknown)
        passed &= case.passed
        yield case._replace(evidence="every-n")
    if passed:
        point = dict(zip(unknown, _POINT[: len(unknown)], strict=True))
        sizes = range(start, start + 2 * order + _SPARE_TERMS)
        pairs = [sides(n, *point.values(), **where) for n in sizes]
        agree = [equal(*pair, n=n, **where, **point) for n, pair in zip(sizes, pairs, strict=True)]
        if failed := [case for case in agree if not case.passed]:
            yield failed[0]
        elif (needed := shortest_recurrence([exact for _, exact in pairs])) > order:
            raise ValueError(f"at {where} the recurrence has order {needed} or more, not {order}")
