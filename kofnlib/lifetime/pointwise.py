"""The functions of a lifetime at given times or levels, each with a mask of what is in doubt."""

import numpy as np

from kofnlib._checks import Array
from kofnlib.lifetime.curves import Curves
from kofnlib.lifetime.probabilities import TINY
from kofnlib.lifetime.times import Times

Result = tuple[Array, Array]


def _exceeds(slack: Array, log_size: Array, tolerance: float = 1e-7) -> Array:
    """Return where an error is more than the ``tolerance`` of a size; both are logarithms."""
    return (slack > -np.inf) & (slack >= log_size + np.log(tolerance))


def _tail(curves: Curves, t: Array, works: bool) -> Result:
    mass, slack = curves.tail(Times.at(t), works)
    return mass, _exceeds(slack, np.log(np.maximum(mass, TINY)))


def sf(curves: Curves, t: Array) -> Result:
    """Return R."""
    return _tail(curves, t, True)


def cdf(curves: Curves, t: Array) -> Result:
    """Return Q."""
    return _tail(curves, t, False)


def _log_tail(curves: Curves, t: Array, works: bool) -> Result:
    logs = curves.logs(Times.at(t))
    found = logs[int(works)]
    return found, _exceeds(logs[2], found + np.log(np.clip(-found, TINY, 1e6)))


def logsf(curves: Curves, t: Array) -> Result:
    """Return ln R."""
    return _log_tail(curves, t, True)


def logcdf(curves: Curves, t: Array) -> Result:
    """Return ln Q."""
    return _log_tail(curves, t, False)


def pdf(curves: Curves, t: Array) -> Result:
    """Return f."""
    log, slack, _ = curves.flow(Times.at(t))
    return np.exp(log), _exceeds(slack, np.maximum(log, np.log(TINY)))


def logpdf(curves: Curves, t: Array) -> Result:
    """Return ln f."""
    log, slack, _ = curves.flow(Times.at(t))
    return log, _exceeds(slack, log)


def hazard(curves: Curves, t: Array) -> Result:
    """Return f / R."""
    log, slack, (_, log_rate) = curves.flow(Times.at(t))
    negligible = (log_rate < np.log(TINY)) & (slack < np.log(TINY))
    overflowed = (log_rate == np.inf) & (log == -np.inf) & (t < curves.high) & (not curves.accuracy)
    return np.exp(log_rate), _exceeds(slack, log) & ~negligible | np.isnan(log_rate) | overflowed


def _quantile(curves: Curves, below: Array, above: Array) -> Result:
    found, doubtful = np.where(below < above, curves.low, curves.high), np.zeros(len(below), bool)
    for works, level in ((False, below), (True, above)):  # solve on the smaller tail
        chosen = (level > 0) & ((above <= below) if works else (below < above))
        if chosen.any():
            rtol = curves.accuracy / 10 if curves.is_rough else 0.0
            found[chosen], doubtful[chosen] = curves.solve(level[chosen], works, rtol)
    return found, doubtful


def ppf(curves: Curves, u: Array) -> Result:
    """Return the first times at which Q >= u."""
    return _quantile(curves, u, 1 - u)


def isf(curves: Curves, u: Array) -> Result:
    """Return the first times at which R <= u."""
    return _quantile(curves, 1 - u, u)
