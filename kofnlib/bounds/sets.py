"""Bounds built from the list of minimal paths or cuts.

Most need the probability that a whole set of components works. They hold under any
dependence, once told what it is: a ``copula``, or by default independence.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import combinations
from math import comb, prod
from typing import Any

import numpy as np

from kofnlib._checks import Array, Marginals, integer, within_limit
from kofnlib._progress import steps
from kofnlib.bounds._batches import Ends, evaluate, part_size, product_seconds
from kofnlib.bounds._chances import Law, Members
from kofnlib.bounds._common import Bounds, read
from kofnlib.copulas.base import Copula, checked_copula
from kofnlib.system import System

MAX_TERMS = 1_000_000
MAX_TERMS_UNDER_COPULA = 20_000


class _Call:
    """The checked arguments of a bound, which it applies to a formula on their `Law`."""

    def __init__(self, name: str, system: System, p: Any, q: Any, copula: Any) -> None:
        self.given: Marginals = read(system, p, q, exact=copula is None)
        self.name, self.n, self.copula = name, system.n, checked_copula(copula, system.n)

    def seconds(self, terms: int, sets: Sequence[Members]) -> float:
        """Refuse too many terms, and estimate their time. A copula's shows in their pace."""
        limit = MAX_TERMS if self.copula is None else MAX_TERMS_UNDER_COPULA
        within_limit(
            "the number of terms", terms, limit, "System.reliability gives the exact value"
        )
        rows, count = self.given.p.shape
        factors = 1 if rows == 1 else sum(map(len, sets)) / len(sets)
        per_factor = 2e-6 if self.given.p.dtype == object else 2e-9
        longest = product_seconds(self.given, max(map(len, sets)), is_power=rows == 1)
        return terms * (1e-5 + count * (factors + 2) * per_factor) + longest

    def evaluate(
        self, formula: Callable[[Law], Ends], seconds: float, *, held: int = 1, clip: bool = True
    ) -> Bounds:
        """Apply a ``formula`` that keeps ``held`` numbers for each item of the batch."""

        def ends(q: Array, p: Array) -> Ends:
            return formula(Law(self.n, q, p, self.copula))

        rows = len(self.given.p) if self.copula is None else self.n
        size = part_size(self.given, max(rows, held) // 4 + 4)
        return evaluate(self.name, ends, self.given, size=size, seconds=seconds, clip=clip)


def _each(chance: Callable[[Members], Array], sets: Sequence[Members]) -> Iterator[Array]:
    for members in steps(sets, "a bound"):
        yield chance(members)


def _as_if_independent(law: Law, paths: Sequence[Members], cuts: Sequence[Members]) -> Ends:
    if not law.is_associated(paths, cuts):
        raise ValueError(
            "copula must make the components associated, which takes no negative dependence "
            f"and, under Student, every p on one side of 1/2; got {law.copula!r:.100}; "
            "bounds.barlow_proschan holds under any copula"
        )
    lower = reduce(np.multiply, _each(law.holds, cuts))
    if law.p.dtype == object:
        return lower, np.asarray(1 - prod(1 - works for works in _each(law.works, paths)))
    return lower, reduce(lambda one, other: one + (1 - one) * other, _each(law.works, paths))


def esary_proschan(
    system: System, p: Any = None, *, q: Any = None, copula: Copula | None = None
) -> Bounds:
    r"""Bound a system of associated components, as if its cuts or its paths were independent.

    .. math:: \prod_K P(K \text{ holds}) \le R \le 1 - \prod_A (1 - P(A \text{ works}))

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    copula : Copula, optional
        It must make the components associated, or it is refused. These do, as do their survival
        versions: `Independence`, `Comonotone`, `Gumbel`, `Clayton` and `Frank` with theta > 0,
        and `Gaussian` with no negative correlation. `Student` needs also that every p be at
        least 1/2, or every p at most 1/2. A component that is irrelevant, or sure to work or
        to fail, is exempt.

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.esary_proschan(kn.consecutive(2, 3, kind="G"), 0.5)
    Bounds(lower=0.375, upper=0.4375)
    """
    call = _Call("esary_proschan", system, p, q, copula)
    paths, cuts = system.minimal_paths(), system.minimal_cuts()
    seconds = call.seconds(len(paths) + len(cuts), paths + cuts)
    seconds += sum(product_seconds(call.given, sum(map(len, sets))) for sets in (paths, cuts))
    return call.evaluate(lambda law: _as_if_independent(law, paths, cuts), seconds)


def barlow_proschan(
    system: System, p: Any = None, *, q: Any = None, copula: Copula | None = None
) -> Bounds:
    r"""Bound a system by its best path and its worst cut, under any copula.

    .. math:: \max_A P(A \text{ works}) \le R \le \min_K P(K \text{ holds})

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    copula : Copula, optional

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.barlow_proschan(kn.consecutive(2, 3, kind="G"), 0.5)
    Bounds(lower=0.25, upper=0.5)
    """
    call = _Call("barlow_proschan", system, p, q, copula)
    paths, cuts = system.minimal_paths(), system.minimal_cuts()

    def ends(law: Law) -> Ends:
        lower = reduce(np.maximum, _each(law.works, paths))
        return lower, reduce(np.minimum, _each(law.holds, cuts))

    return call.evaluate(ends, call.seconds(len(paths) + len(cuts), paths + cuts))


def miziula_g2(
    system: System, p: Any = None, *, q: Any = None, copula: Copula | None = None, clip: bool = True
) -> Bounds:
    r"""Bound a system by the mean reliability of its d minimal paths, under any copula.

    .. math:: \bar G_2 \le R \le d \bar G_2, \qquad \bar G_2 = \frac1d \sum_A P(A \text{ works})

    The result is by Miziula and Navarro (2018), as stated by Megraoui (2019).

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    copula : Copula, optional
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.miziula_g2(kn.consecutive(2, 3, kind="G"), 0.5)
    Bounds(lower=0.25, upper=0.5)
    """
    call, paths = _Call("miziula_g2", system, p, q, copula), system.minimal_paths()

    def ends(law: Law) -> Ends:
        total = reduce(np.add, _each(law.works, paths))
        return total / len(paths), total

    return call.evaluate(ends, call.seconds(len(paths), paths), clip=clip)


def _singly_and_in_pairs(law: Law, paths: Sequence[Members]) -> Ends:
    entry = law.p.shape[1] + 16 * len(paths[-1]) + 64  # the words that a union and its value take
    works = lru_cache(2**22 // entry)(law.works)
    single = np.array(list(_each(works, paths)))

    def with_each(path: Members) -> Array:
        return reduce(np.add, _each(lambda other: works(path | other), paths))

    shared = np.array(list(_each(with_each, paths)))
    total, pairs = single.sum(axis=0), shared.sum(axis=0)
    lower = total * (total / np.where(pairs > 0, pairs, 1))
    return lower, (total + single - shared).min(axis=0)


def chung_erdos(
    system: System, p: Any = None, *, q: Any = None, copula: Copula | None = None, clip: bool = True
) -> Bounds:
    r"""Bound a system from the events :math:`A_i` that its paths work, singly and in pairs.

    It holds under any copula.

    .. math::
        \frac{(\sum_i P(A_i))^2}{\sum_{i,j} P(A_i \cap A_j)} \le R \le
        \min_i \Big(P(A_i) + \sum_{j \ne i} P(A_j \setminus A_i)\Big)

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    copula : Copula, optional
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> from fractions import Fraction
    >>> print(*kn.bounds.chung_erdos(kn.consecutive(2, 3, kind="G"), Fraction(1, 2)))
    1/3 3/8
    """
    call = _Call("chung_erdos", system, p, q, copula)
    paths = system.minimal_paths()
    seconds = call.seconds(len(paths) ** 2, paths)
    held = len(paths) if copula is None else len(paths) ** 2 // 4  # a copula's terms are all kept
    return call.evaluate(
        lambda law: _singly_and_in_pairs(law, paths), seconds, held=held, clip=clip
    )


def _signed_unions(paths: Sequence[Members], orders: range) -> Iterator[tuple[Members, int]]:
    """Yield the unions of j paths with their signs, and merge equal ones while there is room."""
    signs: Counter[Members] = Counter()
    held = 0
    for j in orders:
        for chosen in steps(combinations(paths, j), "a bound", comb(len(paths), j)):
            union = frozenset().union(*chosen)
            held += (len(union) + 4) * (union not in signs)
            signs[union] -= (-1) ** j
            if held > 2**19:
                yield from steps(list(signs.items()), "a bound")
                signs, held = Counter(), 0
    yield from steps(list(signs.items()), "a bound")


def _signed_sum(law: Law, paths: Sequence[Members], orders: range) -> tuple[Array, Array]:
    """Add up the signed S_j, with Kahan's compensation. Return also a bound on the rounding."""
    total = lost = rounding = 0 * law.p[0]
    for union, sign in _signed_unions(paths, orders):
        term = sign * law.works(union) if sign else 0 * total
        if law.p.dtype == object:
            total = total + term
            continue
        after = total + (term - lost)
        total, lost = after, (after - total) - (term - lost)
        rounding = rounding + abs(term) * (len(union) + 2) * 2.0**-53
    return total, rounding


def _partial_sums(law: Law, paths: Sequence[Members], order: int) -> Ends:
    before, rounding = _signed_sum(law, paths, range(1, order))
    last, more = _signed_sum(law, paths, range(order, order + 1))
    after = before + last
    lower, upper = (before, after) if order % 2 else (after, before)
    if law.p.dtype == object:
        return lower, upper
    spare = np.where(rounding + more > 1e-13 * np.abs(upper), rounding + more, 0)
    return lower - spare, upper + spare


def inclusion_exclusion(
    system: System,
    p: Any = None,
    *,
    q: Any = None,
    order: int = 2,
    copula: Copula | None = None,
    clip: bool = True,
) -> Bounds:
    r"""Bound a system by partial sums of inclusion-exclusion over its minimal paths.

    .. math:: S_1 - S_2 + \dots - S_{2j} \le R \le S_1 - S_2 + \dots + S_{2j \pm 1}

    :math:`S_j` adds up, over all choices of j paths, the probability that all j work. The bounds
    hold under any copula. Where many floats cancel, they are widened by the rounding error.

    Parameters
    ----------
    system : System
    p, q : float, Fraction or array_like
    order : int, default 2
        The last :math:`S_j` to use. The bounds are the last two partial sums.
    copula : Copula, optional
    clip : bool, default True

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> kn.bounds.inclusion_exclusion(kn.consecutive(2, 4, kind="G"), 0.5)
    Bounds(lower=0.4375, upper=0.75)
    """
    call = _Call("inclusion_exclusion", system, p, q, copula)
    paths = system.minimal_paths()
    order = min(integer("order", order), len(paths) + 1)
    terms = sum(comb(len(paths), j) for j in range(1, min(order, 40) + 1))
    seconds = call.seconds(terms, paths)
    return call.evaluate(lambda law: _partial_sums(law, paths, order), seconds, clip=clip)
