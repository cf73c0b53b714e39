"""Seeded fault trees, and their minimal cuts, like those of industrial safety studies.

A tree has AND, OR and 2-out-of-3 gates, and some of its events and gates feed several others.
It has about a hundred components and thousands of cuts, numbered as they are met.
"""

import random
from itertools import combinations

import numpy as np

from kofnlib._checks import Array

#: For each case: the seed, and the number of leaves in each train.
CASES = {"small": (130, 18), "medium": (122, 18), "large": (14, 26)}
#: On these relibmss runs out of memory, and ends the whole process.
BEYOND_RELIBMSS = {"large"}
MOST_CUTS, LARGEST_CUT = 10_000, 8
#: The top event is the failure of one of so many subsystems, each with two redundant trains.
SUBSYSTEMS = 5

Cuts = set[frozenset[int]]


def _minimal(cuts: Cuts) -> Cuts:
    def contains_another(cut: frozenset[int]) -> bool:
        parts = (part for size in range(1, len(cut)) for part in combinations(cut, size))
        return any(frozenset(part) in cuts for part in parts)

    return {cut for cut in cuts if not contains_another(cut)}


def _both(a: Cuts, b: Cuts) -> Cuts:
    """The cuts of an AND gate. As in practice, very large ones are neglected."""
    if len(a) * len(b) > MOST_CUTS:
        raise ValueError("this seed gives too many cuts")
    return {cut for x in a for y in b if len(cut := x | y) <= LARGEST_CUT}


class _Tree:
    def __init__(self, seed: int) -> None:
        self.rng, self.events = random.Random(seed), 0
        self.shared: list[Cuts] = []

    def gate(self, leaves: int) -> Cuts:
        """Return the minimal cuts of a new gate with that many leaves, or of an earlier one."""
        if leaves <= 6 and self.shared and self.rng.random() < 0.25:
            return self.rng.choice(self.shared)
        if leaves == 1:
            self.events += 1
            cuts = {frozenset([self.events])}
        else:
            need, inputs = self.rng.choice([(1, 2), (1, 3), (1, 4), (1, 5), (2, 2), (2, 2), (2, 3)])
            ends = sorted(self.rng.sample(range(1, leaves), min(inputs, leaves) - 1))
            below = [self.gate(size) for size in np.diff([0, *ends, leaves]).tolist()]
            ways = below if need == 1 else [_both(a, b) for a, b in combinations(below, 2)]
            cuts = _minimal(set().union(*ways))
        if leaves <= 6:
            self.shared.append(cuts)
        return cuts


def fault_tree(seed: int, leaves: int) -> tuple[list[list[int]], Array]:
    """Return the minimal cuts, with components numbered from 1, and their failure probabilities."""
    tree = _Tree(seed)
    subsystems = [_both(tree.gate(leaves), tree.gate(leaves)) for _ in range(SUBSYSTEMS)]
    cuts = _minimal(set().union(*subsystems))
    events = sorted(frozenset().union(*cuts))
    number = {event: i for i, event in enumerate(events, 1)}
    q = np.array([tree.rng.uniform(0.005, 0.02) for _ in events])
    return sorted(sorted(number[event] for event in cut) for cut in cuts), q


def case(name: str) -> tuple[list[list[int]], Array]:
    """Return the ``cuts`` and ``q`` of one of the ``CASES``."""
    return fault_tree(*CASES[name])
