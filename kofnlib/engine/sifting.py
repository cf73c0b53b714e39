"""Improve an order by moving one component at a time to its best place: Rudell's sifting.

It works on the layers of the family of sets, which are far narrower than those of the diagram.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from kofnlib._progress import tick
from kofnlib.engine.families import Families, Layer, OutOfSteps

#: Beyond these an order is only measured.
MAX_N, MAX_ROWS = 2000, 200_000


@dataclass
class _Arrangement:
    order: list[int]
    layers: list[Layer]
    #: The sum of the squares of the widths, which sifting lowers.
    spread: float

    def copy(self) -> "_Arrangement":
        return _Arrangement(self.order.copy(), self.layers.copy(), self.spread)

    def swap(self, i: int) -> int:
        """Exchange the components at places i and i + 1; return how many rows that wrote."""
        below, upper, index = self.layers[i + 1], [], {(0, 0): 0}
        for lacking, having in self.layers[i]:
            (neither, second), (first, both) = below[lacking], below[having]
            without_second = index.setdefault((neither, first), len(index))
            upper.append((without_second, index.setdefault((second, both), len(index))))
        self.layers[i : i + 2] = upper, list(index)
        self.order[i : i + 2] = self.order[i + 1], self.order[i]
        self.spread += len(index) ** 2 - len(below) ** 2
        return len(upper) + len(index)


def _best_place(start: _Arrangement, component: int) -> tuple[_Arrangement, int]:
    """Move ``component`` each way, until that is clearly worse. Return the rows written too."""
    best, written, place = start, 0, start.order.index(component)
    for swaps in (range(place, len(start.order) - 1), range(place)[::-1]):
        moved = start.copy()
        for i in swaps:
            written += moved.swap(i)
            if moved.spread < best.spread:
                best = moved.copy()
            elif moved.spread > 1.1 * best.spread:
                break
    return best, written


def sift(
    sets: Collection[Collection[int]], order: list[int], effort: int
) -> tuple[list[int], float]:
    """Return an order no worse than ``order`` and its spread, after writing ``effort`` rows."""
    place, families = np.argsort(order).tolist(), Families(len(order))
    try:
        family = families.of(map(place.__getitem__, members) for members in sets)
    except OutOfSteps:
        return order, np.inf
    widths = families.widths(family)
    if len(order) > MAX_N or widths.sum() > MAX_ROWS:
        return order, float(widths @ widths)
    layers = families.layers(family)
    best, written = _Arrangement(order, layers, sum(len(layer) ** 2 for layer in layers)), 0
    before = np.inf
    while best.spread < 0.9 * before:
        before = best.spread
        for component in best.order:
            if written < effort:
                best, more = _best_place(best, component)
                written += more
        tick()
    return best.order, best.spread
