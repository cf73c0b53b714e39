"""The sweep in logarithms, for a reliability that is too small for a float.

Each node carries ln R and the hazard rate -d(ln R)/dt. The hazard rate of a sum is a weighted
mean of those of its terms, so it never comes from a difference of huge logarithms.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from kofnlib._checks import Array
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.crossing import MAX_MATRIX, STEP, counted_state, matrix_sizes
from kofnlib.engine.diagram import Diagram, Piece, Segment, chunks, layers_of
from kofnlib.engine.groups import Group

_WHAT = "the sweep"


class Decay(NamedTuple):
    """The logarithms of some probabilities, and how fast they fall."""

    log: Array
    hazard: Array


def _weighted(weight: Array, value: Array) -> Array:
    return np.where(weight > 0, weight * value, 0.0)


def _step(moves: Array, failed: Decay, working: Decay, worth: Decay, monotone: bool) -> Decay:
    """Cross one layer. The component's own hazard counts only as far as its state decides."""
    down, up = worth.log[moves]
    gap = np.maximum(up - down, 0) if monotone else up - down
    odds = (working.log - failed.log) + gap
    own = np.where(gap > 0, working.hazard, failed.hazard) * -np.expm1(-np.abs(gap))
    hazard = _weighted(expit(odds), worth.hazard[moves[1]] + np.where(gap > 0, own, 0))
    hazard += _weighted(expit(-odds), worth.hazard[moves[0]] + np.where(gap < 0, own, 0))
    return Decay(np.logaddexp(failed.log + down, working.log + up), hazard)


def _sum(terms: Decay, axis: int) -> Decay:
    top = terms.log.max(axis=axis, keepdims=True)
    weight = np.exp(terms.log - np.where(top > -np.inf, top, 0))
    total = weight.sum(axis=axis)
    hazard = _weighted(weight, terms.hazard).sum(axis=axis) / np.maximum(total, 1)
    return Decay(top.squeeze(axis) + np.log(total), hazard)


def _scaled(log: Array, axis: int) -> tuple[Array, Array]:
    """Split logarithms into their largest along an axis, and what is left."""
    top = log.max(axis=axis, keepdims=True)
    return top, log - np.where(top > -np.inf, top, 0)


def _product(left: Decay, right: Decay, sinks: Array) -> Decay:
    """Multiply matrices of shape (batch, rows, columns).

    Scaled rows and columns are multiplied as floats. An entry that underflows all the same is
    summed in logarithms, and so are the columns of ``sinks``, whose mass dwarfs the others.
    """
    inner, rest = _scaled(np.where(sinks, -np.inf, right.log), axis=2)
    columns, log_b = _scaled(rest, axis=1)
    rows, log_a = _scaled(left.log + inner.swapaxes(1, 2), axis=2)
    a, b = (np.where(log > -300, np.exp(log), 0) for log in (log_a, log_b))
    total = a @ b
    hazard = (_weighted(a, left.hazard) @ b + a @ _weighted(b, right.hazard)) / total
    found = Decay(np.log(total) + rows + columns, hazard)
    possible = (left.log > -np.inf).astype(float) @ (right.log > -np.inf).astype(float) > 0
    faint = np.nonzero(possible & (total < 1e-110))
    for part in steps(chunks(len(faint[0]), 2**18 // left.log.shape[2]), _WHAT):
        item, i, j = (index[part] for index in faint)
        terms = Decay(*(x[item, i] + y[item, :, j] for x, y in zip(left, right, strict=True)))
        found.log[item, i, j], found.hazard[item, i, j] = _sum(terms, axis=1)
    return found


def _by_squaring(segment: Segment, failed: Decay, working: Decay, worth: Decay) -> Decay:
    nodes = np.arange(segment.width)
    leads, sinks = segment.moves[:, None, :, None] == nodes, (segment.moves == nodes).all(axis=0)
    log, hazard = (np.array(pair)[..., None, None] for pair in zip(failed, working, strict=True))
    power = _sum(Decay(np.where(leads, log, -np.inf), hazard), axis=0)
    return _square(power, segment.repeat, sinks, Decay(*(x[nodes] for x in worth)))


def _group_by_squaring(group: Group, failed: Decay, working: Decay, worth: Decay) -> Decay:
    found = np.empty((2, group.layers[0].shape[1], len(failed.log)))
    for nodes, own in steps(group.parts, _WHAT, even=False):
        log = np.log(np.eye(len(nodes)))[:, :, None].repeat(len(failed.log), axis=2)
        power = Decay(log, np.zeros_like(log))
        for moves in own.layers[::-1]:
            power = _step(moves, failed, working, power, monotone=False)
        power = Decay(*(x.transpose(2, 0, 1) for x in power))
        sinks = ((power.log > -np.inf).any(axis=0) == np.eye(len(nodes))).all(axis=1)
        found[:, nodes] = _square(power, own.times, sinks, Decay(*(x[nodes] for x in worth)))
    return Decay(*found)


def _square(power: Decay, times: int, sinks: Array, worth: Decay) -> Decay:
    worth = Decay(*(x.T[..., None] for x in worth))
    for bit in steps(range(times.bit_length()), _WHAT):
        power = _product(power, power, sinks) if bit else power
        # Rows sum to 1. Without restoring that, rounding would double at each squaring.
        power = Decay(*(x - row[..., None] for x, row in zip(power, _sum(power, 2), strict=True)))
        if times >> bit & 1:
            worth = _product(power, worth, np.array([False]))
    return Decay(*(x[..., 0].T for x in worth))


def _costs(segment: Piece, rows: int, batch: int) -> tuple[float, float]:
    """Estimate the operations of crossing a segment step by step, and by squaring."""
    n, width = segment.repeat, segment.width
    sizes = [width] if rows == 1 and n > 1 and width <= MAX_MATRIX // 2 else []
    if rows == 1 and isinstance(segment, Group):
        sizes = matrix_sizes(segment, MAX_MATRIX // 2)
    product = sum(150 * STEP + batch * (size**3 / 2 + 300.0 * size**2) for size in sizes)
    squaring = n.bit_length() * product if sizes else np.inf
    return n * (15 * STEP + 100.0 * width * batch), squaring


def _sweep(diagram: Diagram, failed: Decay, working: Decay) -> Decay:
    rows, batch = working.log.shape
    log = np.where(diagram.accept, 0.0, -np.inf)[:, None].repeat(batch, axis=1)
    worth = Decay(log, np.zeros_like(log))

    def component(i: int) -> tuple[Decay, Decay]:
        return Decay(*(x[i % rows] for x in failed)), Decay(*(x[i % rows] for x in working))

    for segment, start in steps(
        sweep.spans(diagram.pieces), _WHAT, len(diagram.pieces), even=False
    ):
        stepping, squaring = _costs(segment, rows, batch)
        if squaring >= stepping:
            layers = layers_of(segment)
            for i in steps(range(segment.repeat)[::-1], _WHAT):
                worth = _step(layers[i % len(layers)], *component(start + i), worth, rows > 1)
        elif isinstance(segment, Group):
            worth = _group_by_squaring(segment, *component(0), worth)
        else:
            worth = _by_squaring(segment, *component(0), worth)
    return Decay(worth.log[0], worth.hazard[0])


def _log_term(n: int, j: int, log_x: Array, log_y: Array) -> Array:
    """Return the logarithm of C(n, j) x^j y^(n - j)."""
    i = np.arange(min(j, n - j), dtype=float)
    powers = (j * log_x if j else 0) + ((n - j) * log_y if n - j else 0)
    return np.log((n - i) / (i + 1)).sum() + powers


def _most_failures(diagram: Diagram) -> int:
    """Return how many failures a system that only counts can stand."""
    threshold = diagram.width - 1
    return diagram.n - threshold if counted_state(diagram.segments[0]) else threshold - 1


def binomial_slope(diagram: Diagram, q: Array, p: Array) -> Array:
    """Return dQ/dq = n C(n - 1, m) q^m p^(n - 1 - m), for a system that stands m failures."""
    from scipy.stats import binom

    n, m = float(diagram.n), _most_failures(diagram)
    return n * binom.pmf(np.where(q < p, m, n - 1 - m), n - 1, np.minimum(q, p))


def _binomial_tail(diagram: Diagram, log_q: Array, working: Decay) -> Decay:
    """Add the chances of m, m - 1, ... failures. In a far tail they fall fast."""
    n, m = diagram.n, _most_failures(diagram)
    odds, term, total = np.exp(working.log - log_q), 1.0, np.ones_like(log_q)
    for j in steps(range(m, 0, -1), _WHAT, m, even=False):
        term = term * odds * (j / (n - j + 1))
        total += term
        if not np.any(term > 1e-18):
            break
    log = _log_term(n, m, log_q, working.log) + np.log(total)
    return Decay(log, (n - m) * working.hazard / total)


def log_reliability(diagram: Diagram, log_q: Array, log_p: Array, hazard: Array) -> Decay:
    """Return ln R and the hazard rate where R is tiny, from those of the components.

    The arguments are (n or 1, batch). For the unreliability, pass the dual diagram.
    """
    rows, batch = log_q.shape
    diagram = diagram.for_rows(rows)
    if sweep.is_binomial(diagram, rows):
        return _binomial_tail(diagram, log_q[0], Decay(log_p[0], hazard[0]))
    size = max(1, min(batch, 2**16 // diagram.width ** (2 if rows == 1 else 1)))
    sweep.check_work(sum(min(_costs(s, rows, size)) for s in diagram.pieces) * batch / size)
    found = np.empty((2, batch))
    for part in steps(chunks(batch, size), _WHAT):
        lq, lp, h = (diagram.as_read(x[:, part]) for x in (log_q, log_p, hazard))
        found[:, part] = _sweep(diagram, Decay(lq, -h * np.exp(lp - lq)), Decay(lp, h))
    return Decay(*found)
