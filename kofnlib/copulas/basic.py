"""Independence, and the two Fréchet copulas between which every other lies."""

from dataclasses import dataclass

import numpy as np

from kofnlib._checks import Array
from kofnlib.copulas.base import Copula
from kofnlib.engine import sweep
from kofnlib.engine.diagram import Diagram


def lower_frechet(u: Array) -> Array:
    """Return max(u + v - 1, 0) without rounding the sum first."""
    return np.maximum(u.min(axis=0) - (1 - u.max(axis=0)), 0)


class _Symmetric(Copula):
    """A copula without a parameter that is its own survival copula."""

    def _check_dimension(self, dim: int) -> None:
        pass

    def _operations(self, diagram: Diagram, rows: int) -> float:
        return sweep.operations(diagram, rows, 1024) / 1024

    def _flip(self) -> Copula:
        return self

    def _margin(self, rows: Array) -> Copula:
        return self

    def _associates(self, q: Array, p: Array) -> bool:
        return not isinstance(self, Countermonotone)

    def _tails(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        raise ValueError(f"{self!r} has no density: its mass lies on a line; use cdf or rvs")


@dataclass(frozen=True)
class Independence(_Symmetric):
    r"""The copula of independent variables.

    .. math:: C(u) = \prod_i u_i

    Examples
    --------
    >>> Independence().cdf([0.5, 0.5])
    0.25
    """

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        return sweep.mass(diagram, sweep.stack(q, p), works)

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        return np.zeros(u.shape[1])

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        return rng.random((dim, size))

    def _tau(self) -> float:
        return 0.0


@dataclass(frozen=True)
class Comonotone(_Symmetric):
    r"""The upper Fréchet copula: one uniform variable drives all. It has no density.

    .. math:: C(u) = \min_i u_i

    Examples
    --------
    >>> Comonotone().cdf([0.3, 0.5, 0.9])
    0.3
    """

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        return diagram.failure_time(p) if works else diagram.dual().failure_time(q)

    def _operations(self, diagram: Diagram, rows: int) -> float:
        return 1 if rows == 1 else 3 * diagram.nodes

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        return rng.random((1, size)).repeat(dim, axis=0)

    def _tau(self) -> float:
        return 1.0

    def _tails(self) -> tuple[float, float]:
        return 1.0, 1.0


@dataclass(frozen=True)
class Countermonotone(_Symmetric):
    r"""The lower Fréchet copula, of U and 1 - U. It is bivariate, and has no density.

    .. math:: C(u, v) = \max(u + v - 1, 0)

    Examples
    --------
    >>> Countermonotone().cdf([0.5, 0.75])
    0.25
    """

    def _check_dimension(self, dim: int) -> None:
        if dim > 2:
            raise ValueError(f"{self!r} is a copula in dimension 2 only, got dimension {dim}")

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        q, p = (np.broadcast_to(x, (2, x.shape[1])) for x in (q, p))
        overlap = q.min(axis=0) - p.min(axis=0)
        masses = [
            overlap.clip(0),
            np.minimum(q[0], p[1]),
            np.minimum(p[0], q[1]),
            (-overlap).clip(0),
        ]
        counted = diagram.works(np.array([[0, 0, 1, 1], [0, 1, 0, 1]])) == works
        return np.array(masses)[counted].sum(axis=0)

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        u = rng.random(size)
        return np.array([u, 1 - u])[:dim]

    def _tau(self) -> float:
        return -1.0
