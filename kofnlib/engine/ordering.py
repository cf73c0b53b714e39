"""Guess orders of the components that make the diagram of a family of sets narrow.

After some components are read, each set has an *ending*: its members still to come. The sets
that began alike form a *row*, and rows with the same endings merge. An order that keeps few
rows tends to keep few nodes in the diagram.

Families are compared by fingerprint. Each component has a random odd number, a set has the
product of its members', and a family has the sum of its sets', all modulo 2^64. Two that agree
by accident can give a poor order, but never a wrong answer.
"""

from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from kofnlib._checks import Array
from kofnlib._progress import tick
from kofnlib.engine.sifting import sift

#: How many array entries one greedy order may go through, and the largest table it may hold.
MAX_ENTRIES, MAX_TABLE = 5 * 10**7, 10**6
#: How deep `_without_twins` looks into modules within modules.
MAX_NESTING = 30
#: What sifting may spend on one guess, in each of the three turns.
EFFORTS = (100_000, 700_000, 1_500_000)
#: If the first order leaves this many rows in a typical layer, no other is sought.
HOPELESS_ROWS = 1000


class _Members(NamedTuple):
    """One entry for each member of each set, set after set. Components are ``range(n)``."""

    owner: Array
    component: Array
    n: int

    def where(self, keep: Array) -> "_Members":
        return _Members(self.owner[keep], self.component[keep], self.n)

    def sets(self) -> list[list[int]]:
        starts = np.flatnonzero(np.diff(self.owner)) + 1
        return [members.tolist() for members in np.split(self.component, starts)]


def _marks(n: int) -> tuple[Array, Array]:
    """Return the fingerprints of the components, and their inverses."""
    marks = np.random.default_rng(0).integers(2**64, size=n, dtype=np.uint64) | np.uint64(1)
    return marks, marks ** np.uint64(2**63 - 1)


def _set_prints(members: _Members, marks: Array) -> Array:
    prints = np.ones(members.owner[-1] + 1, dtype=np.uint64)
    np.multiply.at(prints, members.owner, marks[members.component])
    return prints


def _sums(bins: Array, prints: Array, size: int) -> Array:
    sums = np.zeros(size, dtype=np.uint64)
    np.add.at(sums, bins, prints)
    return sums


def _without_twins(members: _Members) -> tuple[_Members, list[list[int]]]:
    """Let one component stand for each group that is best read together; return the groups too.

    Twins either replace each other in every set, as under an OR gate, or are in the very same
    sets, as under an AND gate. Merging them may make new twins.
    """
    marks, inverses = _marks(members.n)
    groups = {i: [i] for i in np.unique(members.component).tolist()}
    for _ in range(MAX_NESTING):
        before = len(groups)
        for replacing in (True, False):
            having = _sums(members.component, _set_prints(members, marks)[members.owner], members.n)
            prints = (having * inverses if replacing else having).tolist()
            leaders: dict[int, int] = {}
            merged = np.zeros(members.n, dtype=bool)
            for i in list(groups):
                if (leader := leaders.setdefault(prints[i], i)) != i:
                    groups[leader] += groups.pop(i)
                    merged[i] = True
            spare = merged[members.component]
            members = members.where(
                ~np.isin(members.owner, members.owner[spare]) if replacing else ~spare
            )
        tick()
        if len(groups) == before:
            break
    component = np.searchsorted(list(groups), members.component)
    return _Members(members.owner, component, len(groups)), list(groups.values())


def _greedy(members: _Members, appetite: float) -> list[int] | None:
    """Read next the component that leaves the fewest rows. Give up if that is too much work.

    A component also earns ``appetite`` times the share of each row's members that it takes.
    That favours finishing what has been begun.
    """
    n, (marks, inverses) = members.n, _marks(members.n)
    endings = _set_prints(members, marks)
    row_of = np.zeros(len(endings), dtype=np.intp)
    rows = endings[np.unique(members.owner)].sum(keepdims=True)
    order, unread, entries = [], np.ones(n, dtype=bool), 0
    while len(rows):
        size = n * len(rows)
        entries += size + len(members.owner)
        if size > MAX_TABLE or entries > MAX_ENTRIES:
            return None
        cell = members.component * len(rows) + row_of[members.owner]
        having = _sums(cell, endings[members.owner], size).reshape(n, -1)
        halves = np.hstack([rows - having, having * inverses[:, None]])  # the rows after each
        ranked = np.sort(halves, axis=1)
        different = np.diff(np.maximum(ranked, 1), axis=1, prepend=np.uint64(1)) != 0
        taken = np.bincount(cell, minlength=size).reshape(n, -1)
        shares = (taken / np.maximum(taken.sum(axis=0), 1)).sum(axis=1)
        best = int(np.where(unread, different.sum(axis=1) - appetite * shares, np.inf).argmin())
        order.append(best)
        unread[best] = False
        read = members.component == best
        endings[members.owner[read]] *= inverses[best]
        row_of[members.owner[read]] += len(rows)
        rows, kept = np.unique(halves[best], return_index=True)
        rows, kept = rows[rows > 1], kept[rows > 1]  # 0 is no set, and 1 the empty set
        renumbered = np.full(halves.shape[1] + 1, -1)
        renumbered[kept] = np.arange(len(kept))
        row_of = renumbered[row_of]
        members = members.where(~read & (row_of[members.owner] >= 0))
        tick()
    return order + np.flatnonzero(unread).tolist()


def _banded(members: _Members) -> list[int]:
    """Go breadth first from set to set. It suits long, thin systems, and is quick at any size."""
    size = members.n + members.owner[-1] + 1
    ends = members.component, members.n + members.owner
    links = sparse.csr_matrix((np.ones(len(members.owner), dtype=bool), ends), shape=(size, size))
    order = reverse_cuthill_mckee(links + links.T, symmetric_mode=True)
    return order[order < members.n].tolist()


def _guesses(members: _Members, turn: int) -> list[list[int] | None]:
    if turn == 0:
        return [(members.n <= 1000 and _greedy(members, 5)) or _banded(members)]
    if turn == 1:
        return [_greedy(members, 5), _greedy(members, 0.01), _banded(members)]
    return [_greedy(members, 2), _greedy(members, 20), list(range(members.n))]


def good_orders(sets: Collection[Collection[int]], n: int) -> Iterator[list[int]]:
    """Yield three orders of the components (from 0). Each takes longer, and is no worse."""
    distinct = dict.fromkeys(map(frozenset, sets))
    owner = np.repeat(np.arange(len(distinct)), list(map(len, distinct)))
    component = np.fromiter(chain.from_iterable(distinct), dtype=np.intp) - 1
    unused = np.setdiff1d(np.arange(n), component).tolist()
    core, groups = _without_twins(_Members(owner, component, n))
    core_sets, least = core.sets(), np.inf
    best: list[int] = []
    for turn, effort in enumerate(EFFORTS):
        hopeless = turn > 0 and least > core.n * HOPELESS_ROWS**2
        for guess in () if hopeless else filter(None, [*_guesses(core, turn), best]):
            order, spread = sift(core_sets, guess, effort)
            if spread < least or not best:
                best, least = order, spread
        yield [i for leader in best for i in groups[leader]] + unused
