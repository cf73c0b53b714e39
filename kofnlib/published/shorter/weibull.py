"""The case study: a bridge in series with a block of three branches, with Weibull lifetimes."""

from fractions import Fraction
from functools import cache
from itertools import product
from math import log
from typing import Any

import numpy as np

import kofnlib as kn
from kofnlib.published.register import Register
from kofnlib.published.samples import states
from kofnlib.review.cases import Cases, equal, rising, true, write
from kofnlib.review.numbers import Sampled
from kofnlib.review.polynomials import identity, symbols
from kofnlib.review.tables import Table

claim = Register("weibull", __file__)
BRIDGE = kn.from_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}])
BRANCHES = kn.parallel(kn.series(2), kn.series(1), kn.series(1))
PARTS = {"system": kn.series(BRIDGE, BRANCHES), "block 1": BRIDGE, "block 2": BRANCHES}
#: The study simulates 100 lives, and looks at each on 100 times from 0 to 40.
RUNS, GRID = 100, np.linspace(0, 40, 100)
#: Sampling error is three standard errors, or the same coverage for a single draw.
ERRORS, TAIL = 3, 0.00135
#: A mean life is exact, or is that of the index into the grid, which the study's code averages.
MEANS = ("time", "index")


@cache
def life(part: str, shape: float, scale: Any = 5) -> kn.Lifetime:
    """Return the lifetime of a part; ``scale`` is one number, or a tuple of one a component."""
    from scipy import stats

    return PARTS[part].lifetime([stats.weibull_min(shape, scale=x) for x in np.atleast_1d(scale)])


def mean_index(lifetime: kn.Lifetime) -> Sampled:
    """Return the mean index of the last time of the grid at which the part works."""
    alive = lifetime.sf(GRID)
    mean = alive.sum()
    error = ERRORS * np.sqrt((alive @ (2 * np.arange(len(GRID)) + 1) - mean**2) / RUNS)
    return Sampled(mean, mean - error, mean + error)


def one_index(lifetime: kn.Lifetime, grid: Any, shift: int = 0) -> Sampled:
    """Return the mean and the likely range of one such index, plus ``shift``."""
    alive = lifetime.sf(grid)
    return Sampled(
        alive.sum() + shift,
        int((alive > 1 - TAIL).sum()) + shift,
        int((alive > TAIL).sum()) + shift,
    )


def _draw(part: str, index: Fraction) -> list[Any]:
    return [(index - 1) * Fraction(40, 99)]


TABLES = [
    Table(
        "weibull-table-states",
        "Whether each part works in the study's example states",
        ("part", "states"),
        {"works": "works"},
        lambda part, states: [Fraction(PARTS[part](list(map(int, states.split()))))],
        ("part", "states"),
    ),
    Table(
        "weibull-table-trajectories",
        "When two simulated systems are first seen failed, as an index into 20 times from 0 to 4",
        ("scale", "shape"),
        {"failure": "index"},
        lambda scale, shape: [
            one_index(life("system", float(shape), float(scale)), np.linspace(0, 4, 20), 1)
        ],
    ),
    Table(
        "weibull-table-draws",
        "One simulated life of each part, as an index into the grid (shape 15, scale 5)",
        ("part",),
        {"index": "index"},
        lambda part: [one_index(life(part, 15), GRID)],
        ("part",),
    ),
    Table(
        "weibull-table-days",
        "The same three lives, converted to days",
        ("part", "index"),
        {"days": "days"},
        _draw,
        ("part",),
    ),
    Table(
        "weibull-table-means",
        "The mean of 100 simulated lives, as an index into the grid (shape 15, scale 5)",
        ("part", "place"),
        {"as_index": "mean index"},
        lambda part, place: [mean_index(life(part, 15))],
        ("part", "place"),
        repeats={"as_time": "as_index"},
    ),
]


def _pivot_terms(x: Any) -> tuple[Any, Any]:
    """Return a and b: block 1 given that component 3 works, and given that it has failed."""
    x1, x2, _, x4, x5 = x[:5]
    a = (1 - (1 - x1) * (1 - x2)) * (1 - (1 - x4) * (1 - x5))
    b = 1 - (1 - x1 * x4) * (1 - x2 * x5)
    return a, b


@claim("structure-of-block-1")
def structure_of_block_1(near_miss: bool) -> Cases:
    for x in states(5):
        a, b = _pivot_terms(x)
        printed = x[2] * a + (b if near_miss else (1 - x[2]) * b)
        yield equal(printed, BRIDGE(x), x=x)


@claim("structure-of-block-2")
def structure_of_block_2(repaired: bool) -> Cases:
    for x6, x7, x8, x9 in states(4):
        if repaired:
            printed = 1 - (1 - x6 * x7) * (1 - x8) * (1 - x9)
        else:
            printed = (1 - (1 - x6 * x7)) * (1 - x8) * (1 - x9)
        yield equal(printed, BRANCHES([x6, x7, x8, x9]), x6=x6, x7=x7, x8=x8, x9=x9)


@claim("structure-of-the-system")
def structure_of_the_system(repaired: bool) -> Cases:
    x = symbols("x1:10")
    a, b = _pivot_terms(x)
    x3, (x6, x7, x8, x9) = x[2], x[5:]
    c = 1 - (1 - x6 * x7) * (1 - x8) * (1 - x9)
    printed = (x3 * a + (1 - x3) * b) * c if repaired else x3 * a + (1 - x3) * b * c
    yield identity(printed, PARTS["system"].reliability(x), x=x)


def _scales(*lasting: int) -> tuple[int, ...]:
    """Return the scale 10 for these components, and 2 for the others."""
    return tuple(10 if i in lasting else 2 for i in range(1, 10))


@claim("effect-of-the-scale")
def effect_of_the_scale(near_miss: bool) -> Cases:
    fifth, fifth_in_code = _scales(1, 5, 6, 7, 8, 9), _scales(1, 6, 7, 8, 9)
    sixth = _scales(1, 5, 8) if near_miss else _scales(1, 4, 8)
    times = np.arange(1.0, 36)
    for shape, worse, better in (
        (2, 5, 20),
        (5, 5, 20),
        (5, fifth, sixth),
        (5, fifth_in_code, sixth),
    ):
        low, high = (life("system", shape, scale).logsf(times) for scale in (worse, better))
        for t, below, above in zip(times, low, high, strict=True):
            yield true(
                below < above,
                "R(t) is not larger with the second scales",
                shape=shape,
                scales=(worse, better),
                t=t,
            )


@claim("effect-of-the-shape")
def effect_of_the_shape(near_miss: bool) -> Cases:
    small, large = life("system", 0.5 if near_miss else 0.1), life("system", 5)
    for t in (1, 2, 3, 4):
        yield rising(small.sf(t), large.sf(t), strictly=True, t=t, sides="R(t) at each shape")
    for t in (20, 25, 30, 35):
        yield rising(large.sf(t), 0.001, t=t, sides="R(t) at shape 5, and its ceiling")
        yield rising(0.05, small.sf(t), 0.15, t=t, sides="R(t) at the small shape, in its band")


@claim("average-hazard")
def average_hazard(near_miss: bool) -> Cases:
    times = np.arange(1, 101) / 10

    def h(shape: float, scale: float) -> Any:
        return -life("system", shape, scale).logsf(times) / times

    shapes = (2, 10, 15)
    climbs = np.array([np.diff(h(shape, 5)) for shape in shapes])
    for shape, climb in zip(shapes, climbs, strict=True):
        yield true((climb > 0).all(), "h does not rise at every step", shape=shape)
    yield rising(*climbs.sum(axis=1), strictly=True, sides="the whole rise of h at each shape")
    for t, by_shape in zip(times[:-1], climbs.T, strict=True):
        if t >= (1 if near_miss else 4.7):
            ordered = (np.diff(by_shape) > 0).all()
            yield true(ordered, "over the next step, h does not rise more at a larger shape", t=t)
    for scale in (2, 5):
        curve, where = h(0.1, scale), {"shape": 0.1, "scale": scale}
        yield true((np.diff(curve) < 0).all(), "h does not fall at every step", **where)
        at_2 = curve[times == 2].item()
        yield true(at_2 < curve[0] / 10, "h(2) is not below a tenth of h(0.1)", **where)


@claim("quantile-function")
def quantile_function(near_miss: bool) -> Cases:
    from scipy import stats

    for shape, scale, u in product((2, 0.1, 1, 15), (2, 5), (0.5, 0.1, 0.9)):
        law, power = stats.weibull_min(shape, scale=scale), shape if near_miss else 1 / shape
        where = {"shape": shape, "scale": scale, "u": u}
        yield equal(scale * (-log(1 - u)) ** power, law.ppf(u), 1e-12 * law.ppf(u), **where)
        yield equal(scale * (-log(u)) ** power, law.isf(u), 1e-12 * law.isf(u), **where)


@cache
def ratio(shape: float, mean_of: str = "time") -> float:
    """Return mu (1/mu_1 + 1/mu_2), which is at least 1 where the inequality holds."""
    lives = [life(part, shape) for part in PARTS]
    mu, mu_1, mu_2 = (x.mean() if mean_of == "time" else x.sf(GRID).sum() for x in lives)
    return float(mu * (1 / mu_1 + 1 / mu_2))


@claim("inequality-above-1")
def inequality_above_1(near_miss: bool) -> Cases:
    for shape, mean_of in product((2, 1.01, 1.5, 5, 15, 30, 60, 100), MEANS):
        least = 2 if near_miss else 1
        yield rising(least, ratio(shape, mean_of), shape=shape, means=mean_of)


@claim("inequality-at-0.1")
def inequality_at_0_1(near_miss: bool) -> Cases:
    shape = 0.9 if near_miss else 0.1
    for mean_of in MEANS:
        yield rising(ratio(shape, mean_of), 1, strictly=True, shape=shape, means=mean_of)


@claim("inequality-below-1")
def inequality_below_1(near_miss: bool) -> Cases:
    shapes = (0.1, 0.3, 0.5, 0.7, 0.9, 1)
    for mean_of in MEANS:
        holds_at = [shape for shape in shapes if ratio(shape, mean_of) >= 1]
        passed = not holds_at if near_miss else len(holds_at) < len(shapes)
        yield true(passed, f"the inequality holds at the shapes {write(holds_at)}", means=mean_of)
