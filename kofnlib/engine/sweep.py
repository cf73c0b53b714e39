"""The probability of reaching a terminal of the diagram.

Going from the last layer to the first, the worth of node u is

    v(u) = q * v(u after a failure) + p * v(u after a success).

Every term is non-negative, so a tiny result keeps its digits. A repeated layer is crossed in
the cheapest of the ways in `crossing`, a stretch at a time. ``worth`` has shape (width, columns,
batch), and `weights` describes the probabilities.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from kofnlib import _symbols
from kofnlib._checks import Array, within_limit
from kofnlib._progress import steps
from kofnlib.engine import exact
from kofnlib.engine.crossing import (
    AT_ONCE,
    STEP,
    WAYS,
    at_least,
    costs,
    counted_state,
    step_by_step,
)
from kofnlib.engine.diagram import Diagram, Piece, Segment, chunks, layers_of
from kofnlib.engine.weights import ALL, Weights
from kofnlib.engine.weights import stack as stack

#: About an hour.
MAX_OPERATIONS = 6 * 10**12
#: With symbols: the terms of one polynomial, and those of all that one call writes out.
MAX_TERMS = 20_000
MAX_TERMS_IN_ALL = 2_000_000
_WHAT = "the sweep"
P = TypeVar("P", Segment, Piece)


def check_work(operations: float) -> None:
    """Refuse a call that would take hours."""
    instead = (
        "pass fewer values at a time, or use fewer components or a narrower system "
        "(a smaller k, m or r)"
    )
    within_limit("the number of operations in this call", operations, MAX_OPERATIONS, instead)


def spans(segments: Sequence[P]) -> Iterator[tuple[P, int]]:
    """Pair each segment with the place of its first layer, from the last to the first."""
    start = sum(segment.repeat for segment in segments)
    for segment in reversed(segments):
        start -= segment.repeat
        yield segment, start


def is_binomial(diagram: Diagram, rows: int) -> bool:
    """Whether the diagram only counts identical components, up to a threshold that is not low."""
    if rows > 1 or diagram.segment_count > 1 or diagram.width <= 16:
        return False
    one_threshold = (diagram.accept[:-1] != diagram.accept[-1]).all()
    return bool(one_threshold) and counted_state(diagram.segments[0]) is not None


def _binomial_tail(diagram: Diagram, weights: Array, works: bool) -> Array:
    state, k = counted_state(diagram.segments[0]) or 0, diagram.width - 1
    counted, other = weights[0, state, 0], weights[0, 1 - state, 0]
    return at_least(k, diagram.n, counted, other, happens=diagram.accept[-1] == works)


def _batch_size(diagram: Diagram, contexts: int = 1) -> int:
    """How many items to sweep at once, so that their worths stay in the cache."""
    return max(1, 2**15 // max(diagram.width, contexts))


def operations(diagram: Diagram, rows: int, batch: int) -> float:
    """Estimate the work of sweeping a batch of floats, with n ``rows`` or 1."""
    diagram = diagram.for_rows(rows)
    if is_binomial(diagram, rows):
        return 10 * STEP + STEP * batch
    size = max(1, min(batch, _batch_size(diagram)))
    return sum(min(costs(s, rows == 1, size).values()) for s in diagram.pieces) * batch / size


def _plan(segment: Piece, weights: Weights, batch: int) -> tuple[str, int]:
    """Choose the way to cross a segment, and how many of its layers make a stretch."""
    if isinstance(segment, Segment) and (segment.repeat == 1 or weights.dtype == object):
        return "steps", max(1, 4096 // (segment.width * batch))
    whole = len(layers_of(segment))  # a stretch ends with a round of a group
    if weights.dtype == object:
        return "rounds", whole
    cost = costs(segment, weights.rows == 1, batch)
    if weights.dtype != float:
        cost.pop("binomial", None)
    way = min(cost, key=cost.__getitem__)
    values = batch * weights.shape[2]
    small = 2**17 // values if way in ("steps", "nodes", "rounds") else min(2**16, 2**20 // values)
    brief = int(segment.repeat * 5e8 / cost[way])
    return way, max(1, min(small, brief) // whole) * whole


def _sweep(diagram: Diagram, weights: Weights, batch: slice, works: bool) -> Array:
    size = batch.stop - batch.start
    worth = (diagram.accept == works).astype(int).astype(weights.dtype)[:, None, None]
    worth = worth.repeat(size, axis=2)
    for segment, start in steps(spans(diagram.pieces), _WHAT, len(diagram.pieces), even=False):
        way, length = _plan(segment, weights, size)
        if way in AT_ONCE:
            worth = WAYS[way](segment, weights.piece(ALL, batch), worth)
            continue
        for stop in steps(range(start + segment.repeat, start, -length), _WHAT):
            layers = slice(max(start, stop - length), stop)
            worth = WAYS[way](segment, weights.for_layers(layers, diagram.order, batch), worth)
    return np.asarray(worth[0, 0])


def unchecked_mass(diagram: Diagram, weights: Array | Weights, works: bool) -> Array:
    """Sweep weights of any type, complex ones too, with no limit on the work."""
    weights = Weights.of(weights)
    diagram, found = diagram.for_rows(weights.rows), np.empty(weights.batch, dtype=weights.dtype)
    binomial = weights.dtype == float and is_binomial(diagram, weights.rows)
    size = 2**15 if binomial else _batch_size(diagram, weights.shape[2])
    for batch in steps(chunks(len(found), size), _WHAT):
        if binomial:
            found[batch] = _binomial_tail(diagram, weights.piece(ALL, batch), works)
        else:
            found[batch] = _sweep(diagram, weights, batch, works)
    return found


def polynomial_mass(diagram: Diagram, weights: Array, works: bool, passes: int = 1) -> Array:
    """Sweep polynomials, and stop if they grow too long for that many ``passes`` over them."""
    exact.check_exact(diagram)
    instead = "use fewer components or fewer different symbols, or pass numbers"
    worth = (diagram.accept == works).astype(int).astype(object)[:, None, None]
    worth, written = worth.repeat(weights.shape[3], axis=2), 0
    rows = np.broadcast_to(diagram.as_read(weights), (diagram.n, *weights.shape[1:]))
    placed = spans(diagram.segments)
    layers = ((s, start + i) for s, start in placed for i in reversed(range(s.repeat)))
    for segment, i in steps(layers, _WHAT, diagram.n, even=False):
        worth = step_by_step(segment, rows[i : i + 1], worth)
        terms = [len(polynomial) for polynomial in worth.flat]
        written += passes * sum(terms)
        within_limit("the number of terms in a polynomial", max(terms), MAX_TERMS, instead)
        within_limit("the number of terms to write out", written, MAX_TERMS_IN_ALL, instead)
    return np.asarray(worth[0, 0])


def _exact_mass(diagram: Diagram, weights: Weights, works: bool) -> Array:
    exact.check_exact(diagram)
    found = np.empty(weights.batch, dtype=object)
    parts = list(chunks(len(found), 2**17 // diagram.nodes))
    work = 0.0
    for batch in steps(parts, _WHAT):
        common = exact.common_denominators(weights.piece(ALL, batch))
        work += exact.operations(diagram, common) * (batch.stop - batch.start)
        check_work(work)
    for batch in steps(parts, _WHAT, even=False):  # the denominators may differ much in length
        integers, common = exact.over_common_denominators(weights.piece(ALL, batch))
        numerators = unchecked_mass(diagram, integers, works)
        found[batch] = exact.fractions(numerators, exact.denominator(diagram, common))
    return found


def mass(diagram: Diagram, weights: Array | Weights, works: bool) -> Array:
    """Return the probability that the system works (or fails), for each item of the batch."""
    weights = Weights.of(weights)
    diagram = diagram.for_rows(weights.rows)
    if weights.dtype != object:
        check_work(operations(diagram, weights.rows, weights.batch))
        found = unchecked_mass(diagram, weights, works)
        return np.minimum(found, 1.0, out=found)
    if weights.batch and _symbols.present(weights.piece(ALL, slice(1))):
        polynomials, back = _symbols.polynomials(weights.piece(ALL, ALL))
        return np.asarray(back(polynomial_mass(diagram, polynomials, works)))
    return _exact_mass(diagram, weights, works)
