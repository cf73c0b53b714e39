"""From path sets to a diagram: try the numbering first, and then ever better orders."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from kofnlib._checks import within_limit
from kofnlib._progress import working
from kofnlib.engine.diagram import MAX_UNROLLED_LAYERS, MAX_WIDTH, Diagram, Recipe
from kofnlib.engine.families import Families, OutOfSteps
from kofnlib.engine.merging import merged
from kofnlib.engine.ordering import good_orders

MAX_SETS = 100_000
#: In the steps of `merged`: the limit of one build, which is a few seconds.
MAX_STEPS = 40_000_000
#: What the build gets after each of the three `good_orders`.
ROUNDS = (2_000_000, 10_000_000, MAX_STEPS)
#: What each layer adds to these, so that a long and narrow system needs no second attempt.
LAYER_STEPS = 400
#: What one result of `Families.without`, and one row of a layer, count for.
ABSORPTION, ROW = 40, 20

Sets = Collection[Collection[int]]


class _Attempt:
    """The sets, with the components read in one ``order`` (from 0), or else by number."""

    def __init__(self, sets: Sets, n: int, order: Sequence[int] | None = None) -> None:
        self.order = None if order is None else np.array(order)
        place = [0, *(range(n) if order is None else np.argsort(order).tolist())]
        #: A measure of the order that is known before any building. Less is better.
        self.spread = np.inf
        with suppress(OutOfSteps):
            families = Families(n)
            self._family = families.of(map(place.__getitem__, members) for members in sets)
            self._families = families
            self.spread = float(np.square(families.widths(self._family)).sum())

    def build(self, steps: int) -> Diagram | None:
        """Return the diagram, unless it takes more than ``steps`` and some for each layer."""
        if self.spread == np.inf:
            return None
        families, family = self._families, self._family
        in_all = steps + LAYER_STEPS * families.n
        families.steps_left = min(in_all, MAX_STEPS) // ABSORPTION
        with suppress(OutOfSteps):  # spare sets cost time, but do no harm
            family = families.minimal(family)
        if ROW * families.widths(family).sum() <= in_all:
            with suppress(OutOfSteps):
                return Diagram(*merged(families.layers(family), steps, LAYER_STEPS), self.order)
        return None


def _better(present: _Attempt, rival: _Attempt) -> _Attempt:
    """The numbering gives way only to an order that promises to be clearly better."""
    margin = 2 if present.order is None else 1
    return rival if margin * rival.spread < present.spread else present


def _in_any_order(sets: Sets, n: int) -> Diagram | None:
    """Build in the first order that proves narrow enough, if one does."""
    best = _Attempt(sets, n)
    searching = 70_000 + n * sum(map(len, sets)) // 40  # about what seeking an order takes
    if found := best.build(min(searching, ROUNDS[0])):
        return found
    tried = None
    for order, steps in zip(good_orders(sets, n), ROUNDS, strict=True):
        if order != tried:
            best, tried = _better(best, _Attempt(sets, n, order)), order
        if found := best.build(steps):
            return found
    if best.order is None:
        return None
    best = _Attempt(sets, n)  # the promise may have been false
    return best.build(MAX_STEPS // 2)


def _too_wide(how: str, instead: str) -> ValueError:
    return ValueError(
        f"the diagram of these sets, {how}, is above the limit of {MAX_STEPS:,} steps to build "
        f"or {MAX_WIDTH:,} nodes in width; {instead}"
    )


def _by_number(sets: Sets, n: int) -> Diagram:
    with working("building the diagram"):
        if found := _Attempt(sets, n).build(MAX_STEPS):
            return found
    raise _too_wide(
        "read by component number as a Markov chain or a very long system needs",
        "number the components so that those of one set are close together",
    )


def from_sets(sets: Sets, n: int) -> Diagram:
    """Build the diagram that works iff all components (from 1) of one of the ``sets`` work."""
    instead = "use fewer sets, or consecutive, window, k_out_of_n, series or parallel"
    within_limit("the number of sets", len(sets), MAX_SETS, instead)
    within_limit("n for a system given by sets", n, MAX_UNROLLED_LAYERS, instead)
    with working("building the diagram"):
        found = _in_any_order(sets, n)
    if found is None:
        raise _too_wide("in the best order of components that was found", instead)
    if found.order is None:
        return found
    return replace(found, recipe=Recipe(partial(_by_number, sets, n)))
