"""The lifetime distributions of the components, behind one interface."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from kofnlib._checks import Array

#: SciPy's newer distribution classes name some methods differently.
_OTHER_NAME = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
_EXPECTED = "a continuous SciPy distribution, such as scipy.stats.expon(scale=2)"


class Component:
    """One distribution."""

    def __init__(self, distribution: Any) -> None:
        discrete = any("discrete" in cls.__name__.lower() for cls in type(distribution).__mro__)
        if discrete or not all(hasattr(distribution, name) for name in ("cdf", "pdf", "support")):
            raise TypeError(f"distributions must each be {_EXPECTED}, got {distribution!r:.80}")
        self.distribution = distribution
        try:
            ends = np.array(distribution.support(), dtype=float)
        except TypeError:
            raise TypeError(
                f"distributions must each be {_EXPECTED}, with its parameters"
            ) from None
        if ends.shape != (2,) or np.isnan(ends).any():
            raise ValueError(
                "distributions must each have valid, scalar parameters, got one whose support is "
                f"{ends.tolist()}; for unequal components, pass a list of distributions"
            )
        self.low, self.high = ends.tolist()

    def __call__(self, method: str, t: Any) -> Array:
        name = method if hasattr(self.distribution, method) else _OTHER_NAME[method]
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.distribution, name)(t), dtype=float)

    def tail(self, method: str, t: Array) -> Array:
        """Return ``sf`` or ``cdf``, mending what SciPy returns at absurd times."""
        values = self(method, t)
        if np.isnan(values).any():
            beyond = (t > self("ppf", 0.5)) == (method == "sf")
            values = np.where(np.isnan(values), np.where(beyond, 0.0, 1.0), values)
        return values.clip(0, 1)

    def _weight(self, t: Array) -> Array:
        density = self("pdf", t)
        return np.where(density > 1e-290, density * np.abs(t), 0.0)

    @cached_property
    def _far_anchors(self) -> dict[str, tuple[float, float]]:
        anchors = {}
        for method, sign, end in (("sf", 1, self.high), ("cdf", -1, self.low)):
            if np.isinf(end):
                t = sign * np.exp(np.arange(-100.0, 690, 2))
                tail, weight = self.tail(method, t), self._weight(t)
                sound = np.flatnonzero(np.minimum.accumulate(tail) > 1e-8)
                if len(sound):
                    j = sound[-1]
                    guess = weight[j:] * (tail[j] / weight[j] if weight[j] else 0.0)
                    lost = (tail[j:] <= 0) & (guess > 1e-100) | (tail[j:] > 1e-17) & (guess < 1e-30)
                    if tail[j] < 1e-3 and lost.any():
                        anchors[method] = (t[j], tail[j] / weight[j] if weight[j] else 0.0)
        return anchors

    def heavy_tail(self, method: str, t: Array) -> Array:
        """Return ``sf`` or ``cdf`` with a power tail intact.

        Some distributions compute a tail as 1 - x, and lose it below 1e-16. That would make an
        infinite mean look finite, so there the tail is continued in proportion to t * pdf(t).
        """
        if method not in self._far_anchors:
            return self.tail(method, t)
        anchor, ratio = self._far_anchors[method]
        far, found = t / anchor > 1, np.empty(len(t))
        found[far], found[~far] = ratio * self._weight(t[far]), self.tail(method, t[~far])
        return found


class Components:
    """One distribution for all components, or one each. Each distinct one is evaluated once."""

    def __init__(self, distributions: Any, n: int) -> None:
        several = isinstance(distributions, Iterable) and not isinstance(distributions, str)
        given = list(distributions) if several else [distributions]
        if len(given) not in (1, n):
            raise ValueError(f"distributions must be one, or a list of {n}, got {len(given)}")
        place = {key: i for i, key in enumerate(dict.fromkeys(map(id, given)))}
        self.distinct = [Component(d) for d in {id(d): d for d in given}.values()]
        #: For each row (n of them, or 1 if all are the same), its place in ``distinct``.
        self.index = np.array([place[id(d)] for d in given] if len(place) > 1 else [0])

    def each(self, function: Callable[[Component], Any]) -> Array:
        """Return ``function`` of each row's distribution."""
        return np.array([function(component) for component in self.distinct])[self.index]

    def chances(self, t: Array, tail: Callable[..., Array] = Component.tail) -> tuple[Array, Array]:
        """Return q and p at the times ``t``."""
        return self.each(lambda c: tail(c, "cdf", t)), self.each(lambda c: tail(c, "sf", t))

    def density(self, t: Array) -> Array:
        """Return the densities at the times ``t``."""
        return np.fmax(self.each(lambda c: c("pdf", t)), 0)

    def quantiles(self, u: Array) -> Array:
        """Return the lifetimes that the uniform numbers ``u`` (n, batch) stand for."""
        times = np.empty_like(u)
        for place, component in enumerate(self.distinct):
            rows = self.index == place if len(self.index) > 1 else slice(None)
            times[rows] = component("ppf", u[rows])
        return times
