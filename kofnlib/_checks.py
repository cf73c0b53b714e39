"""Turn what users pass into clean arrays, or into an error that names the cause."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kofnlib import _symbols

Array = NDArray[Any]
#: A float, a Fraction, or an array of either: the type follows the input's type and shape.
Values = Any
#: The most numbers that one call returns: 1.6 GB.
MAX_VALUES = 200_000_000
_NO_SYMBOLS = "; only reliability, unreliability and importance take symbols, without a copula"


def integer(name: str, value: Any, low: int = 1, high: int | None = None) -> int:
    """Return ``value`` as an int from ``low`` to ``high``."""
    allowed = (
        f"an integer of at least {low}" if high is None else f"an integer from {low} to {high}"
    )
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be {allowed}, got {value!r}")
    if int(value) < low or (high is not None and int(value) > high):
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return int(value)


def real(name: str, value: Any) -> float:
    """Return ``value`` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    if not np.isfinite(float(value)):
        raise ValueError(f"{name} must be a finite number, got {value}")
    return float(value)


def choice(name: str, value: Any, allowed: Collection[str]) -> str:
    """Return ``value`` if it is one of the ``allowed`` words."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, got {value!r}")
    return value


def labels(name: str, value: Any, n: int) -> list[int]:
    """Number one label for each component from 0, in the order of first appearance."""
    if not isinstance(value, Iterable) or isinstance(value, Mapping | Set):
        raise TypeError(f"{name} must be a list, with one label a component, got {value!r:.60}")
    listed, numbered = list(value), dict[Any, int]()
    if len(listed) != n:
        raise ValueError(f"{name} must have {n} labels, one a component, got {len(listed)}")
    try:
        return [numbered.setdefault(label, len(numbered)) for label in listed]
    except TypeError:
        raise TypeError(f"{name} must hold labels such as text, got {value!r:.60}") from None


def within_limit(what: str, size: float, limit: float, instead: str) -> None:
    """Refuse work past a size limit, and say what to do instead."""
    if size > limit:
        shown = f"{int(size):,}" if size < 1e15 else "more than 10^15"
        raise ValueError(f"{what} is {shown}, above the limit of {int(limit):,}; {instead}")


def _array(name: str, value: Any) -> Array:
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array, got ragged rows") from None


def _fraction(item: Any) -> Fraction:
    """Return it in Python's integers. A Fraction keeps those of NumPy, which overflow."""
    if not isinstance(item, Fraction):
        return Fraction(int(item))
    top, bottom = item.as_integer_ratio()
    return item if type(top) is type(bottom) is int else Fraction(int(top), int(bottom))


def numbers(name: str, value: Any, *, exact: bool = False) -> Array:
    """Return an array of floats without NaN; with ``exact``, Fractions stay Fractions."""
    array = _array(name, value)
    if array.dtype == object:
        items = array.ravel().tolist()
        kinds = set(map(type, items))
        if others := {kind for kind in kinds if not issubclass(kind, Real | Decimal)}:
            item = next(item for item in items if type(item) in others)
            hint = _NO_SYMBOLS * hasattr(item, "free_symbols")
            raise TypeError(f"{name} must hold real numbers, got {item!r}{hint}")
        if exact and Fraction in kinds and all(issubclass(k, Integral | Fraction) for k in kinds):
            return np.array(list(map(_fraction, items)), dtype=object).reshape(array.shape)
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {value!r:.60}")
    array = array.astype(float, copy=False)
    if array.size and np.isnan(array.min()):
        raise ValueError(f"{name} must hold real numbers, got NaN")
    return array


def _in_unit_interval(array: Array) -> bool:
    if array.dtype == object:  # comparing Fractions takes far longer than comparing integers
        return all(0 <= x.numerator <= x.denominator for x in array.flat)
    return bool(array.min() >= 0 and array.max() <= 1)


def probability(name: str, value: Any, *, exact: bool = False, symbols: bool = False) -> Array:
    """Return an array of numbers in [0, 1]; with ``symbols``, it may hold SymPy expressions."""
    if symbols:
        array = _array(name, value)
        if (found := _symbols.read(name, array)) is not None:
            return found
        value = array if array.dtype.kind in "biuf" else value  # so a long list is read once
    array = numbers(name, value, exact=exact)
    if array.size and not _in_unit_interval(array):
        worst = array.min() if array.min() < 0 else array.max()
        raise ValueError(f"{name} must lie in [0, 1], got {worst}")
    return array


def by_component(name: str, array: Array, n: int) -> tuple[Array, tuple[int, ...]]:
    """Return ``array`` as (n or 1, batch), and the shape that the batch came in."""
    array = np.atleast_1d(array)
    if array.shape[-1] not in (1, n):
        hint = f"for many values of identical components, pass {name}[:, None]"
        if array.size == n:
            hint = f"for one value a cell of a grid, pass {name}.ravel()"
        raise ValueError(
            f"the last axis of {name} must have length {n} (one value a component) or 1 "
            f"(identical components), got length {array.shape[-1]}; {hint}"
        )
    return array.reshape(-1, array.shape[-1]).T, array.shape[:-1]


def shaped(values: Array, shape: tuple[int, ...]) -> Values:
    """Give flat results the caller's shape; a lone result becomes a plain Python number."""
    return values.reshape(shape) if shape else values.reshape(1).tolist()[0]


@dataclass(frozen=True)
class Marginals:
    """Probabilities of failing (``q``) and working (``p``), each as (n or 1, batch).

    Both are kept, because ``1 - p`` loses the digits of a small ``q``.
    """

    q: Array
    p: Array
    shape: tuple[int, ...]

    def spread(self, n: int) -> tuple[Array, Array]:
        """Return ``q`` and ``p`` with one row for each of the n components."""
        size = (n, self.p.shape[1])
        return np.broadcast_to(self.q, size), np.broadcast_to(self.p, size)


def one_side(n: int, p: Any, q: Any, symbols: bool) -> tuple[Array, int, tuple[int, ...]]:
    """Return ``p`` or ``q`` as (n or 1, batch), its state (1 or 0), and the batch's shape."""
    if (p is None) == (q is None):
        raise TypeError("give exactly one of p (probability of working) and q (of failing)")
    name, value = ("p", p) if q is None else ("q", q)
    given, shape = by_component(name, probability(name, value, exact=True, symbols=symbols), n)
    return given, int(q is None), shape


def once_if_identical(rows: Array) -> Array:
    """Return one row in place of n equal rows of floats, which opens the faster ways."""
    alike = rows.dtype != object and (rows[-1] == rows[0]).all() and (rows == rows[0]).all()
    return rows[:1] if alike else rows


def both_once_if_identical(q: Array, p: Array) -> tuple[Array, Array]:
    """Do the same for ``q`` and ``p``. Near 1, unequal rows of one may be equal in the other."""
    short = once_if_identical(q), once_if_identical(p)
    return short if len(short[0]) == len(short[1]) else (q, p)


def states(value: Any) -> Array:
    """Return an array of 0 (failed) and 1 (working), at one byte each."""
    array = _array("states", value)
    if array.dtype.kind not in "biu":
        array = numbers("states", value)
    if (wrong := (array != 0) & (array != 1)).any():
        raise ValueError(f"states must be 0 (failed) or 1 (working), got {float(array[wrong][0])}")
    return array.astype(np.int8)


def flag(name: str, value: Any) -> bool:
    """Return ``value`` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def marginals(n: int, p: Any, q: Any, *, exact: bool = True, symbols: bool = False) -> Marginals:
    """Read the ``p`` or the ``q`` of a call."""
    given, _, shape = one_side(n, p, q, symbols)
    other = 1 - given
    if not exact:
        given, other = given.astype(float, copy=False), other.astype(float, copy=False)
    return Marginals(other, given, shape) if q is None else Marginals(given, other, shape)


def generator(random_state: Any) -> np.random.Generator:
    """Return a NumPy generator from a seed, a generator or None."""
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31, size=4)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise ValueError(
            f"random_state must be an integer from 0 or a NumPy generator, got {random_state!r}"
        ) from None


def sample_shape(size: Any, per_sample: int) -> tuple[int, ...]:
    """Read the ``size`` of a call that draws ``per_sample`` numbers for each sample."""
    sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(integer("size", item, 0) for item in sizes)
    total = np.prod(shape, dtype=float) * per_sample
    within_limit("the number of values to hold", total, MAX_VALUES, "draw several smaller samples")
    return shape
