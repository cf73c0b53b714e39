"""What an integral gathers past the last point at which its terms can be computed."""

import numpy as np

from kofnlib._checks import Array


def remainder(y: Array, log_weight: Array, log_mass: Array) -> tuple[float, float]:
    """Return ln of the integral of a weight over the mass that is left, and ln of its error.

    The arguments are given at three evenly spaced, rising ``y``. A weight exp(k y) and a mass
    exp(-a y) leave their last product times a / (a - k), or infinity if a <= k. The error is
    infinite if the three points cannot tell whether the integral converges.
    """
    step, terms = y[1] - y[0], log_weight + log_mass
    if terms[2] == -np.inf:
        return -np.inf, -np.inf
    if not np.isfinite(terms).all() or np.ptp(log_weight) < 1e-9:
        return terms[2], terms[2] + np.log(min(np.ptp(log_weight), 1))
    falls, decays = -np.diff(log_mass) / step, -np.diff(terms) / step
    noise = 3e-15 * (np.abs(log_weight).max() + np.abs(log_mass).max()) / step
    drift = decays[1] - decays[0]
    if not decays[1] > 30 * noise:
        # The terms do not fall. If they bend down, they may yet peak below the largest float.
        bends = drift > 30 * noise + 1e-3 / step
        peak = terms[2] + decays[1] ** 2 * step / (2 * drift) if bends else np.inf
        return np.inf, -np.inf if peak > 750 else np.inf
    value = terms[2] + np.log(falls[1] / decays[1])
    change = max(abs(falls[0] / decays[0] * decays[1] / falls[1] - 1) - noise / decays[1], 0)
    error = change * (1 + 1 / (decays[1] * step)) + 0.1 * noise / decays[1]
    return value, value + np.log(np.fmin(error, 1e3))
