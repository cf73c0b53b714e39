"""The extract on signatures."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, permutations
from math import comb, factorial, prod

import numpy as np

import kofnlib as kn
from kofnlib._checks import Array
from kofnlib.published.folders import DATA
from kofnlib.published.register import Register
from kofnlib.published.samples import binomial, states, systems
from kofnlib.review import tables
from kofnlib.review.cases import Cases, equal, true

claim = Register("signatures", __file__)


def from_text(cuts: str) -> kn.System:
    """Build a system of order 4 from cut sets written as {1} {2 3} {2 4}."""
    return kn.from_cuts(
        [set(map(int, re.findall(r"\d+", text))) for text in re.findall("{(.*?)}", cuts)], 4
    )


def shape(system: kn.System) -> tuple[int, ...]:
    """Return a key that two small systems share iff one is a relabelling of the other."""
    table = system(states(system.n)).reshape((2,) * system.n)
    return min(
        tuple(table.transpose(order).ravel().tolist()) for order in permutations(range(system.n))
    )


TABLE = tables.Table(
    "signatures-table-order-4",
    "The signatures of the 20 coherent systems of order 4",
    ("cuts",),
    {f"s{i}": f"s{i}" for i in range(1, 5)},
    lambda cuts: from_text(cuts).signature(),
    ("cuts",),
)


@cache
def _shares(s: kn.System) -> list[Fraction]:
    """Return, for each size from 0 to n, the share of the sets of that size that are paths."""
    x = states(s.n)
    r = np.bincount(x.sum(axis=1)[s(x) == 1])
    return [Fraction(int(r[size]), comb(s.n, size)) for size in range(s.n + 1)]


@cache
def _orders(n: int) -> Array:
    """Return each order of failure, as the ranks of the n lifetimes."""
    return np.array(list(permutations(range(1, n + 1))))


@cache
def _by_orders(s: kn.System) -> tuple[Fraction, ...]:
    """Return the signature by its definition: the share of orders whose i-th failure is fatal."""
    fatal = s.failure_time(_orders(s.n))
    return tuple(Fraction(int((fatal == i).sum()), factorial(s.n)) for i in range(1, s.n + 1))


@claim("formula-3.5")
def formula_3_5(near_miss: bool) -> Cases:
    for s in systems(5):
        n, share = s.n, _shares(s)
        sizes = [i if near_miss else n - i + 1 for i in range(1, n + 1)]
        yield equal(tuple(share[m] - share[m - 1] for m in sizes), _by_orders(s), system=s)


def _chances_of_orders(monomials: Sequence[Sequence[int]]) -> Array:
    """Return the probability of each order, under a density on the unit cube.

    The density is in proportion to a sum of monomials, each given by its n exponents. We
    integrate over the smallest lifetime first, then the next, and so on.
    """

    def integral(exponents: Sequence[int], ranks: Array) -> Fraction:
        return Fraction(1, prod(accumulate(exponents[i] + 1 for i in np.argsort(ranks))))

    orders = _orders(len(monomials[0]))
    mass = np.array([sum(integral(term, ranks) for term in monomials) for ranks in orders])
    return np.asarray(mass / mass.sum())


@claim("remark-18")
def remark_18(near_miss: bool) -> Cases:
    for n in (2, 3, 4):
        powers = list(range(1, n + 1)) if near_miss else [1] * n
        pairs = combinations(range(n), 2)
        written = " ".join(f"t{i}^{power}" for i, power in enumerate(powers, 1))
        densities = {
            "uniform": [[0] * n],
            f"in proportion to {written}": [powers],
            "a sum over the pairs": [[int(i in pair) for i in range(n)] for pair in pairs],
        }
        for density, monomials in densities.items():
            chances = _chances_of_orders(monomials)
            for s in systems(n, least=n):
                fatal = s.failure_time(_orders(n))
                under_law = tuple(chances[fatal == i].sum() for i in range(1, n + 1))
                yield equal(s.signature(), under_law, system=s, density=density)


@claim("formula-3.6")
def formula_3_6(near_miss: bool) -> Cases:
    for s in systems(5):
        n, share, a = s.n, _shares(s), []
        for i in range(1, n + 1):
            signs = [(-1) ** abs(i + j if near_miss else i + j - n) for j in range(n + 1)]
            terms = (share[n - j] * (signs[j] * binomial(i, n - j)) for j in range(n + 1))
            a.append(comb(n, i) * sum(terms))
        yield equal(tuple(a), s.signature("minimal"), system=s)
        yield true(sum(a) == 1, f"the sum is {sum(a)}, not 1", system=s)


@claim("formula-3.7")
def formula_3_7(repaired: bool) -> Cases:
    for s in systems(5):
        n, share, b = s.n, _shares(s), []
        for i in range(1, n + 1):
            choose = [binomial(i, j) if repaired else binomial(j, i) for j in range(n + 1)]
            terms = (share[n - j] * ((-1) ** abs(i - j + 1) * choose[j]) for j in range(n + 1))
            b.append(comb(n, i) * sum(terms))
        yield equal(tuple(b), s.signature("maximal"), system=s)
        yield true(sum(b) == 1, f"the sum is {sum(b)}, not 1", system=s)


@claim("definition-19")
def definition_19(near_miss: bool) -> Cases:
    for s in systems(5):
        n, signature = s.n, dict(enumerate(_by_orders(s), 1))
        cumulative, tail = [], []
        for k in range(n + 1):
            first = k if near_miss else k + 1
            cumulative.append(sum(s_i for i, s_i in signature.items() if i <= k))
            tail.append(sum(s_i for i, s_i in signature.items() if i >= first))
        yield equal((0, 1, 0), (cumulative[0], tail[0], tail[n]), system=s)
        survives = _shares(s)[::-1]
        yield equal(tail, survives, sums="tail, from k = 0", system=s)
        has_failed = [1 - chance for chance in survives]
        yield equal(cumulative, has_failed, sums="cumulative, from k = 0", system=s)


@claim("theorem-4")
def theorem_4(near_miss: bool) -> Cases:
    for s in systems(5):
        dual = _by_orders(s.dual())
        yield equal(dual if near_miss else dual[::-1], _by_orders(s), system=s)


@claim("duals-of-order-3")
def duals_of_order_3(near_miss: bool) -> Cases:
    numbered = {
        1: kn.series(3),
        2: kn.k_out_of_n(2, 3, kind="G"),
        3: kn.parallel(3),
        4: kn.series(kn.series(1), kn.parallel(2)),
        5: kn.parallel(kn.series(1), kn.series(2)),
    }
    number = {shape(s): i for i, s in numbered.items()}
    yield true(set(number) == set(map(shape, kn.coherent_systems(3))), "the five are not all")
    duals = {1: 3, 2: 2, 3: 1} | ({4: 4, 5: 5} if near_miss else {4: 5, 5: 4})
    for i, s in numbered.items():
        found = number[shape(s.dual())]
        yield true(duals[i] == found, f"the dual of system {i} is system {found}", system=s)


@claim("list-of-order-4")
def list_of_order_4(near_miss: bool) -> Cases:
    kind: Callable[[kn.System], object] = kn.System.signature if near_miss else shape
    compared = "signature" if near_miss else "structure"
    listed = [kind(from_text(row["cuts"])) for row in tables.load(TABLE, DATA)[1]]
    every = kn.coherent_systems(4)
    yield equal(len(listed), len(every))
    for s in every:
        rows = listed.count(kind(s))
        yield true(rows == 1, f"{rows} rows have its {compared}", system=s)
