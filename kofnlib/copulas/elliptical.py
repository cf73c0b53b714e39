"""The Gaussian and Student copulas."""

from itertools import product
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import betaln, gammaln, ndtr, ndtri, stdtr, stdtrit

from kofnlib._checks import Array, Values, numbers, real, within_limit
from kofnlib.copulas import orthants
from kofnlib.copulas.base import USE_SIMULATE, Copula
from kofnlib.engine.diagram import Diagram

MAX_N_WITHOUT_FACTOR = 10
MIN_DF = 0.1


def _correlation(rho: Any) -> float | Array:
    if np.ndim(numbers("rho", rho)) == 0:
        if not -1 < real("rho", rho) < 1:
            raise ValueError(
                f"rho must lie strictly between -1 and 1, got {rho}; "
                "its limits are kofnlib.Countermonotone() and kofnlib.Comonotone()"
            )
        return float(rho)
    matrix = numbers("rho", rho)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise ValueError(f"rho must be a number or a square matrix, got shape {matrix.shape}")
    if np.abs(matrix).max() > 1 + 1e-12 or np.abs(np.diag(matrix) - 1).max() > 1e-12:
        raise ValueError("rho must have 1 on its diagonal and correlations in (-1, 1) elsewhere")
    if np.abs(matrix - matrix.T).max() > 1e-12:
        raise ValueError("rho must be a symmetric matrix")
    if (least := np.linalg.eigvalsh(matrix)[0]) < 1e-12:
        raise ValueError(f"rho must be positive definite, got a smallest eigenvalue of {least:.3g}")
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1)
    matrix.flags.writeable = False
    return matrix


class _Elliptical(Copula):
    def __init__(self, rho: Any, df: float | None) -> None:
        self._rho, self._df = _correlation(rho), df
        off = np.unique(self._matrix(2)[~np.eye(self._default_dimension(), dtype=bool)])
        #: The correlation that all pairs share, if they do.
        self._common = float(off[0]) if len(off) == 1 else None

    @property
    def rho(self) -> Values:
        """The correlation, or the correlation matrix."""
        return self._rho

    def __repr__(self) -> str:
        df = "" if self._df is None else f", df={self._df}"
        return f"{type(self).__name__}(rho={np.asarray(self._rho).tolist()}{df})"

    def _matrix(self, dim: int) -> Array:
        if isinstance(self._rho, float):
            return np.where(np.eye(dim, dtype=bool), 1.0, self._rho)
        return self._rho

    def _margin(self, rows: Array) -> Copula:
        if isinstance(self._rho, float) or len(rows) < 2:
            return self
        return _Elliptical(self._rho[np.ix_(rows, rows)], self._df)

    def _associates(self, q: Array, p: Array) -> Array:
        """Normal variables are associated iff no correlation is negative (Pitt, 1982).

        Student's state i compares Z_i with x_i S, for an independent scale S. It moves all
        states the same way if the thresholds x_i have one sign.
        """
        unsure, negative = (q > 0) & (p > 0), np.less(self._rho, 0)
        opposed = (unsure & np.dot(negative, unsure)).any(axis=0)
        both_signs = (unsure & (q < p)).any(axis=0) & (unsure & (q > p)).any(axis=0)
        return ~opposed if self._df is None else ~opposed & ~both_signs

    def _default_dimension(self) -> int:
        return 2 if isinstance(self._rho, float) else len(self._rho)

    def _check_dimension(self, dim: int) -> None:
        if not isinstance(self._rho, float):
            if dim != len(self._rho):
                raise ValueError(
                    f"rho is a matrix of dimension {len(self._rho)}, got dimension {dim}"
                )
        elif self._rho * (dim - 1) <= -1:
            raise ValueError(
                f"a common rho must exceed {-1 / (dim - 1):.6g} in dimension {dim}, got {self._rho}"
            )

    def _quantile(self, u: Array, rest: Array) -> Array:
        tail = np.minimum(u, rest)
        if self._df is None:
            return np.where(u < rest, 1, -1) * ndtri(tail)
        df = self._df  # far out, where SciPy's inverse gives up, the tail is a pure power
        far = np.sqrt(df) * np.exp(-(np.log(tail * df) + betaln(df / 2, 0.5)) / df)
        size = np.where(far > 1e9 * df, far, np.abs(stdtrit(df, tail)))
        return np.where(u < rest, -1, 1) * np.where(tail > 0, np.minimum(size, 1e300), np.inf)

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        n, rho = diagram.n, self._common
        if n == 2 and rho is not None:
            return self._pair_mass(diagram, q, p, rho, works)
        if rho is not None and rho >= 0:
            return orthants.by_common_factor(diagram, self._quantile(q, p), rho, self._df, works)
        what = "n under unequal or negative correlations"
        within_limit(what, n, MAX_N_WITHOUT_FACTOR, USE_SIMULATE)
        return orthants.by_conditioning(
            diagram, self._quantile(q, p), self._matrix(n), self._df, works
        )

    def _pair_mass(self, diagram: Diagram, q: Array, p: Array, rho: float, works: bool) -> Array:
        """Add up the quadrants. Flipping a variable flips the sign of rho."""
        chance = np.array([np.broadcast_to(x, (2, x.shape[1])) for x in (q, p)])
        x, total = self._quantile(*chance), np.zeros(q.shape[1])
        for a, b in product((0, 1), repeat=2):
            if diagram.works(np.array([[a], [b]]))[0] == works:
                least = np.minimum(chance[a, 0], chance[b, 1])
                total += (least - np.minimum(chance[1 - a, 0], chance[1 - b, 1])).clip(0)
                signed = (-1) ** a * x[0], (-1) ** b * x[1], (-1) ** (a + b) * rho
                total += orthants.bivariate_excess(*signed, self._df)
        return total

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        df, dim, x = self._df, len(u), self._quantile(u, 1 - u)
        matrix = self._matrix(dim)
        if df is None:  # a variable that is independent of the others drops out, on an edge too
            x[(matrix != 0).sum(axis=1) == 1] = 0
        lower = np.linalg.cholesky(matrix)
        white, log_det = (
            solve_triangular(lower, x, lower=True, check_finite=False),
            np.log(np.diag(lower)).sum(),
        )
        if df is None:
            return ((x - white) * (x + white)).sum(axis=0) / 2 - log_det
        constant = gammaln(dim / 2) - betaln(df / 2, dim / 2)
        constant -= dim * (gammaln(0.5) - betaln(df / 2, 0.5)) + log_det
        joint = np.logaddexp(0, 2 * np.log(np.hypot.reduce(white, axis=0)) - np.log(df))
        single = np.logaddexp(0, 2 * np.log(np.abs(x)) - np.log(df)).sum(axis=0)
        return constant - (df + dim) / 2 * joint + (df + 1) / 2 * single

    def _draw(self, size: int, dim: int, rng: np.random.Generator) -> Array:
        z, rho = rng.standard_normal((dim, size)), self._common
        if rho is None:
            z = np.linalg.cholesky(self._matrix(dim)) @ z
        else:  # the square root of an equicorrelation matrix, in linear time
            mean = z.mean(axis=0)
            z = np.sqrt(1 - rho) * (z - mean) + np.sqrt(1 + (dim - 1) * rho) * mean
        if self._df is None:
            return ndtr(z)
        return stdtr(self._df, z / np.sqrt(rng.chisquare(self._df, size) / self._df))

    def _like_rho(self, values: Any) -> Values:
        return float(values) if isinstance(self._rho, float) else values

    def _tau(self) -> Values:
        return self._like_rho(2 / np.pi * np.arcsin(self._rho))

    def _tails(self) -> tuple[Values, Values]:
        df, rho = self._df, self._rho
        if df is None:
            tail = np.equal(rho, 1).astype(float)
        else:
            tail = 2 * stdtr(df + 1, -np.sqrt((df + 1) * (1 - rho) / (1 + rho)))
        return self._like_rho(tail), self._like_rho(tail)

    def _flip(self) -> Copula:
        return self


class Gaussian(_Elliptical):
    r"""The copula of a normal vector.

    .. math:: C(u) = \Phi_\rho(\Phi^{-1}(u_1), \dots, \Phi^{-1}(u_d))

    Parameters
    ----------
    rho : float or array_like
        The correlation of every pair, in (-1 / (d - 1), 1), or a correlation matrix.

    Notes
    -----
    From three dimensions on, a common factor is used only for one correlation >= 0. Otherwise
    ``cdf`` and a system's reliability use a fixed cubature rule, in at most 10 dimensions, and
    their error is absolute: below 1e-8 in three dimensions and 1e-4 above, for a matrix whose
    eigenvalues are at least 0.1. The density is not affected.

    Examples
    --------
    >>> round(Gaussian(0.5).cdf([0.5, 0.5]), 9)
    0.333333333
    """

    def __init__(self, rho: Any) -> None:
        super().__init__(rho, None)


class Student(_Elliptical):
    r"""The copula of a Student vector, with dependence in both tails.

    .. math:: C(u) = T_{\rho,\nu}(T_\nu^{-1}(u_1), \dots, T_\nu^{-1}(u_d))

    Parameters
    ----------
    rho : float or array_like
        As for `Gaussian`, whose note on accuracy applies here too.
    df : float
        The degrees of freedom :math:`\nu`, at least 0.1. Below 1, quantiles overflow for
        probabilities under :math:`10^{-300 \nu}`, and accuracy ends there.

    Examples
    --------
    >>> f"{Student(-0.5, 4).cdf([1e-12, 1e-12]):.3e}"
    '1.172e-14'
    """

    def __init__(self, rho: Any, df: float) -> None:
        if real("df", df) < MIN_DF:
            raise ValueError(f"df must be at least {MIN_DF}, got {df}")
        super().__init__(rho, float(df))

    @property
    def df(self) -> Values:
        """The degrees of freedom."""
        return self._df
