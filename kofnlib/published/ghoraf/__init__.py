"""N. Ghoraf (2007): consecutive, r-consecutive and cyclic systems of kind F."""

from kofnlib.published.ghoraf import (
    arrangements,
    bounds,
    consecutive,
    cyclic,
    importance,
    limits,
    markov,
    r_consecutive,
    r_importance,
    r_limits,
    window_limits,
)
from kofnlib.published.ghoraf.tables import TABLES

__all__ = ["CLAIMS", "FIGURES", "TABLES"]

_MODULES = (
    consecutive,
    bounds,
    markov,
    importance,
    limits,
    window_limits,
    r_consecutive,
    arrangements,
    r_importance,
    r_limits,
    cyclic,
)
CLAIMS = [claim for module in _MODULES for claim in module.claim]
FIGURES: dict[str, str] = {}
