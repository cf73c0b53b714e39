"""The claims of section 2.4.2: where to put the best components of a short system."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import factorial
from typing import Any

import numpy as np

from kofnlib.published.ghoraf.exact import system, triples
from kofnlib.published.register import Register
from kofnlib.published.samples import states
from kofnlib.review.cases import Case, Cases, equal, true
from kofnlib.review.polynomials import identity, inequality, unequal

claim = Register("ghoraf", __file__)
#: Reliabilities in hundredths, from the least to the greatest.
HUNDREDTHS = (11, 23, 38, 52, 67, 79, 94)
#: The twelve designs that the thesis lists for r = k = 2 and n = 5, by rank of reliability.
DESIGNS = "14253 15243 24153 25143 14352 15342 34251 35241 24351 25341 34152 35142"


def core(n: int, k: int, r: int) -> list[int]:
    """Return the positions n - (r - j) k + 1 to (j + 1) k, for each j < r."""
    return [i for j in range(r) for i in range(n - (r - j) * k + 1, (j + 1) * k + 1)]


@cache
def best_designs(n: int, k: int, r: int) -> list[tuple[int, ...]]:
    """Return every optimal design of the first n `HUNDREDTHS`, as the rank at each position."""
    orders = np.array(list(permutations(range(n))))
    p = np.array(HUNDREDTHS, dtype=np.int64)[orders]  # a risk is an integer of up to 100^n
    failed = states(n)[system(k, n, r)(states(n)) == 0]
    risk = np.sum([np.where(x, p, 100 - p).prod(axis=1) for x in failed], axis=0)
    return [tuple(ranks) for ranks in (orders[risk == risk.min()] + 1).tolist()]


@cache
def _reliability(n: int, k: int, r: int) -> Any:
    """Return R as a polynomial in p1 to pn."""
    return system(k, n, r).reliability(unequal(n))


@cache
def _only(n: int, k: int, r: int, working: int, failed: int) -> Any:
    """Return R given that one position works and another has failed."""
    p = unequal(n)
    return _reliability(n, k, r).subs([(p[working - 1], 1), (p[failed - 1], 0)])


def _swapped(n: int, k: int, r: int, i: int, j: int) -> Any:
    """Return R once the components at positions i and j have changed places."""
    before, terms = _reliability(n, k, r), {}
    for powers, coefficient in before.items():  # in each term, p_i and p_j exchange their powers
        after = list(powers)
        after[i - 1], after[j - 1] = powers[j - 1], powers[i - 1]
        terms[tuple(after)] = coefficient
    return before.ring(terms)


def _any_order(n: int, k: int, r: int, positions: list[int]) -> Cases:
    """For all p, R stays the same when components change places among these positions."""
    for i, j in pairwise(positions):
        before, after = _reliability(n, k, r), _swapped(n, k, r, i, j)
        yield identity(before, after, n=n, k=k, r=r, i=i, j=j, p=unequal(n))


@cache
def _exchange(n: int, k: int, r: int, i: int, j: int) -> Case:
    """R(1_i, 0_j) < R(0_i, 1_j) for all p. By Lemma 2.4.1, j then needs the better component."""
    at_i, at_j = _only(n, k, r, i, j), _only(n, k, r, j, i)
    return inequality(at_i, at_j, strictly=True, n=n, k=k, r=r, i=i, j=j, p=unequal(n))


def _search(n: int, k: int, r: int, i: int, j: int) -> Case:
    """No optimal design of the `HUNDREDTHS` has a better component at i than at j."""
    against = (ranks for ranks in best_designs(n, k, r) if ranks[i - 1] > ranks[j - 1])
    design = tuple(HUNDREDTHS[rank - 1] / 100 for rank in next(against, ()))
    found = f"the design p = {design} is optimal, but the statement needs p{i} < p{j}"
    return true(not design, found, n=n, k=k, r=r)


@claim("lemma-2.4.1")
def lemma_2_4_1(near_miss: bool) -> Cases:
    for n, k, r in triples(6):
        p = unequal(n)
        for i, j in combinations(range(1, n + 1), 2):
            p_i, p_j = p[i - 1], p[j - 1]
            factor = p_i * (1 - p_j) if near_miss else p_i - p_j
            said = factor * (_only(n, k, r, i, j) - _only(n, k, r, j, i))
            exact = _reliability(n, k, r) - _swapped(n, k, r, i, j)
            yield identity(said, exact, n=n, k=k, r=r, i=i, j=j, p=p)


def _demands(n: int, k: int, r: int, m: int) -> Iterator[tuple[int, int]]:
    """Yield the pairs (i, j) for which Theorem 2.4.2 needs p_i < p_j, with chains of length m."""
    yield from pairwise(range(1, m + 1))
    yield from pairwise(range(n, n - m, -1))
    best = core(n, k, r)
    yield from product((i for i in range(1, n + 1) if i not in best), best)


@claim("theorem-2.4.2")
def theorem_2_4_2(near_miss: bool) -> Cases:
    for n, k, r in triples(7):
        if n <= (r + 1) * k:
            m = k if near_miss else min(k, n - r * k + 1)  # a chain ends at the core
            for i, j in _demands(n, k, r, m):
                # An exchange can prove a demand, but only an optimal design can refute it.
                proof = _exchange(n, k, r, i, j)
                yield proof if proof.passed else _search(n, k, r, i, j)
            yield from _any_order(n, k, r, core(n, k, r))


def _weak(k: int, r: int) -> list[int]:
    """Return the positions that Theorem 2.4.3 gives to the least reliable components."""
    return [j * k + 1 for j in range(r + 1)]


def _swaps(n: int, k: int, r: int) -> Cases:
    """For all p, a design is optimal exactly if its least reliable components are at `_weak`."""
    weak = _weak(k, r)
    strong = [i for i in range(1, n + 1) if i not in weak]
    yield from _any_order(n, k, r, weak)
    yield from _any_order(n, k, r, strong)
    for i, j in product(weak, strong):
        yield _exchange(n, k, r, i, j)


def _search_weak(n: int, k: int, r: int) -> Case:
    """Every design of the `HUNDREDTHS` with the least reliable components at `_weak` is optimal."""
    weak, best = _weak(k, r), set(best_designs(n, k, r))
    allowed = (x for x in permutations(range(1, n + 1)) if all(x[i - 1] <= r + 1 for i in weak))
    against = (ranks for ranks in allowed if ranks not in best)
    design = tuple(HUNDREDTHS[rank - 1] / 100 for rank in next(against, ()))
    found = f"the design p = {design} meets the condition, but is not optimal"
    return true(not design, found, n=n, k=k, r=r)


@claim("theorem-2.4.3")
def theorem_2_4_3(near_miss: bool) -> Cases:
    for n, k, r in triples(7):
        if n == (r * k + 2 if near_miss else r * k + 1):
            # Swaps can prove the rule, but only a design that is not optimal can refute it.
            proved = all(case.passed for case in _swaps(n, k, r))
            yield from _swaps(n, k, r) if proved else [_search_weak(n, k, r)]


@claim("remark-2.4.1")
def remark_2_4_1(near_miss: bool) -> Cases:
    for n, k, r in triples(7):
        if n == r * k + 1:
            # If these pass, the optimal designs of one set of reliabilities are those of all.
            yield from _swaps(n, k, r)
            best = best_designs(n, k, r)
            said = factorial(r if near_miss else r + 1) * factorial(r * (k - 1))
            yield equal(said, len(best), n=n, k=k, r=r)._replace(evidence="every-p")
            if r == k == 2:
                listed = sorted(tuple(map(int, design)) for design in DESIGNS.split())
                yield equal(listed, sorted(best), n=n, k=k, r=r)._replace(evidence="every-p")
