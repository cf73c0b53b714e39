"""Times that keep their digits next to a given point.

Floats near 1e9 are 1e-7 apart, and a gamma lifetime of shape 0.01 that starts there has most of
its mass before the next one. So a time is held as an origin and an offset, which are not added.
"""

from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array


class Times(NamedTuple):
    """The times ``origin + offset``, as flat arrays."""

    origin: Array
    offset: Array
    #: ln |offset|, which goes on where the offset overflows or underflows.
    log_size: Array

    @classmethod
    def at(cls, t: Any) -> "Times":
        """Return the floats ``t`` as times."""
        t = np.array(t, dtype=float, ndmin=1, copy=None)
        return cls(t, np.zeros(len(t)), np.full(len(t), -np.inf))

    @classmethod
    def away(cls, origin: Any, sign: Any, log_size: Any) -> "Times":
        """Return the times ``origin + sign * exp(log_size)``."""
        parts = np.broadcast_arrays(origin, sign * np.exp(log_size), log_size)
        return cls(*(np.array(x, dtype=float).ravel() for x in parts))

    @property
    def value(self) -> Array:
        """The nearest floats."""
        return self.origin + self.offset

    @property
    def rounding(self) -> Array:
        """What `value` leaves out; the least float, if the offset has underflowed."""
        underflowed = (self.offset == 0) & (self.log_size > -np.inf)
        lost = (self.origin - self.value) + self.offset
        return np.where(underflowed, np.copysign(5e-324, self.offset), lost)

    @property
    def is_extreme(self) -> Array:
        """Where the time itself is too large or too small for a float."""
        tiny = (self.log_size < -690) & (self.origin == 0)
        return np.isfinite(self.log_size) & ((self.log_size > 690) | tiny)

    def take(self, chosen: Any) -> "Times":
        """Return some of the times."""
        return Times(self.origin[chosen], self.offset[chosen], self.log_size[chosen])

    def mirrored(self) -> "Times":
        """Return -t."""
        return Times(-self.origin, -self.offset, self.log_size)

    def log_gap(self, end: float) -> Array:
        """Return ln(end - t), or -inf from the finite ``end`` on."""
        gap = np.log(np.maximum((end - self.origin) - self.offset, 0))
        return np.where((self.origin == end) & np.signbit(self.offset), self.log_size, gap)


class Frames(NamedTuple):
    """Stretches of time, in each of which t = origin + sign * exp(y), for y up to ``top``."""

    origin: Array
    sign: Array
    top: Array

    @classmethod
    def around(cls, anchors: Any) -> "Frames":
        """Cover the span of the ``anchors``, measuring each time from the nearest finite one."""
        points = np.unique(anchors)
        top = np.log(np.diff(points)) - np.log(2)
        origin, sign = np.append(points[:-1], points[1:]), np.repeat([1.0, -1.0], len(top))
        finite = np.isfinite(origin)
        return cls(origin[finite], sign[finite], np.tile(top, 2)[finite])

    def times(self, frame: Array, y: Array) -> Times:
        """Return the times at each row of ``y``, in the frame that has that row's number."""
        return Times.away(self.origin[frame, None], self.sign[frame, None], y)
