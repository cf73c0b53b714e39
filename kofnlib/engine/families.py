"""Families of sets, stored so that equal families are one and the same node.

A node ``(first, lacking, having)`` splits a family at its smallest member ``first``: the sets
that lack it, and what is left of those that have it. This is Minato's zero-suppressed diagram.
Thousands of cut sets of a fault tree share their endings, and take a few hundred nodes.
"""

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import tick

#: The family with no set, and the family whose only set is empty.
NO_SET, EMPTY_SET = 0, 1
#: The most nodes that a given family may take. Each needs about 250 bytes.
MAX_NODES = 500_000
_MAX_DEPTH = 200

Node = tuple[int, int, int]
#: A *row* is the family of the endings of the sets that begin alike. For each row, a layer gives
#: its two halves, as rows of the next layer. Row 0 is always the family with no set.
Layer = list[tuple[int, int]]


class OutOfSteps(Exception):
    """The work would take more steps, or more nodes, than it is allowed."""


class _TooDeep(Exception):
    """The recursion must go on from an empty Python stack."""


def _as_in_a_dictionary(sets: Iterable[Iterable[int]]) -> list[list[int]]:
    """Sort the members and then the sets, and drop each set that begins with another."""
    kept: list[list[int]] = []
    for members in sorted(map(sorted, sets)):
        if not kept or members[: len(kept[-1])] != kept[-1]:
            kept.append(members)
    return kept


class Families:
    """Families of subsets of ``range(n)``. A family is the number of its node."""

    def __init__(self, n: int, steps: int = 0) -> None:
        self.n = n
        self.nodes = [(n, NO_SET, NO_SET), (n, EMPTY_SET, NO_SET)]
        #: How many more results `without` may work out. Each takes up to 200 bytes.
        self.steps_left = steps
        self._numbers: dict[Node, int] = {}
        self._known: dict[int, int] = {}
        self._unfinished: list[tuple[int, int]] = []
        self._deepest = 0

    def node(self, first: int, lacking: int, having: int) -> int:
        """Return the family with these two halves."""
        if having == NO_SET:
            return lacking
        node = first, lacking, having
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def of(self, sets: Iterable[Iterable[int]]) -> int:
        """Return the family of the non-empty ``sets``, less any that begins with another."""
        endings = [NO_SET]  # for each beginning of the present set, what follows it so far
        for before, members in pairwise([[], *reversed(_as_in_a_dictionary(sets)), []]):
            shared = 0
            while members and before and members[shared] == before[shared]:
                shared += 1
            for first in reversed(before[shared:]):
                having = endings.pop()
                endings[-1] = self.node(first, endings[-1], having)
            if len(self.nodes) > MAX_NODES:
                raise OutOfSteps
            endings += [NO_SET] * (len(members) - shared - 1) + [EMPTY_SET]
        return endings[0]

    def widths(self, family: int) -> Array:
        """Return about how many rows each of the `layers` has, without writing them out."""
        since, changes = {family: 0}, [0] * (self.n + 1)
        for row in range(family, EMPTY_SET, -1):  # a node is made after its halves
            if row in since:
                first, *halves = self.nodes[row]
                changes[since[row]] += 1
                changes[first + 1] -= 1
                for half in halves:
                    since[half] = min(since.get(half, self.n), first + 1)
        return 2.0 + np.cumsum(changes[:-1])

    def layers(self, family: int) -> list[Layer]:
        """Write a family out, one layer for each member, with the family itself as row 1."""
        layers, rows = [], [NO_SET, family]
        for place in range(self.n):
            layer, index = [], {NO_SET: 0}
            for row in rows:
                first, lacking, having = self.nodes[row]
                if first != place:
                    lacking, having = row, NO_SET
                lacking = index.setdefault(lacking, len(index))
                layer.append((lacking, index.setdefault(having, len(index))))
            layers.append(layer)
            rows = list(index)
        return layers

    def minimal(self, family: int) -> int:
        """Drop each set that contains another."""
        found = [NO_SET, EMPTY_SET]
        for first, lacking, having in self.nodes[2 : family + 1]:
            kept = self.without(found[having], found[lacking], supersets=True)
            found.append(self.node(first, found[lacking], kept))
        return found[family]

    def without(self, a: int, b: int, *, supersets: bool) -> int:
        """Return the sets of ``a`` that are not in ``b``, nor ``supersets`` of one that is.

        Both families are minimal. A recursion that goes too deep is broken off, and its
        unfinished calls are made again, the innermost first. Each then finds the results of
        those within it already known.
        """
        unfinished = self._unfinished = [(a, b)]
        while unfinished:
            self._deepest = len(unfinished) + _MAX_DEPTH
            with suppress(_TooDeep):
                found = self._without(*unfinished.pop(), supersets)
        return found

    def _without(self, a: int, b: int, supersets: bool) -> int:
        if a == b or (b == EMPTY_SET and supersets):
            return NO_SET
        if a <= EMPTY_SET or b <= EMPTY_SET:
            return a
        key = (a * 10**9 + b) * 2 + supersets  # takes less memory than a tuple
        if key not in self._known:
            self._begin(a, b)
            (i, lacking, having), (j, b_lacking, b_having) = self.nodes[a], self.nodes[b]
            if j < i:
                self._known[key] = self._without(a, b_lacking, supersets)
            else:
                if i < j:
                    b_lacking, b_having = b, NO_SET
                lacking = self._without(lacking, b_lacking, supersets)
                having = self._without(having, b_having, supersets)
                if supersets:
                    having = self._without(having, b_lacking, supersets)
                self._known[key] = self.node(i, lacking, having)
            self._unfinished.pop()
        return self._known[key]

    def _begin(self, a: int, b: int) -> None:
        """Take one more step, and note it as unfinished."""
        self._unfinished.append((a, b))
        self.steps_left -= 1
        if self.steps_left < 0:
            raise OutOfSteps
        if len(self._unfinished) > self._deepest:
            raise _TooDeep
        if not self.steps_left % 2**16:
            tick()
