"""A small system under any correlation matrix.

The states in which it fails, or works, are cut into disjoint orthants. Each is integrated to a
relative accuracy and nothing is subtracted, so a tiny probability keeps its digits.

An *event* is a table of booleans with an axis for each component, where index 0 means failed.
"""

import warnings
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import steps, working
from kofnlib.copulas import sobol
from kofnlib.copulas.orthants import given, small_orthant
from kofnlib.copulas.tilting import tilt
from kofnlib.copulas.univariate import Levels, cdf
from kofnlib.engine.diagram import Diagram

MAX_N_BY_QUADRATURE = 3
#: Above that n, an answer is to be within both of these errors, the relative and the absolute.
RTOL, ATOL = 1e-3, 1e-4
_WHAT = "a probability under a correlation matrix"


def _working(diagram: Diagram) -> Array:
    """Return the event that the system works, with its axes in the order of the layers."""
    shape = (2,) * diagram.n
    states = np.indices(shape).reshape(diagram.n, -1)
    return diagram.works(diagram.as_numbered(states)).reshape(shape)


def _cut(event: Array) -> Iterator[tuple[int, ...]]:
    if event.all():
        yield (0,) * event.ndim
    elif event.any():
        idle = (event[0] == event[1]).all()
        for sign, half in [(0, event[0])] if idle else [(1, event[0]), (-1, event[1])]:
            yield from ((sign, *rest) for rest in _cut(half))


@lru_cache(maxsize=64)
def _cut_once(table: bytes, n: int) -> Array:
    found = list(_cut(np.frombuffer(table, dtype=bool).reshape((2,) * n)))
    return np.array(found, dtype=float).reshape(len(found), n)


def _orthants(event: Array) -> Array:
    """Return a row for each orthant: 1 where a component has failed, -1 where it works, else 0."""
    return _cut_once(event.tobytes(), event.ndim)


def operations(diagram: Diagram) -> float:
    """Estimate the work of one probability."""
    event = _working(diagram)
    return 1e6 * min(len(_orthants(event)), len(_orthants(~event))) + 1e5


def _tolerance(value: float) -> float:
    return max(min(RTOL * value, ATOL), 1e-290)


def _by_quadrature(signs: Array, x: Levels, matrix: Array, df: float | None) -> float:
    total = 0.0
    for row in signs:
        used, flipped = row != 0, matrix * np.outer(row, row)
        total += small_orthant(x.signed(row)[used], flipped[np.ix_(used, used)], df)
    return total


@working(_WHAT)
def _by_sampling(event: Array, x: Levels, matrix: Array, df: float | None) -> tuple[float, float]:
    """Integrate the rarer of an event and its opposite. Independence suggests which that is."""
    guess = event
    for chances in zip(cdf(x, df), cdf(x.signed(-1), df), strict=True):
        guess = chances[0] * guess[0] + chances[1] * guess[1]
    for opposite in (guess > 0.5, guess <= 0.5):
        parts = tilt(x, _orthants(event ^ opposite), matrix, df)
        found = sobol.Sum([part.weights for part in parts])
        if found.terms.sum() < 0.6:
            break
    while found.error > _tolerance(found.terms.sum() / 2) and found.refine():
        pass
    value, doubt = found.terms.sum(), found.terms.clip(1e-320) @ [part.doubt for part in parts]
    return 1 - value if opposite else value, found.error + float(doubt)


def _probability(event: Array, x: Levels, matrix: Array, df: float | None) -> tuple[float, float]:
    """Return the probability of an event, and the error of sampling in it."""
    unsure = x.log_size < np.inf
    states = [slice(None) if free else int(s < 0) for free, s in zip(unsure, x.sign, strict=True)]
    event, x, matrix = event[tuple(states)], x[unsure], matrix[np.ix_(unsure, unsure)]
    signs = _orthants(event)
    if signs.any(axis=0).sum() <= MAX_N_BY_QUADRATURE:
        return _by_quadrature(signs, x, matrix, df), 0.0
    return _by_sampling(event, x, matrix, df)


def _warn_if_rough(values: Array, errors: Array) -> None:
    excess = errors / np.array([_tolerance(value) for value in values])
    if not (excess <= 1).all():
        worst = excess.argmax()
        warnings.warn(
            f"{_WHAT} came out as {values[worst]:.4g} with an estimated error of "
            f"{errors[worst]:.1e}, short of the stated accuracy (relative {RTOL:g}, absolute "
            f"{ATOL:g}); the usual cause is a nearly singular matrix",
            RuntimeWarning,
            stacklevel=2,
        )


def _as_read(diagram: Diagram, x: Levels, matrix: Array) -> tuple[Levels, Array]:
    """Give ``x`` a row for each layer, and put the matrix in the same order."""
    order = diagram.as_read(np.arange(diagram.n))
    return x[order if len(x) > 1 else 0 * order], matrix[np.ix_(order, order)]


def mass(diagram: Diagram, x: Levels, matrix: Array, df: float | None, works: bool) -> Array:
    """Return the mass of a terminal, for each column of the thresholds ``x``."""
    event, (x, matrix) = _working(diagram) == works, _as_read(diagram, x, matrix)
    found = np.empty((2, x.sign.shape[1]))
    for column in steps(range(found.shape[1]), _WHAT):
        found[:, column] = _probability(event, x[:, column], matrix, df)
    _warn_if_rough(*found)
    return found[0]


def _critical(
    works: Array, i: int, x: Levels, matrix: Array, df: float | None
) -> tuple[float, float]:
    """Return dQ/dq_i and its error: the chance that i decides the system, given X_i = x_i."""
    others = np.arange(len(x)) != i
    rho = matrix[i, others]
    covariance = matrix[np.ix_(others, others)] - np.outer(rho, rho)
    spread = np.sqrt(np.diag(covariance))
    decides = works.take(0, axis=i) != works.take(1, axis=i)
    rest = given(x[others], x[i], rho, df)
    return _probability(decides, rest, covariance / np.outer(spread, spread), df and df + 1)


def slope(diagram: Diagram, x: Levels, rate: Array, matrix: Array, df: float | None) -> Array:
    """Return the sum of rate_i dQ/dq_i, and its error, for each column.

    A sampled Q has small jumps where its rule changes, which would spoil a finite difference.
    """
    works, (x, matrix) = _working(diagram), _as_read(diagram, x, matrix)
    rate, found = np.broadcast_to(diagram.as_read(rate), x.sign.shape), np.zeros((2, rate.shape[1]))
    for column in steps(range(found.shape[1]), "the density"):
        for i in np.flatnonzero(rate[:, column]).tolist():
            share = _critical(works, i, x[:, column], matrix, df)
            found[:, column] += rate[i, column] * np.array(share)
    return found
