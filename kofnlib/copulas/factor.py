"""One correlation >= 0: given a common factor and Student's scale, components are independent.

``x`` holds thresholds, of shape (n or 1, batch): component i fails iff X_i <= x_i.
``df`` is None for the normal law.
"""

import numpy as np
from scipy.special import ndtr

from kofnlib._checks import Array
from kofnlib._progress import steps
from kofnlib.copulas.base import conditional_mass
from kofnlib.copulas.frailty import RTOL, log_gamma_law
from kofnlib.copulas.univariate import Levels
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, chunks
from kofnlib.engine.quadrature import Integrand, Measure, integrate

_HALF = np.array([3, 6.5, 10, 15, 22, 30, 38])
_NORMAL = Measure(lambda z: np.exp(-z * z / 2), np.concatenate([-_HALF[::-1], [0], _HALF]))


def _mean_with_bumps(h: Integrand, law: Measure, marks: Array, rtol: float) -> Array:
    """Average functions between 0 and 1, whose bumps lie near their rows of ``marks``."""
    count, whole = len(marks), law.masses.sum()
    edges = np.sort(np.column_stack([np.tile(law.edges, (count, 1)), marks.clip(law.edges[0], 0)]))
    low, high = edges[:, :-1], edges[:, 1:]
    most = np.maximum(law.density(low), law.density(high)) * (high - low)

    def add(known: Array, used: Array) -> Array:
        panels = low[used], high[used], np.nonzero(used)[0]
        return integrate(lambda y, who: law.density(y) * h(y, who), *panels, known, rtol)

    bulk = most > 1e-4 * whole
    found = add(np.zeros(count), bulk)
    return add(found, ~bulk & (most > 0.01 * rtol * found[:, None])) / whole


def _mean_over_scale(h: Integrand, x: Levels, df: float, rtol: float) -> Array:
    """Average a function of y = ln(S^2), where S is the scale that divides a Student vector.

    Thresholds of one sign make it monotone. Others may give it a bump wherever S |x_i| is near 1.
    """
    law, found = log_gamma_law(df / 2), np.empty(x.sign.shape[1])
    signs = np.where(np.isfinite(x.log_size), x.sign, 0)
    mixed = (signs.min(axis=0) < 0) & (signs.max(axis=0) > 0)
    if len(plain := np.flatnonzero(~mixed)):
        found[plain] = law.mean(lambda y, who: h(y, plain[who]), len(plain), rtol)
    if len(bumpy := np.flatnonzero(mixed)):
        marks = -8 * np.round(x.log_size[:, bumpy].T / 4)
        found[bumpy] = _mean_with_bumps(lambda y, who: h(y, bumpy[who]), law, marks, rtol)
    return found


def by_common_factor(
    diagram: Diagram, x: Levels, rho: float, df: float | None, works: bool
) -> Array:
    """Integrate the sweep over X_i = (sqrt(rho) Z + sqrt(1 - rho) Z_i) / S, for rho >= 0."""
    load, log_spread = np.sqrt(rho / (1 - rho)), np.log1p(-rho) / 2
    rtol = RTOL if df is None else 3e-8

    def given_scale(y: Array, item: Array) -> Array:
        def given_factor(z: Array, who: Array) -> Array:
            def weights(part: slice) -> Array:
                own, index = np.unique(who[part], return_inverse=True)
                scaled = x[:, item[own]].floats(y[own] / 2 - log_spread)
                level = scaled[:, index] - load * z[part]
                small = ndtr(-np.abs(level))
                large, rare = 1 - small, level < 0
                return sweep.stack(np.where(rare, small, large), np.where(rare, large, small))

            return conditional_mass(diagram, len(x), len(who), weights, works)

        if rho == 0:
            return given_factor(np.zeros(len(item)), np.arange(len(item)))
        return _NORMAL.mean(given_factor, len(item), rtol)

    def in_parts(y: Array, item: Array) -> Array:
        found = np.empty(len(y))
        for part in steps(chunks(len(y), 2**12), "an integral"):
            found[part] = given_scale(y[part], item[part])
        return found

    if df is None:
        count = x.sign.shape[1]
        return in_parts(np.zeros(count), np.arange(count))
    return _mean_over_scale(in_parts, x, df, rtol)
