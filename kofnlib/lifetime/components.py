"""The lifetime distributions of the components, behind one interface."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import steps, working
from kofnlib.lifetime.laws import Law, from_logs
from kofnlib.lifetime.source import Source
from kofnlib.lifetime.times import Times

_EXPECTED = "a continuous SciPy distribution, such as scipy.stats.expon(scale=2)"


class Part(Protocol):
    """What a system needs of a component. The `Curves` of another system will do."""

    low: float
    high: float

    @property
    def anchors(self) -> set[float]:
        """The times next to which it may have detail at any scale."""

    @property
    def accuracy(self) -> float:
        """The relative accuracy of its probabilities."""

    @property
    def blur(self) -> float:
        """About the largest mass between two times that it cannot tell apart."""

    @property
    def log_scale(self) -> float:
        """The logarithm of its unit of time."""

    def chances(self, t: Times) -> Array:
        """Return q, p, and their slack: the logarithm of a bound on their error, if in doubt."""

    def logs(self, t: Times) -> Array:
        """Return ln q, ln p, and their slack."""

    def log_density(self, t: Times) -> Array:
        """Return ln f and its slack."""

    def log_rate(self, t: Times, works: bool) -> Array:
        """Return the logarithm of f / p if it ``works``, and else of f / q."""


@lru_cache(maxsize=256)
def _family(name: str, shapes: tuple[float, ...], named: tuple[tuple[str, float], ...]) -> Law:
    from scipy import stats

    name = "vonmises_line" if name == "vonmises" else name  # one turn of the circle
    return Law(Source(getattr(stats, name), shapes, named))


def _standardised(distribution: Any) -> tuple[Law, float, float]:
    """Split off the location and the scale, where they can be told."""
    from scipy import stats

    family: Any = getattr(distribution, "dist", distribution)
    if isinstance(family, stats.rv_continuous) and type(family).cdf is stats.rv_continuous.cdf:
        args = [float(x) for x in getattr(distribution, "args", ())]
        named = {key: float(x) for key, x in getattr(distribution, "kwds", {}).items()}
        named.update(zip(("loc", "scale"), args[family.numargs :], strict=False))
        loc, scale = named.pop("loc", 0.0), named.pop("scale", 1.0)
        shapes = tuple(args[: family.numargs])
        usual: Any = getattr(stats, str(family.name), None)
        if type(usual) is type(family) and (usual.a, usual.b) == (family.a, family.b):
            return _family(family.name, shapes, tuple(named.items())), loc, scale
        return Law(Source(family, shapes, named)), loc, scale
    kind, inner = type(distribution).__name__, getattr(distribution, "_dist", None)
    if kind == "Normal" and hasattr(distribution, "sigma"):
        return _family("norm", (), ()), float(distribution.mu), float(distribution.sigma)
    if kind == "ShiftedScaledDistribution" and inner is not None and distribution.scale > 0:
        return Law(Source(inner)), float(distribution.loc), float(distribution.scale)
    return Law(Source(distribution)), 0.0, 1.0


def _check(distribution: Any) -> None:
    discrete = any("discrete" in cls.__name__.lower() for cls in type(distribution).__mro__)
    if discrete or not all(hasattr(distribution, name) for name in ("cdf", "pdf", "support")):
        raise TypeError(f"distributions must each be {_EXPECTED}, got {distribution!r:.80}")
    try:
        ends = np.array(distribution.support(), dtype=float)
    except TypeError:
        raise TypeError(f"distributions must each be {_EXPECTED}, with its parameters") from None
    if ends.shape != (2,) or np.isnan(ends).any():
        raise ValueError(
            "distributions must each have valid, scalar parameters, got one whose support is "
            f"{ends.tolist()}; for unequal components, pass a list of distributions"
        )


class Component:
    """One SciPy distribution."""

    accuracy = 0.0

    def __init__(self, distribution: Any) -> None:
        _check(distribution)
        self._law, self._loc, self._scale = _standardised(distribution)
        self.low, self.high = (self._loc + self._scale * z for z in (self._law.low, self._law.high))
        self.log_scale = float(np.log(self._scale))

    @property
    def anchors(self) -> set[float]:
        centre = self._law.quartiles[1] if self.blur > 1e-13 else 0.0
        inner = min(max(self._loc + self._scale * float(centre), self.low), self.high)
        return {self.low, inner, self.high}

    @property
    def blur(self) -> float:
        return self._law.blur

    def _reduced(self, t: Times) -> Times:
        """Return (t - loc) / scale."""
        plain, shift = t.log_size == -np.inf, t.origin - self._loc
        origin, offset = np.where(plain, 0.0, shift / self._scale), np.where(plain, shift, t.offset)
        log_size = np.where(plain, np.log(np.abs(shift)), t.log_size) - self.log_scale
        for end, reduced in ((self.low, self._law.low), (self.high, self._law.high)):
            at_end = t.origin == end
            origin[at_end], offset[at_end & plain], log_size[at_end & plain] = reduced, 0, -np.inf
        lost = np.abs(t.log_size) > 690
        scaled = np.where(
            lost & ~plain, np.copysign(np.exp(log_size), offset), offset / self._scale
        )
        return Times(origin, scaled, log_size)

    def chances(self, t: Times) -> Array:
        return self._law.chances(self._reduced(t))

    def logs(self, t: Times) -> Array:
        return self._law.logs(self._reduced(t))

    def log_density(self, t: Times) -> Array:
        return self._law.log_density(self._reduced(t)) - self.log_scale

    def log_rate(self, t: Times, works: bool) -> Array:
        return self._law.log_rate(self._reduced(t), works) - self.log_scale


class Mixture:
    """A mixture, read through its parts: each may have a peak that nothing else betrays."""

    accuracy = 0.0

    def __init__(self, distribution: Any) -> None:
        weights = np.asarray(distribution.weights, dtype=float)
        self._parts = [_part(d) for d, w in zip(distribution.components, weights, strict=True) if w]
        self._log_weights = np.log(weights[weights > 0])[:, None]
        self.low, self.high = min(c.low for c in self._parts), max(c.high for c in self._parts)
        self.log_scale = min(c.log_scale for c in self._parts)

    @property
    def anchors(self) -> set[float]:
        return set().union(*(c.anchors for c in self._parts))

    @property
    def blur(self) -> float:
        return max(c.blur for c in self._parts)

    def chances(self, t: Times) -> Array:
        return from_logs(self.logs(t))

    def logs(self, t: Times) -> Array:
        terms = np.array([c.logs(t) for c in self._parts]) + self._log_weights[:, None]
        return np.minimum(np.logaddexp.reduce(terms), 0)

    def log_density(self, t: Times) -> Array:
        return np.logaddexp.reduce(
            [c.log_density(t) for c in self._parts] + self._log_weights[:, None]
        )

    def log_rate(self, t: Times, works: bool) -> Array:
        logs = np.array([c.logs(t)[int(works)] for c in self._parts])
        shares = logs - logs.max(axis=0) + self._log_weights
        shares -= np.logaddexp.reduce(shares)
        terms = shares + [c.log_rate(t, works) for c in self._parts]
        found = np.logaddexp.reduce(np.where(shares > -np.inf, terms, -np.inf))
        return np.where(logs.max(axis=0) > -np.inf, found, np.inf)


def _part(distribution: Any) -> Part:
    if hasattr(distribution, "_curves"):  # the lifetime of a system
        return distribution._curves
    mixed = type(distribution).__name__ == "Mixture" and hasattr(distribution, "weights")
    return Mixture(distribution) if mixed else Component(distribution)


class Components:
    """One distribution for all components, or one each. Each distinct one is evaluated once."""

    def __init__(self, distributions: Any, n: int) -> None:
        several = isinstance(distributions, Iterable) and not isinstance(distributions, str)
        given = list(distributions) if several else [distributions]
        if len(given) not in (1, n):
            raise ValueError(f"distributions must be one, or a list of {n}, got {len(given)}")
        self._given = list({id(d): d for d in given}.values())
        with working("the components"):
            self.distinct = [_part(d) for d in steps(self._given, "the components")]
        place = {id(d): i for i, d in enumerate(self._given)}
        #: For each row (n of them, or 1 if all are the same), its place in ``distinct``.
        self.index = np.array([place[id(d)] for d in given] if len(place) > 1 else [0])

    def each(self, function: Callable[[Part], Any]) -> Array:
        """Return ``function`` of each row's distribution, as (n or 1, ...) or (k, n or 1, ...)."""
        found = np.array([function(c) for c in steps(self.distinct, "the components", even=False)])
        return found[self.index] if found.ndim < 3 else found.swapaxes(0, 1)[:, self.index]

    @property
    def given(self) -> list[Any]:
        """The distribution of each row."""
        return [self._given[place] for place in self.index]

    def quantiles(self, u: Array) -> Array:
        """Return the lifetimes that the uniform numbers ``u`` (n, batch) stand for."""
        times = np.empty_like(u)
        for place, d in steps(enumerate(self._given), "the components", len(self._given), False):
            rows = self.index == place if len(self.index) > 1 else slice(None)
            times[rows] = Source(d)("ppf", u[rows].ravel()).reshape(-1, u.shape[1])
        if np.isnan(times).any():
            raise ValueError("SciPy cannot compute the quantiles of a component; use ppf instead")
        return times
