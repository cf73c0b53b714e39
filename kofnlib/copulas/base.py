"""What all copulas share. A family supplies a few private hooks behind these methods.

Hooks take arrays of shape (dimension, batch), and run with NumPy's warnings off: they pass
through infinities on purpose at the edges of the cube.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from kofnlib import _checks as check
from kofnlib._checks import Array, Values
from kofnlib._progress import steps
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram, at_least_failed, chunks

MAX_MIXTURE_NODES = 20_000_000
USE_SIMULATE = "System.simulate gives a seeded Monte Carlo estimate with a confidence interval"


class TailDependence(NamedTuple):
    """The lower and the upper tail coefficient of a pair."""

    lower: Values
    upper: Values


class Copula(ABC):
    """The joint law of variables that are each uniform on [0, 1].

    ``cdf`` and ``pdf`` are right to a relative 1e-6 for arguments from 1e-12 to 1 - 1e-12.
    The reliability and the unreliability of a system under a copula are right to a relative 1e-8
    (Student: 1e-7). An elliptical copula in four or more dimensions whose correlations are
    unequal or negative gives these and ``cdf`` to a relative 1e-3: see `Gaussian`.
    """

    @abstractmethod
    def _check_dimension(self, dim: int) -> None:
        """Raise ValueError if the copula does not exist in this dimension."""

    @abstractmethod
    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        """Return the mass of a terminal when component i fails iff U_i <= q_i."""

    @abstractmethod
    def _log_pdf(self, u: Array, log_u: Array) -> Array: ...

    @abstractmethod
    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def _tau(self) -> Values: ...

    @abstractmethod
    def _tails(self) -> tuple[Values, Values]: ...

    def _cdf(self, u: Array) -> Array:
        return self._mass(at_least_failed(len(u), len(u)), u, 1 - u, works=False)

    def _pdf(self, u: Array) -> Array:
        return np.exp(self._log_pdf(u, np.log(u)))

    def _operations(self, diagram: Diagram, rows: int) -> float:
        """Estimate the work of one probability: by default, an integral of some 300 sweeps."""
        return sweep.operations(diagram, rows, 300) + 300 * 40 * rows

    def _slope(self, diagram: Diagram, q: Array, p: Array, rate: Array) -> Array | None:
        """Return the sum of rate_i dQ/dq_i and its error, or None to leave it to differences.

        A component whose q is 0 or 1 must have a rate of 0.
        """
        return None

    def _flip(self) -> "Copula":
        return Survival(self)

    def _margin(self, rows: Array) -> "Copula | None":
        """Return the copula of some of the variables, if it is known."""
        return None

    def _associates(self, q: Array, p: Array) -> Array | bool:
        """Whether a theorem makes the components' states associated, for each item of the batch."""
        return False

    def _default_dimension(self) -> int:
        return 2

    def _accuracy(self, dim: int) -> float:
        """Return the relative accuracy of `_mass`, for a system of ``dim`` components."""
        return 1e-8

    def _sample(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        with np.errstate(all="ignore"):
            return np.clip(self._draw(size, dim, rng).T, 0, 1 - 2.0**-53)

    def _pointwise(self, u: Any, function: Callable[[Array], Array]) -> Values:
        points = check.probability("u", u)
        if points.ndim == 0 or points.shape[-1] < 2:
            raise ValueError(
                "the last axis of u sets the dimension and must have length 2 or more, "
                f"got shape {points.shape}"
            )
        self._check_dimension(points.shape[-1])
        rows = points.reshape(-1, points.shape[-1])
        found = np.empty(len(rows))
        with np.errstate(all="ignore"):
            for part in steps(chunks(len(rows), 2**14 // rows.shape[1]), "the copula"):
                found[part] = function(rows[part].T.copy())
        return check.shaped(found, points.shape[:-1])

    def cdf(self, u: Any) -> Values:
        r"""Return the distribution function.

        .. math:: C(u) = P(U_1 \le u_1, \dots, U_d \le u_d)

        Parameters
        ----------
        u : array_like
            Points of the unit cube. The last axis sets the dimension.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import kofnlib as kn
        >>> round(kn.Frank(80).cdf([0.5, 0.5]), 12)
        0.491335660243
        """
        return self._pointwise(u, lambda x: np.fmin(self._cdf(x), x.min(axis=0)))

    def pdf(self, u: Any) -> Values:
        r"""Return the density.

        .. math:: c(u) = \partial^d C(u) / \partial u_1 \cdots \partial u_d

        Parameters
        ----------
        u : array_like
            As for `cdf`. On an edge of the cube the result is the limit from inside, and at a
            corner where no limit exists it is 0.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import kofnlib as kn
        >>> round(kn.Frank(-2.5).pdf([1, 0]), 10)
        2.7235637246
        """
        return self._pointwise(u, lambda x: np.fmax(self._pdf(x), 0))

    def rvs(self, size: Any = 1, dim: int | None = None, random_state: Any = None) -> Array:
        r"""Draw points :math:`U \sim C`.

        Parameters
        ----------
        size : int or tuple of int, default 1
        dim : int, optional
            The dimension: by default 2, or that of the correlation matrix.
        random_state : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray
            Of shape ``(*size, dim)``.

        Examples
        --------
        >>> import kofnlib as kn
        >>> kn.Gumbel(2).rvs(5, dim=3, random_state=0).shape
        (5, 3)
        """
        dim = self._default_dimension() if dim is None else check.integer("dim", dim, 2)
        self._check_dimension(dim)
        shape = check.sample_shape(size, dim)
        found, rng = np.empty((prod(shape), dim)), check.generator(random_state)
        for part in steps(chunks(len(found), 2**21 // dim), "rvs"):
            found[part] = self._sample(part.stop - part.start, dim, rng)
        return found.reshape(*shape, dim)

    def tau(self) -> Values:
        r"""Return Kendall's tau of a pair.

        .. math:: \tau = 4 \, E[C(U_1, U_2)] - 1

        Returns
        -------
        float
            Or a matrix, for a correlation matrix.

        Examples
        --------
        >>> import kofnlib as kn
        >>> kn.Clayton(2).tau()
        0.5
        """
        return self._tau()

    def tail_dependence(self) -> TailDependence:
        r"""Return the lower and the upper tail coefficient of a pair.

        .. math::
            \lambda_L = \lim_{u \to 0} \frac{C(u, u)}{u}, \qquad
            \lambda_U = 2 - \lim_{u \to 1} \frac{1 - C(u, u)}{1 - u}

        Returns
        -------
        lower, upper : float
            Or matrices, for a correlation matrix.

        Examples
        --------
        >>> import kofnlib as kn
        >>> kn.Clayton(1).tail_dependence()
        TailDependence(lower=0.5, upper=0.0)
        """
        return TailDependence(*self._tails())

    def survival(self) -> "Copula":
        r"""Return the copula of :math:`1 - U`.

        .. math:: \hat C(u) = P(U_1 \ge 1 - u_1, \dots, U_d \ge 1 - u_d)

        In a system, ``c.survival()`` makes ``c`` couple the probabilities of working.

        Returns
        -------
        Copula

        Examples
        --------
        >>> import kofnlib as kn
        >>> kn.Clayton(1).survival().tail_dependence()
        TailDependence(lower=0.0, upper=0.5)
        """
        return self._flip()


@dataclass(frozen=True, repr=False)
class Survival(Copula):
    """The copula of 1 - U. A system under it is the dual system under the original."""

    original: Copula

    def __repr__(self) -> str:
        return f"{self.original!r}.survival()"

    def _check_dimension(self, dim: int) -> None:
        self.original._check_dimension(dim)

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        return self.original._mass(diagram.dual(), p, q, not works)

    def _operations(self, diagram: Diagram, rows: int) -> float:
        return self.original._operations(diagram, rows)

    def _accuracy(self, dim: int) -> float:
        return self.original._accuracy(dim)

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        return self.original._log_pdf(1 - u, np.log1p(-u))

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        return 1 - self.original._draw(size, dim, rng)

    def _tau(self) -> Values:
        return self.original._tau()

    def _tails(self) -> tuple[Values, Values]:
        return self.original._tails()[::-1]

    def _flip(self) -> Copula:
        return self.original

    def _margin(self, rows: Array) -> Copula | None:
        margin = self.original._margin(rows)
        return None if margin is None else Survival(margin)

    def _associates(self, q: Array, p: Array) -> Array | bool:
        return self.original._associates(p, q)


def checked_copula(copula: Any, n: int) -> Copula | None:
    """Return ``copula`` if it can couple n components."""
    if copula is not None:
        if not isinstance(copula, Copula):
            raise TypeError(
                f"copula must be a Copula, such as kofnlib.Clayton(1.0), got {copula!r}"
            )
        copula._check_dimension(n)
    return copula


def terminal_mass(
    diagram: Diagram, q: Array, p: Array, copula: Copula | None, works: bool
) -> Array:
    """Return the reliability or unreliability, from ``q`` and ``p`` of shape (n or 1, batch)."""
    if copula is None or diagram.n == 1 or not q.size:
        return sweep.mass(diagram, sweep.stack(q, p), works)
    q, p = check.both_once_if_identical(q, p)
    found, each = np.empty(q.shape[1]), copula._operations(diagram, len(q))
    sweep.check_work(each * len(found))
    with np.errstate(all="ignore"):
        for part in steps(chunks(len(found), min(2**11, int(1e9 / each))), "the sweep"):
            found[part] = copula._mass(diagram, q[:, part], p[:, part], works)
    return np.clip(found, 0, 1)


def conditional_mass(
    diagram: Diagram, rows: int, count: int, given: Callable[[slice], Array], works: bool
) -> Array:
    """Sweep ``count`` sets of conditional weights, which ``given`` makes a slice at a time."""
    if rows > 1:
        nodes = rows * diagram.width
        check.within_limit("n * width under a copula", nodes, MAX_MIXTURE_NODES, USE_SIMULATE)
    found = np.empty(count)
    for part in steps(chunks(count, min(2**19 // rows, 2**14)), "the sweep"):
        found[part] = sweep.mass(diagram, given(part), works)
    return found
