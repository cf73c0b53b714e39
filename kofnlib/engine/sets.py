"""From path sets to a diagram, and back."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from kofnlib._checks import within_limit
from kofnlib.engine.diagram import MAX_UNROLLED_LAYERS, Diagram, Segment, explore

MAX_SETS = 100_000
MAX_MEMBERS = 5_000_000
#: How many partial sets may be held while a diagram is built or searched.
MAX_PARTIAL_SETS = 2_000_000


def from_sets(sets: Collection[Collection[int]], n: int) -> Diagram:
    """Build the diagram that works iff all components of one of the ``sets`` work.

    A state is what the started, unbroken sets still need, each as a bit mask whose lowest bit
    is the next component. True stands for a completed set.
    """
    instead = "use consecutive, window, k_out_of_n, series or parallel, or number the components "
    instead += "so that those of one set are close together"
    within_limit("the number of sets", len(sets), MAX_SETS, instead)
    within_limit("n for a system given by sets", n, MAX_UNROLLED_LAYERS, instead)
    starting = defaultdict(set)
    for members in sets:
        first = min(members)
        starting[first].add(sum(1 << (i - first) for i in members))
    states: list[Any] = [frozenset()]
    segments, held = [], 0
    for component in range(1, n + 1):

        def step(state: Any, x: int, new: set[int] = starting[component]) -> Any:
            nonlocal held
            if state is True:
                return True
            held += len(state) + len(new) + 1
            within_limit("the number of partial sets", held, MAX_PARTIAL_SETS, instead)
            needs = frozenset(mask >> 1 for mask in state | new if x or not mask & 1)
            return True if 0 in needs else needs

        moves, states = explore(states, step, 1)
        segments.append(Segment(moves, 1))
    return Diagram(tuple(segments), np.array([state is True for state in states])).reduced


def _minimal_vectors(diagram: Diagram, instead: str) -> Diagram:
    """Build the diagram that accepts exactly the minimal path vectors.

    Beside its own node, a state holds the nodes where it would be had one of its working
    components failed. It is minimal if it ends working and all of those end failed.
    """
    states: list[Any] = [(0, frozenset())]
    segments, held = [], 0
    for segment in diagram.segments:

        def step(state: Any, x: int, moves: Any = segment.moves.tolist()) -> Any:  # noqa: B008
            nonlocal held
            if state is None:
                return None
            node, shadows = state
            held += len(shadows) + 1
            within_limit("the number of partial sets", held, MAX_PARTIAL_SETS, instead)
            shadows = {moves[x][shadow] for shadow in shadows} | ({moves[0][node]} if x else set())
            return None if moves[x][node] in shadows else (moves[x][node], frozenset(shadows))

        moves, states = explore(states, step, segment.repeat)
        segments.append(Segment(moves, segment.repeat))
    works = set(np.flatnonzero(diagram.accept).tolist())
    accept = [s is not None and s[0] in works and works.isdisjoint(s[1]) for s in states]
    return Diagram(tuple(segments), np.array(accept))


def minimal_sets(diagram: Diagram) -> list[frozenset[int]]:
    """List the minimal path sets, the smallest first."""
    instead = "reliability, importance and bounds.sharp do not need the list"
    within_limit("n for listing minimal sets", diagram.n, MAX_UNROLLED_LAYERS, instead)
    vectors = _minimal_vectors(diagram, instead).reduced
    count, members = vectors.accept.astype(float), np.zeros(len(vectors.accept))
    for down, up in vectors.layers(backward=True):
        count, members = count[down] + count[up], members[down] + members[up] + count[up]
        within_limit("a lower count of the minimal sets", count.max(), MAX_SETS, instead)
    within_limit("the total size of the minimal sets", members[0], MAX_MEMBERS, instead)
    # A family of sets is None (no set), () (the empty set) or (i, those without i, those with).
    family: list[Any] = [() if works else None for works in vectors.accept]
    for i, moves in zip(range(diagram.n, 0, -1), vectors.layers(backward=True), strict=True):
        pairs = ((family[down], family[up]) for down, up in moves.T.tolist())
        family = [low if high is None else (i, low, high) for low, high in pairs]
    found, pending = [], [(family[0], 0)]
    chosen: list[int] = []
    while pending:
        rest, size = pending.pop()
        del chosen[size:]
        while rest:
            i, without, rest = rest
            if without is not None:
                pending.append((without, len(chosen)))
            chosen.append(i)
        found.append(frozenset(chosen))
    return sorted(found, key=len)
