"""SciPy's distributions, old and new, behind one call that neither warns nor fails."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np

from kofnlib._checks import Array
from kofnlib._progress import tick, working

#: SciPy's newer distribution classes name some methods differently.
_OTHER_NAME = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
#: Common families whose two tails SciPy computes well at every argument. All but Weibull's need
#: shapes that are not huge.
_SOUND = {"chi2", "erlang", "expon", "gamma", "gompertz", "lognorm", "lomax", "norm", "weibull_min"}
#: Families whose density is a slow integral, and the logarithm below which it is of no use.
_COSTLY = {"levy_stable": -23.0, "studentized_range": -45.0}


def _leaves_out(family: type, method: str) -> bool:
    """Whether a class leaves a method to SciPy's generic numerics."""
    owners = [c.__name__ for c in family.__mro__ if {method, "_" + method} & vars(c).keys()]
    return owners == ["rv_continuous"]


class Source:
    """The methods of a ``distribution``, called with the given shapes."""

    def __init__(self, distribution: Any, args: Any = (), kwds: Any = ()) -> None:
        self._distribution, self._args, self._kwds = distribution, args, dict(kwds)
        self.low, self.high = map(float, distribution.support(*args, **self._kwds))
        family = type(getattr(distribution, "dist", distribution))
        name = family.__name__.removesuffix("_gen") if family.__module__[:6] == "scipy." else ""
        modest = name == "weibull_min" or max([0, *args, *self._kwds.values()]) <= 1e4
        #: Whether its tails can be used without an audit.
        self.sound = name in _SOUND and modest and not hasattr(distribution, "dist")
        self.floor = _COSTLY.get(name)
        # SciPy takes a finite difference of the cdf if a class defines no density.
        self.density_slack = np.log(3e-11) if _leaves_out(family, "pdf") else -np.inf
        #: Whether its tails are only integrals of its density, which know no more than ours.
        self.only_density = _leaves_out(family, "cdf")
        #: Whether both the cdf and the density were written outside SciPy.
        self.is_users = not (name or self.only_density or _leaves_out(family, "pdf"))
        #: How many values of each method take a fraction of a second.
        self._pace: dict[str, int] = defaultdict(lambda: 64)

    def method(self, name: str) -> Callable[..., Any] | None:
        """Return a method, if the distribution has it under either name."""
        other = getattr(self._distribution, _OTHER_NAME.get(name, name), None)
        return getattr(self._distribution, name, other)

    def _attempt(self, method: Callable[..., Any], z: Array) -> Array:
        try:
            return np.array(method(z, *self._args, **self._kwds), dtype=float).reshape(z.shape)
        except (ArithmeticError, ValueError, RuntimeError):
            tick()
            if len(z) == 1:
                return np.full(1, np.nan)
            return np.concatenate([self._attempt(method, half) for half in np.array_split(z, 2)])

    def _unchecked_tail(self, name: str, z: Array) -> Array:
        """Call a sound family's own formula. SciPy's checks around it take ten times as long."""
        found = getattr(self._distribution, "_" + name)(z, *self._args, **self._kwds)
        found[z <= self.low], found[z >= self.high] = name == "sf", name == "cdf"
        return found

    def __call__(self, name: str, z: Array) -> Array:
        """Return the values of a method, with NaN in place of an error."""
        if self.sound and name in ("cdf", "sf"):
            return self._unchecked_tail(name, z)
        method, found = self.method(name), np.full(len(z), np.nan)
        if method is None or not len(z):
            return np.log(self(name[3:], z)) if name.startswith("log") else found
        if self.sound:
            return self._attempt(method, z)
        with warnings.catch_warnings(action="ignore"), working("SciPy", len(z), False) as task:
            while task.done < len(z):
                part, start = slice(task.done, task.done + self._pace[name]), monotonic()
                found[part] = self._attempt(method, z[part])
                task.done += len(z[part])
                if (seconds := monotonic() - start) > 0.5 or task.done < len(z):
                    self._pace[name] = min(2**16, 1 + int(0.3 * len(z[part]) / (seconds + 1e-6)))
                tick()
        return found

    def log_tail(self, upper: bool, x: Array) -> Array:
        """Return ln sf(x), or ln cdf(-x) for the lower tail; NaN where it has no digits."""
        name, z = ("sf", x) if upper else ("cdf", -x)
        found = np.log(value := self(name, z))
        if (small := (value < 1e-300) & (value >= 0)).any():
            log = self("log" + name, z[small])
            kept = np.isfinite(log) & ((log != found[small]) | (log > -710))
            if self.sound and not kept.all():  # even the logarithm may overflow
                kept |= (log == -np.inf) & ~(self("logpdf", z[small]) > -np.inf)
            found[small] = np.where(kept, log, np.nan)
        return np.where(found <= 0, found, np.nan)

    def has_mass_past(self, upper: bool, x: float, at_most: float = 0.9) -> bool:
        """Whether the tail at x is more than rounding, and no failed integral."""
        tail = np.exp(self.log_tail(upper, np.array([x]))[0])
        return not self.only_density and bool(1e-10 < tail < at_most)
