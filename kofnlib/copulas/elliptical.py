"""The Gaussian and Student copulas."""

import warnings
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath as mp
import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import ndtr, stdtr

from kofnlib._checks import Array, Values, numbers, real, within_limit
from kofnlib.copulas import factor, matrices, orthants
from kofnlib.copulas.base import USE_SIMULATE, Copula
from kofnlib.copulas.univariate import NORMAL_DF, Levels, log_density, log_peak, quantile
from kofnlib.engine.diagram import Diagram

MAX_N_WITHOUT_FACTOR = 10
#: The largest matrix that is ever factored with extra digits.
MAX_PRECISE_DIMENSION = 100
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


def _cholesky(matrix: Array) -> Array:
    """Factor a correlation matrix, with extra digits if it is nearly singular."""
    if (least := np.linalg.eigvalsh(matrix)[0]) < 1e-6:
        if len(matrix) <= MAX_PRECISE_DIMENSION:
            with mp.workdps(40):
                return np.array(mp.cholesky(mp.matrix(matrix.tolist())).tolist(), dtype=float)
        warnings.warn(
            f"rho is nearly singular, with a smallest eigenvalue of {least:.1e}, so the density "
            f"may be off by a relative {1e-12 / least:.0e}",
            RuntimeWarning,
            stacklevel=2,
        )
    return np.linalg.cholesky(matrix)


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

    def _key(self) -> tuple[Any, ...]:
        return self._df, *np.ravel(self._rho).tolist()

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, _Elliptical) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Build a copy afresh, so that its matrix is read-only too."""
        _Elliptical.__init__(self, state["_rho"], state["_df"])

    def _matrix(self, dim: int) -> Array:
        if isinstance(self._rho, float):
            return np.where(np.eye(dim, dtype=bool), 1.0, self._rho)
        return self._rho

    def _margin(self, rows: Array) -> Copula:
        if isinstance(self._rho, float) or len(rows) < 2:
            return self
        return _Elliptical(self._rho[np.ix_(rows, rows)], self._df)

    def _associates(self, q: Array, p: Array) -> Array:
        """Normal variables are associated iff no correlation is negative.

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

    @property
    def _felt_df(self) -> float | None:
        """The degrees of freedom, or None if the probabilities are those of a normal law."""
        return None if self._df is None or self._df > NORMAL_DF else self._df

    def _needs_matrix(self, dim: int) -> bool:
        """Whether there is neither a lone pair nor a common factor."""
        return dim > 2 and (self._common is None or self._common < 0)

    def _accuracy(self, dim: int) -> float:
        if self._needs_matrix(dim) and dim > matrices.MAX_N_BY_QUADRATURE:
            return matrices.RTOL
        return 1e-8 if self._df is None else 1e-7

    def _small_matrix(self, dim: int) -> Array:
        what = "n under unequal or negative correlations"
        within_limit(what, dim, MAX_N_WITHOUT_FACTOR, USE_SIMULATE)
        return self._matrix(dim)

    def _operations(self, diagram: Diagram, rows: int) -> float:
        if self._needs_matrix(diagram.n):
            self._small_matrix(diagram.n)
            return matrices.operations(diagram)
        scales = 1 if self._df is None or self._common == 0 or diagram.n == 2 else 100
        return scales * super()._operations(diagram, rows)

    def _mass(self, diagram: Diagram, q: Array, p: Array, works: bool) -> Array:
        n, df = diagram.n, self._felt_df
        if self._needs_matrix(n):
            return matrices.mass(diagram, quantile(q, p, df), self._small_matrix(n), df, works)
        assert self._common is not None
        if n == 2:
            return orthants.by_quadrants(diagram, q, p, self._common, df, works)
        return factor.by_common_factor(diagram, quantile(q, p, df), self._common, df, works)

    def _slope(self, diagram: Diagram, q: Array, p: Array, rate: Array) -> Array | None:
        if not self._needs_matrix(diagram.n):
            return None
        df, matrix = self._felt_df, self._small_matrix(diagram.n)
        return matrices.slope(diagram, quantile(q, p, df), rate, matrix, df)

    @cached_property
    def _lower(self) -> Array:
        return _cholesky(np.asarray(self._rho))

    def _form(self, x: Array) -> tuple[Array, float]:
        """Return x' inverse(rho) x, and half the log determinant of rho."""
        dim, rho = len(x), self._common
        if rho is None:
            white = solve_triangular(self._lower, x, lower=True, check_finite=False)
            return (white**2).sum(axis=0), np.log(np.diag(self._lower)).sum()
        across, along = 1 - rho, float(1 + (dim - 1) * Fraction(rho))  # the eigenvalues
        mean = x.mean(axis=0)
        form = ((x - mean) ** 2).sum(axis=0) / across + dim * mean**2 / along
        return form, ((dim - 1) * np.log(across) + np.log(along)) / 2

    def _independent(self, dim: int) -> Array:
        """Return which variables have no correlation with any other."""
        if isinstance(self._rho, float):
            return np.full(dim, self._rho == 0)
        return np.asarray(np.count_nonzero(self._rho, axis=1) == 1)

    def _log_pdf(self, u: Array, log_u: Array) -> Array:
        df, dim, levels = self._df, len(u), quantile(u, 1 - u, self._df)
        if df is None:
            x = levels.floats()
            x[self._independent(dim)] = 0  # such a variable drops out, on an edge too
            form, log_det = self._form(x)
            return ((x**2).sum(axis=0) - form) / 2 - log_det
        unit = levels.log_size.max(axis=0).clip(0)
        form, log_det = self._form(levels.floats(-unit))
        radius = Levels.of(np.sqrt(form), unit)
        joint = log_peak(df, dim) - log_det - (df + dim) / 2 * radius.log_growth(df)
        return joint - log_density(levels, df).sum(axis=0)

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
    ``cdf`` and a system's reliability are sums of orthant probabilities, in at most 10 dimensions.
    Three dimensions keep the usual accuracy of a `Copula`, and an absolute 1e-8. Above, the sum is
    sampled at fixed points until its estimated error is below both a relative 1e-3 and an absolute
    1e-4, however small it is, down to 1e-280. If that fails, as it can with a nearly singular
    matrix, a ``RuntimeWarning`` gives the estimate. A sampled result is the same at every call,
    but may jump by its error as the arguments move. The density is not affected.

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
        The degrees of freedom :math:`\nu`, at least 0.1.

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
