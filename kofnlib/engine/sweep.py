"""The probability of reaching a terminal of the diagram.

Going from the last layer to the first, the worth of node u is

    v(u) = q * v(u after a failure) + p * v(u after a success).

Every term is non-negative, so a tiny result keeps its digits. A repeated layer is crossed in
the cheapest of four ways: one component at a time, in blocks, by repeated squaring, or, if it
only counts, by convolution.

``weights`` has shape (n or 1, 2, contexts, batch), with q before p on its second axis, and
``worth`` has shape (width, columns, batch).
"""

from collections.abc import Iterator
from fractions import Fraction
from math import isqrt

import numpy as np

from kofnlib import _symbols
from kofnlib._checks import Array, within_limit
from kofnlib.engine.diagram import Diagram, Segment, chunks

MAX_OPERATIONS = 10**11
MAX_EXACT_N = 20_000
MAX_EXACT_NODES = 2_000_000
#: With symbols: the terms of one polynomial, and those of all that one call writes out.
MAX_TERMS = 20_000
MAX_TERMS_IN_ALL = 2_000_000
#: The widest layer whose transfer matrix is ever formed.
MAX_MATRIX = 2048
#: What one step in Python costs, counted in arithmetic operations.
STEP = 2500


def stack(q: Array, p: Array) -> Array:
    """Return the weights of independent components, from ``q`` and ``p`` (n or 1, batch)."""
    weights = np.empty((len(q), 2, 1, q.shape[1]), dtype=np.result_type(q, p))
    weights[:, 0, 0], weights[:, 1, 0] = q, p
    return weights


def spans(diagram: Diagram, weights: Array) -> Iterator[tuple[Segment, Array]]:
    """Pair each segment with its weights, from the last to the first."""
    stop, weights = diagram.n, diagram.as_read(weights)
    for segment in reversed(diagram.segments):
        yield segment, weights if len(weights) == 1 else weights[stop - segment.repeat : stop]
        stop -= segment.repeat


def step_by_step(segment: Segment, weights: Array, worth: Array) -> Array:
    """Cross one layer for each row of ``weights``."""
    moves, context = segment.moves, segment.context
    for weight in weights[::-1, :, :, None]:
        branches = worth.take(moves, axis=0)
        branches *= weight if context is None else weight[:, context]
        worth = branches[0] + branches[1]
    return worth


def cut_in_blocks(weights: Array, blocks: int) -> Array:
    """Lay equal blocks side by side on the batch axis; ``blocks`` must divide the length."""
    length, _, contexts, batch = weights.shape
    cut = np.moveaxis(weights.reshape(blocks, length // blocks, 2, contexts, batch), 0, 3)
    return cut.reshape(length // blocks, 2, contexts, blocks * batch)


def transfer(segment: Segment, weights: Array) -> Array:
    """Return the matrices (batch, from node, to node) of crossing all rows of ``weights``."""
    identity = np.eye(segment.width, dtype=weights.dtype)[:, :, None]
    crossed = step_by_step(segment, weights, identity.repeat(weights.shape[3], axis=2))
    return np.ascontiguousarray(crossed.transpose(2, 0, 1))


def apply(matrices: Array, worth: Array) -> Array:
    """Multiply each matrix of the batch with its vectors."""
    return (matrices @ worth[: matrices.shape[1]].transpose(2, 0, 1)).transpose(1, 2, 0)


def block_count(length: int, width: int, batch: int) -> int:
    """Choose how many blocks to sweep at once: about 4 sqrt(n), while they fit in cache."""
    return max(1, min(4 * isqrt(length), length // 8, 2**16 // (width * width * batch)))


def _in_blocks(segment: Segment, weights: Array, worth: Array) -> Array:
    width, batch = segment.width, weights.shape[3]
    while len(weights) >= 32:
        stretch = min(len(weights), 2**16)  # a stretch is copied, so it should fit in cache
        blocks = block_count(stretch, width, batch)
        rest = len(weights) - stretch // blocks * blocks
        matrices = transfer(segment, cut_in_blocks(weights[rest:], blocks))
        matrices, weights = matrices.reshape(blocks, batch, width, width), weights[:rest]
        while len(matrices):
            if len(matrices) % 2:
                worth, matrices = apply(matrices[-1], worth), matrices[:-1]
            matrices = matrices[::2] @ matrices[1::2]
    return step_by_step(segment, weights, worth)


def _by_squaring(segment: Segment, weights: Array, worth: Array) -> Array:
    power, remaining = transfer(segment, weights[:1]), segment.repeat
    while True:
        # Rows sum to 1. Without restoring that, rounding would double at each squaring.
        power /= power.sum(axis=2, keepdims=True)
        if remaining % 2:
            worth = apply(power, worth)
        remaining //= 2
        if not remaining:
            return worth
        power = power @ power


def _counted_state(segment: Segment) -> int | None:
    """Return the state x if all that the layer does is count it, up to its last node."""
    nodes = np.arange(segment.width)
    for x in (0, 1) if segment.context is None else ():
        if (segment.moves[1 - x] == nodes).all():
            return x if (segment.moves[x] == np.minimum(nodes + 1, nodes[-1])).all() else None
    return None


def _by_counting(segment: Segment, weights: Array, worth: Array) -> Array:
    length, x, batch = 48, _counted_state(segment), weights.shape[3]
    blocks, rest = divmod(len(weights), length)
    law = np.zeros((length + 1, blocks * batch), dtype=weights.dtype)  # of each block's count
    law[0] = 1
    for weight in cut_in_blocks(weights[rest:], blocks)[:, :: -1 if x == 0 else 1, 0]:
        counted = law[:-1] * weight[1]
        law *= weight[0]
        law[1:] += counted
    laws = np.ascontiguousarray(law[::-1].T).reshape(blocks, batch, -1)
    saturated = np.minimum(np.arange(segment.width + length), segment.width - 1)
    worth = worth[: segment.width].copy()
    for item in range(batch):
        for block in laws[:, item]:
            worth[:, 0, item] = np.convolve(worth[saturated, 0, item], block, "valid")
    return step_by_step(segment, weights[:rest], worth)


def costs(segment: Segment, identical: bool, batch: int) -> dict[str, float]:
    """Estimate the operations that each way of crossing a segment takes."""
    n, width = segment.repeat, segment.width
    found = {"steps": n * (STEP + 3.0 * width * batch)}
    if n >= 32 and width <= MAX_MATRIX:
        product = batch * (width**3 / 20 + 4 * width**2 + 100)
        blocks = block_count(min(n, 2**16), width, batch)
        found["blocks"] = (
            n * (STEP / blocks + 3.0 * width**2 * batch) + blocks * product + 20 * STEP
        )
        if identical:
            found["squaring"] = n.bit_length() * (4 * STEP + product)
    if n >= 96 and width > 16 and _counted_state(segment) is not None:
        found["counting"] = 200 * STEP + n * batch * (300 + width / 2)
    return found


def _cross(segment: Segment, weights: Array, worth: Array) -> Array:
    cost = costs(segment, len(weights) == 1, weights.shape[3])
    way = "steps" if weights.dtype == object else min(cost, key=cost.__getitem__)
    if way == "squaring":
        cuts = chunks(weights.shape[3], 2**18 // segment.width**2)
        return np.dstack([_by_squaring(segment, weights[..., c], worth[..., c]) for c in cuts])
    weights = np.broadcast_to(weights, (segment.repeat, *weights.shape[1:]))
    ways = {"steps": step_by_step, "blocks": _in_blocks, "counting": _by_counting}
    return ways[way](segment, weights, worth)


def check_work(operations: float) -> None:
    """Refuse a sweep that would take many minutes."""
    instead = "use fewer components or a narrower system (a smaller k, m or r)"
    within_limit("the number of operations in one sweep", operations, MAX_OPERATIONS, instead)


def check_exact(diagram: Diagram) -> None:
    """Refuse exact arithmetic on a diagram whose numbers would grow too long."""
    within_limit("n in exact arithmetic", diagram.n, MAX_EXACT_N, "pass floats")
    nodes = sum(s.repeat * s.width for s in diagram.segments)
    within_limit("the number of nodes in exact arithmetic", nodes, MAX_EXACT_NODES, "pass floats")


def over_common_denominators(diagram: Diagram, weights: Array) -> tuple[Array, Array, Array]:
    """Return Fractions as integers, which sweep faster, each row's scale, and their product."""
    check_exact(diagram)
    common = np.lcm.reduce(np.frompyfunc(lambda x: x.denominator, 1, 1)(weights[:, 0]), axis=1)
    scale = np.frompyfunc(lambda x, d: x.numerator * (d // x.denominator), 2, 1)
    total = common[0] ** diagram.n if len(weights) == 1 else common.prod(axis=0)
    return scale(weights, common[:, None, None]), common, total


def unchecked_mass(diagram: Diagram, weights: Array, works: bool) -> Array:
    """Sweep weights of any type, complex ones too, with no limit on the work."""
    diagram = diagram.for_rows(len(weights))
    terminal = (diagram.accept == works).astype(int).astype(weights.dtype)[:, None, None]
    found = np.empty(weights.shape[3], dtype=weights.dtype)
    for batch in chunks(len(found), 2**15 // diagram.width):
        worth = terminal.repeat(batch.stop - batch.start, axis=2)
        for segment, part in spans(diagram, weights[..., batch]):
            worth = _cross(segment, part, worth)
        found[batch] = worth[0, 0]
    return found


def polynomial_mass(diagram: Diagram, weights: Array, works: bool, passes: int = 1) -> Array:
    """Sweep polynomials, and stop if they grow too long for that many ``passes`` over them."""
    check_exact(diagram)
    instead = "use fewer components or fewer different symbols, or pass numbers"
    worth = (diagram.accept == works).astype(int).astype(object)[:, None, None]
    worth, written = worth.repeat(weights.shape[3], axis=2), 0
    for segment, part in spans(diagram, weights):
        for weight in np.broadcast_to(part, (segment.repeat, *part.shape[1:]))[::-1]:
            worth = step_by_step(segment, weight[None], worth)
            terms = [len(polynomial) for polynomial in worth.flat]
            written += passes * sum(terms)
            within_limit("the number of terms in a polynomial", max(terms), MAX_TERMS, instead)
            within_limit("the number of terms to write out", written, MAX_TERMS_IN_ALL, instead)
    return np.asarray(worth[0, 0])


def mass(diagram: Diagram, weights: Array, works: bool) -> Array:
    """Return the probability that the system works (or fails), for each item of the batch."""
    if weights.dtype != object:
        check_work(sum(min(costs(s, len(weights) == 1, 1).values()) for s in diagram.segments))
        return np.minimum(unchecked_mass(diagram, weights, works), 1.0)
    if _symbols.present(weights):
        polynomials, back = _symbols.polynomials(weights)
        return np.asarray(back(polynomial_mass(diagram, polynomials, works)))
    integers, _, total = over_common_denominators(diagram, weights)
    return np.asarray(
        np.frompyfunc(Fraction, 2, 1)(unchecked_mass(diagram, integers, works), total)
    )
