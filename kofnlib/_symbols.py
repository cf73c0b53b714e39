"""Probabilities given as SymPy symbols. SymPy is imported only once a caller has passed one."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_SYMBOLS = 100


def _from_sympy(item: Any) -> bool:
    return type(item).__module__.startswith("sympy.") or hasattr(item, "free_symbols")


def present(array: NDArray[Any]) -> bool:
    """Whether the array holds anything of SymPy's."""
    return array.dtype == object and any(map(_from_sympy, array.flat))


def _in_a_ring(array: NDArray[Any]) -> Any:
    """Return the ring of the items, if they are SymPy's sparse polynomials already."""
    return next((item.ring for item in array.flat if hasattr(item, "ring")), None)


def read(name: str, array: NDArray[Any]) -> NDArray[Any] | None:
    """Return probabilities as SymPy expressions, or None if they are all plain numbers."""
    if not present(array) or all(isinstance(item, Real) for item in array.flat):
        return None
    if ring := _in_a_ring(array):
        return np.asarray(np.frompyfunc(ring, 1, 1)(array[None]))[0, ...]
    import sympy

    found = np.empty(array.shape, dtype=object)
    for place, item in np.ndenumerate(array):
        if not isinstance(item, Real | sympy.Expr) or not getattr(item, "is_commutative", True):
            raise TypeError(f"{name} must hold real numbers or SymPy expressions, got {item!r:.60}")
        found[place] = x = sympy.sympify(int(item) if type(item) is bool else item, strict=True)
        if x.has(sympy.nan) or x.is_real is False or x.is_negative or (x - 1).is_positive:
            raise ValueError(f"{name} must lie in [0, 1], got {item}")
    if (count := len({x for x in found.flat if x.free_symbols})) > MAX_SYMBOLS:
        raise ValueError(
            f"{name} has {count:,} different symbolic values, above the limit of {MAX_SYMBOLS}; "
            "use one symbol for identical components, or pass numbers"
        )
    return found


def polynomials(array: NDArray[Any]) -> tuple[NDArray[Any], Callable[[Any], Any]]:
    """Return expressions as sparse polynomials, which multiply fast, and the way back."""
    if _in_a_ring(array):
        return array, lambda found: found
    import sympy

    ring, items = sympy.sring(array.ravel().tolist())
    back = np.frompyfunc(lambda polynomial: ring(polynomial).as_expr(), 1, 1)
    return np.array(items, dtype=object).reshape(array.shape), back
