"""What a sweep of the diagram gives, at any n.

Without a load the chain is reversible. In the long run a set A of j components is down with a
probability proportional to

    (product of lambda over A) * (product of mu over the rest) * (product of l / min(l, c), l <= j).

With unlimited crews the last factor is 1, and the components are independent at all times.
"""

from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from itertools import repeat
from math import inf, lcm
from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, within_limit
from kofnlib._logs import log_of
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.diagram import chunks
from kofnlib.engine.logsweep import log_reliability
from kofnlib.engine.pivot import pivots
from kofnlib.engine.rates import slope
from kofnlib.engine.weights import Weights, stack
from kofnlib.repair.model import Model

#: With few crews: n * width, and n * n * width. A Python number counts as many floats.
MAX_HELD, MAX_WORK, _AN_OBJECT = 3 * 10**6, 2 * 10**10, 200
_DIGITS = 57


class Cycle(NamedTuple):
    """How often the system fails in the long run, and how long it stays up and down."""

    frequency: Any
    up_time: Any
    down_time: Any


def independent_at(model: Model, t: Array, works: bool) -> Array:
    """Return the probability that the system works (or not) at the times ``t``."""

    def piece(rows: Any, batch: slice) -> Array:
        failure, repair = model.failure[rows, None], model.repair[rows, None]
        total = failure + repair
        q = failure / total * -np.expm1(-total * t[batch])
        return stack(q, (repair + failure * np.exp(-total * t[batch])) / total)

    shape = (len(model.failure), 2, 1, len(t))
    return sweep.mass(model.diagram, Weights(shape, np.dtype(float), piece), works)


def _marginals(model: Model) -> tuple[Array, Array]:
    total = model.failure + model.repair
    return (model.failure / total)[:, None], (model.repair / total)[:, None]


def independent_shares(model: Model) -> tuple[Any, Any]:
    """Return the shares of time that the system is up and down, with unlimited crews."""
    weights = stack(*_marginals(model))
    return sweep.mass(model.diagram, weights, True)[0], sweep.mass(model.diagram, weights, False)[0]


def independent_cycle(model: Model, up: Any, down: Any) -> Cycle:
    """Add up how often each component fails while it is critical."""
    diagram, (q, p) = model.diagram, _marginals(model)
    failure, repair = model.failure[:, None], model.repair[:, None]
    if model.exact:
        frequency = (pivots(diagram, q, p).birnbaum * failure * p).sum()
    elif min(up, down) > 1e-200:
        frequency = slope(diagram, q, p, failure * p, works=up < down)[0]
    else:  # the rare state may underflow, but the rate at which it is left does not
        log_q, log_p = log_of(q, p), log_of(p, q)
        sides = (diagram, log_q, log_p, failure), (diagram.dual(), log_p, log_q, repair)
        with np.errstate(invalid="ignore"):
            log, leaving = (x[0] for x in log_reliability(*sides[int(down < up)]))
        frequency = np.exp(log) * leaving
        short, long = 1 / leaving, 1 / frequency
        return Cycle(frequency, short, long) if up < down else Cycle(frequency, long, short)
    return Cycle(frequency, up / frequency, down / frequency)


def _rates_as(model: Model, kind: Any) -> Array:
    """Return for each layer the weights of down and up, and a fixed multiple of its lambda."""
    failure, repair = (model.diagram.as_read(x) for x in model.each())
    rates = np.array([failure, repair, failure])
    if kind is int:
        q = failure / (failure + repair)
        rates[:2] = np.array([q, 1 - q]) * np.array([x.denominator for x in q], dtype=object)
        rates[2] *= lcm(*(x.denominator for x in failure))
    return np.frompyfunc(kind, 1, 1)(rates) if kind in (int, Decimal) else rates.astype(kind)


def _check_size(model: Model, kind: Any) -> None:
    n, width = model.n, 1 if model.fatal else model.diagram.width
    cost = _AN_OBJECT if kind in (int, Decimal) else 1
    instead = "pass floats" if kind is int else "use unlimited crews, or simulate"
    if kind is int and n * n * cost <= MAX_WORK:  # long integers cost more
        bits: Any = np.frompyfunc(int.bit_length, 1, 1)(_rates_as(model, int))
        cost += bits[:2].max(axis=0).sum() // 10 * (1 + bits.max() // 200)
    within_limit("n * n * width with few crews", n * n * width, MAX_WORK / cost, instead)
    within_limit(
        "n * width with few crews", n * width, MAX_HELD / max(cost / 10, 1) ** 0.5, instead
    )


def _rescaled(logs: Array, fails: Any, mends: Any) -> tuple[Array, Array, Array]:
    """Add a component to the columns' logarithms; return them, and its weights in their scale."""
    with np.errstate(divide="ignore", under="ignore"):
        down, up = logs + np.log2(float(fails)), logs + np.log2(float(mends))
        after = np.maximum(np.logaddexp2(np.append(-inf, down), np.append(up, -inf)), -1e9)
    old, new = logs.astype(int), after.astype(int)
    return after, np.ldexp(fails, old - new[1:]), np.ldexp(mends, old - new[:-1])


def _across(table: Array, moves: Array, weights: tuple[Any, Any, Any], counts: bool) -> Array:
    """Take the ``table`` (nodes, rows, failures) of `by_count` back across one layer."""
    (if_down, if_up, failure), (_, rows, columns) = weights, table.shape
    found = np.zeros((moves.shape[1], rows, columns + 1), dtype=table.dtype)
    for nodes in chunks(len(found), 2**15 // (rows * columns)):
        down, up = table[moves[:, nodes]]
        if rows > 2:  # subtract on the side of the smaller terminal, where fewer digits cancel
            rare = down[:, 1] < up[:, 0]
            larger = np.where(rare, down[:, 1], up[:, 0])
            gap = up[:, 0] if counts else larger - np.where(rare, up[:, 1], down[:, 0])
            up[:, 2] += failure * gap
            up[:, 3] += failure * larger * (moves[0, nodes] != moves[1, nodes])[:, None]
        found[nodes, :, :-1] = up * if_up
        found[nodes, :, 1:] += down * if_down
    return found


def by_count(model: Model, kind: Any, flows: bool) -> tuple[Array, Array]:
    """Sweep the weights of the states by their number of failures, in numbers of that ``kind``.

    The rows are the weight of the working and of the failed states. With ``flows`` two follow:
    the rate from the first to the second, and the size of the terms subtracted to find it.
    To keep floats in range, each column is divided by a power of 2, whose exponent is returned.
    """
    _check_size(model, kind)
    n, rates, logs = model.n, _rates_as(model, kind), np.zeros(1)
    accept, layers = model.diagram.accept, model.diagram.layers(backward=True)
    if model.fatal:  # one node will do, since a column's number tells whether its states work
        accept, layers = np.array([True]), repeat(np.zeros((2, 1), dtype=int), n)
    table = np.zeros((len(accept), 4 if flows else 2, 1), dtype=rates.dtype)
    table[accept, 0], table[~accept, 1] = 1, 1
    components = zip(layers, *rates[:, ::-1], strict=True)
    for moves, if_down, if_up, failure in steps(components, "the steady state", n, even=False):
        if table.dtype != object:
            logs, if_down, if_up = _rescaled(logs, if_down, if_up)
        table = _across(table, moves, (if_down, if_up, failure), counts=bool(model.fatal))
    found = table[0]
    if model.fatal:  # every state was taken to work, and every working component to be critical
        found[:2, model.fatal :] = found[1::-1, model.fatal :]
        found[2:, np.arange(n + 1) != model.fatal - 1] = 0
    return found, logs.astype(int)


def _totals(model: Model, kind: Any, flows: bool) -> Array:
    """Weigh the columns of `by_count` by the waiting for crews; return Fractions or Decimals."""
    table, powers = by_count(model, kind, flows)
    number: Any = Fraction if kind is int else Decimal
    if table.dtype != object:
        mantissas, own = np.frexp(table)
        table = np.frompyfunc(Decimal, 1, 1)(mantissas.astype(float))
        table *= Decimal(2) ** (own + powers).astype(object)
    waiting = [number(j) / min(j, model.crews) for j in range(1, model.n + 1)]
    totals = table @ np.cumprod([number(1), *waiting])
    if kind is int:
        totals[2:] *= model.failure.max() / _rates_as(model, int)[2].max()
    return totals / (totals[0] + totals[1])


def _wide_decimals() -> Any:
    return localcontext(prec=_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)


def crew_shares(model: Model) -> tuple[Any, Any]:
    """Return the shares of time that the system is up and down, with few crews."""
    with _wide_decimals():
        up, down = _totals(model, int if model.exact else np.float64, flows=False)
    return (up, down) if model.exact else (float(up), float(down))


def _reports_underflow() -> bool:
    """Whether the processor does. WebAssembly has no flag for it."""
    reports: list[Any] = []
    with np.errstate(under="call", call=lambda *x: reports.append(x)):
        np.square(np.array([1e-200]))
    return bool(reports)


def crew_cycle(model: Model) -> Cycle:
    """Sweep in floats, and again in longer numbers if digits cancelled or underflowed."""
    if model.exact:
        up, down, frequency, _ = _totals(model, int, flows=True)
        return Cycle(frequency, up / frequency, down / frequency)
    underflows: list[Any] = []
    unseen = not model.fatal and not _reports_underflow()  # a mere count keeps its columns near 1
    kind: Any
    for kind in (np.float64, np.longdouble, Decimal):
        underflows.clear()
        with _wide_decimals(), np.errstate(under="call", call=lambda *x: underflows.append(x)):
            up, down, frequency, subtracted = _totals(model, kind, flows=True)
            digits = _DIGITS if kind is Decimal else np.finfo(kind).precision
            at_risk = kind is not Decimal and (unseen or underflows)
            floor = Decimal(2) ** (np.finfo(kind).minexp + 100) if at_risk else 0
            if min(up, down, frequency) > floor and subtracted < frequency * 10 ** (digits - 10):
                return Cycle(float(frequency), float(up / frequency), float(down / frequency))
    raise ValueError("the rates are too far apart for the failure frequency; pass Fractions")
