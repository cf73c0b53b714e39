"""The time at which a system fails. Each module builds on those before it.

- `times`: times that keep their digits next to a given point.
- `source`, `tails`, `audit`, `laws`, `components`: SciPy's distributions, checked and mended.
- `coupled`, `probabilities`, `curves`, `pointwise`: the system's tails, quantiles and density.
- `remainders`, `moments`, `expectation`, `importance`: integrals over time.
- `distribution`: the public class.
"""

from kofnlib.lifetime.distribution import Lifetime
from kofnlib.lifetime.importance import barlow_proschan

__all__ = ["Lifetime", "barlow_proschan"]
