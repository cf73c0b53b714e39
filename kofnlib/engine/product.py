"""Two diagrams that read the same components: a node of their product is a pair of nodes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib._progress import tick, working
from kofnlib.engine.crossing import counted_state
from kofnlib.engine.diagram import (
    MAX_REORDERED,
    MAX_UNROLLED_LAYERS,
    MAX_UNROLLED_NODES,
    Diagram,
    Recipe,
    Segment,
    check_width,
    explore,
)

#: A pair (u, v) is the integer u * BASE + v. All pairs that are sure to fail are one node.
#: With a power of 2 for a base, many pairs would share a hash where integers have 32 bits.
BASE, FAILED = 10**9, -1
_INSTEAD = "use fewer components or narrower systems"


def _pruned(diagram: Diagram) -> list[Segment]:
    """Return the segments, with every move to a node that is sure to fail replaced by FAILED."""
    doomed, found = ~diagram.accept, []
    for moves, repeat, _ in reversed(diagram.segments):
        if repeat > 1:
            doomed = doomed[: moves.shape[1]] & (moves == np.arange(moves.shape[1])).all(axis=0)
        found.append(Segment(np.where(doomed[moves], FAILED, moves), repeat))
        doomed = doomed[moves[0]] & doomed[moves[1]]
    return found[::-1]


def _side_by_side(a: list[Segment], b: list[Segment]) -> Iterator[tuple[Array, Array, int]]:
    """Cut both lists wherever either changes. Yield the two layers, and how often they repeat."""
    others, left = iter(b), 0
    for moves, repeat, _ in a:
        while repeat:
            if not left:
                other, left, _ = next(others)
            shared = min(repeat, left)
            yield moves, other, shared
            repeat, left = repeat - shared, left - shared


def _once(pairs: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """Return the moves of the product from these ``pairs``, and the pairs that they lead to."""
    u, v = np.divmod(np.maximum(pairs, 0), BASE)
    u, v = a[:, u].astype(np.int64), b[:, v]
    targets = np.where((pairs == FAILED) | (u == FAILED) | (v == FAILED), FAILED, u * BASE + v)
    reached, index = np.unique(targets, return_inverse=True)
    check_width(len(reached))
    return index.reshape(2, -1), reached


def _repeated(pairs: Array, a: Array, b: Array, repeat: int) -> tuple[Array, Array]:
    """Do the same for layers that repeat, following each pair that turns up."""
    one, other = a.tolist(), b.tolist()

    def step(pair: int, x: int) -> int:
        if pair == FAILED:
            return FAILED
        u, v = one[x][pair // BASE], other[x][pair % BASE]
        return FAILED if FAILED in (u, v) else int(u * BASE + v)

    moves, reached = explore(pairs.tolist(), step, repeat)
    return moves, np.array(reached, dtype=np.int64)


def _in_step(a: Diagram, b: Diagram) -> Diagram:
    """Multiply two diagrams whose i-th layers read the same component."""
    pairs, segments, nodes = np.zeros(1, dtype=np.int64), [], 0
    for one, other, repeat in _side_by_side(_pruned(a), _pruned(b)):
        tick()
        if repeat > 1:
            moves, pairs = _repeated(pairs, one, other, repeat)
        else:
            moves, pairs = _once(pairs, one, other)
        segments.append(Segment(moves, repeat))
        nodes += moves.shape[1]
        within_limit("the number of diagram nodes", nodes, MAX_UNROLLED_NODES, _INSTEAD)
    u, v = np.divmod(np.maximum(pairs, 0), BASE)
    accept = (pairs != FAILED) & a.accept[u] & b.accept[v]
    return Diagram(tuple(segments), accept, symmetric=a.symmetric and b.symmetric)


def _only_counts(diagram: Diagram) -> bool:
    return diagram.segment_count == 1 and counted_state(diagram.segments[0]) is not None


def _order(diagram: Diagram) -> Array:
    return diagram.as_read(np.arange(diagram.n))


def _in_order(diagram: Diagram, order: Array) -> Diagram | None:
    """Return layers for the same function that read in that order, if they can be built."""
    if _only_counts(diagram) or np.array_equal(order, _order(diagram)):
        return diagram
    return diagram.reread(order) if diagram.reread else None


def _both_in_order(a: Diagram, b: Diagram, order: Array) -> Diagram | None:
    one = _in_order(a, order)
    other = one and _in_order(b, order)
    return _in_step(one, other) if one and other else None


def _in_one_order(a: Diagram, b: Diagram) -> tuple[Diagram, Diagram]:
    """Return the two in a common order, which the first of them carries."""
    a, b = (b, a) if _only_counts(a) else (a, b)
    if _only_counts(b) or a.order is None and b.order is None:
        return a, b
    within_limit("n for joining systems that read in two orders", a.n, MAX_REORDERED, _INSTEAD)
    for lead, led in sorted([(a, b), (b, a)], key=lambda pair: -pair[0].width):
        if found := _in_order(led, _order(lead)):
            return lead, found
    try:
        return a.numbered(), b.numbered()
    except ValueError as error:
        raise ValueError(
            "these systems must be read in one order, and one of them is then above the limit of "
            f"width; {_INSTEAD}"
        ) from error


def both(a: Diagram, b: Diagram) -> Diagram:
    """Build the diagram that works iff both do."""
    for part in (a, b):
        what = "the number of layers to write out"
        within_limit(what, part.segment_count, MAX_UNROLLED_LAYERS, _INSTEAD)
    with working("joining the systems"):
        lead, led = _in_one_order(a, b)
        found = _in_step(lead, led)
    twin = both(lead.twin, led) if lead.twin is not None and _only_counts(led) else None
    recipe = None if lead.order is None else Recipe(both, (a, b))
    reread = partial(_both_in_order, a, b)
    return replace(found, order=lead.order, recipe=recipe, twin=twin, reread=reread)
