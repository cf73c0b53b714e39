"""No result depends on the width of NumPy's default integer, which is 32 bits in a browser."""

import json
import re
import sys
from fractions import Fraction
from functools import cache, partial
from math import exp, log, log1p, prod
from pathlib import Path

import numpy as np
import pytest
from oracle import close
from scipy import stats

import kofnlib as kn
from kofnlib.published import ledger
from kofnlib.review import claims

ROOT = Path(__file__).parents[1]
#: These keep the width of what they are given, or take the default.
MAKERS = {"array", "asarray", "arange", "zeros", "ones", "full", "eye", "indices", "where"}
#: These return places or counts, which have the width of a pointer.
FINDERS = {"argsort", "argwhere", "bincount", "flatnonzero", "nonzero", "searchsorted"}


def narrowed(found):
    if isinstance(found, tuple):
        return tuple(map(narrowed, found))
    if found.dtype != np.int64:
        return found
    short = found.astype(np.int32)
    return short if (short == found).all() else found


def is_wide(value):
    if isinstance(value, list | tuple):
        return any(map(is_wide, value))
    return value is np.int64 or getattr(value, "dtype", None) is np.dtype(np.int64)


def make(function, *args, **options):
    found = function(*args, **options)
    return found if is_wide([*args, *options.values()]) else narrowed(found)


class BrowserNumPy:
    """NumPy with default integers of 32 bits, and with no flag for underflow."""

    intp = np.int32

    def __getattr__(self, name):
        found = getattr(np, name)
        if name in FINDERS:
            return lambda *args, **options: narrowed(found(*args, **options))
        return partial(make, found) if name in MAKERS else found

    def unique(self, *args, **options):
        found = np.unique(*args, **options)
        return (found[0], *narrowed(found[1:])) if isinstance(found, tuple) else found

    def errstate(self, **options):
        return np.errstate(**options | {"under": "ignore"})


def short_len(items):
    if len(items) >= 2**31:
        raise OverflowError("Python int too large to convert to C ssize_t")
    return len(items)


def short_reduce(reduce, array, axis, dtype, *rest, **options):
    is_short = dtype is None and array.dtype in (np.int32, np.int8, bool)
    return reduce(array, axis, np.int32 if is_short else dtype, *rest, **options)


@pytest.fixture
def enter_browser(monkeypatch):
    """Return a function that gives the library a browser's integers, and empty caches."""

    def enter():
        for name, ufunc in (("umr_sum", np.add), ("umr_prod", np.multiply)):
            monkeypatch.setattr(np._core._methods, name, partial(short_reduce, ufunc.reduce))
        for module in [m for name, m in sys.modules.items() if name.startswith("kofnlib.")]:
            monkeypatch.setattr(module, "len", short_len, raising=False)
            for name, value in list(vars(module).items()):
                if value is np:
                    monkeypatch.setattr(module, name, BrowserNumPy())
                elif hasattr(value, "cache_clear"):
                    monkeypatch.setattr(module, name, cache(value.__wrapped__))

    return enter


@pytest.mark.parametrize(
    "name",
    [
        "ghoraf-theorem-2.4.2",
        "ghoraf-theorem-2.4.3",
        "ghoraf-remark-2.4.1",
        "megraoui-lemma-1",
        "megraoui-theorem-21-proof",
    ],
)
def test_claims_that_compute_in_integer_arrays_keep_their_verdicts(name, enter_browser):
    expected = claims.judge(ledger.CLAIMS[name])
    enter_browser()
    assert claims.judge(ledger.CLAIMS[name]) == expected


def grid(sides, **options):
    return kn.lattice((2, 2), sides, kind="F", **options)


def rarely_down():
    banks = kn.parallel(kn.parallel(4), kn.series(6))
    return banks.repairable([1e-90] * 4 + [1] * 6, 1, crews=2).mean_down_time()


def far_tail(n):
    return kn.k_out_of_n(20, n, kind="G").lifetime(stats.expon()).logsf(100.0)


CALLS = {
    "many blocks": lambda: grid((7, 7), r=3, circular=True).reliability(0.5),
    "long grid": lambda: grid((3, 10**10)).reliability(q=0.003),
    "long grid, repaired": lambda: grid((3, 10**10)).repairable(0.003, 1).availability(),
    "many strips": lambda: kn.bounds.strips(grid((10**10, 99), circular=True), q=1e-3, height=3),
    "far tail": lambda: far_tail(10**10),
    "first failure": lambda: kn.series(10**10).repairable(1e-10, 1).reliability(1.0),
    "underflow": rarely_down,
    "joined": lambda: (grid((4, 5)) & kn.window(3, 4, 20, kind="F")).reliability(0.7),
    "weights": lambda: kn.weighted([2**30] * 3 + [5], 2**31, kind="F").reliability(0.9),
    "sets of 40": lambda: kn.series(40).repairable(range(1, 41), 1).mean_time_to_failure(),
    "counts": lambda: kn.consecutive(3, 80, kind="F").survival_signature([0, 1] * 40)[30, 30],
    "all systems": lambda: len(kn.coherent_systems(5)),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_browser_gets_the_same_result(name, enter_browser):
    expected = CALLS[name]()
    enter_browser()
    assert CALLS[name]() == close(expected, 1e-12)


def test_a_grid_too_long_to_write_out_is_refused_in_words(enter_browser):
    enter_browser()
    with pytest.raises(ValueError, match="above the limit"):
        grid((10**10, 3)) & kn.series(3 * 10**10)


def test_n_may_pass_64_bits():
    n = 10**20
    assert kn.series(n).repairable(1 / n, 1).reliability(1.0) == close(exp(-1))
    two_of_n = kn.k_out_of_n(2, n, kind="F").repairable(1 / n, 5, crews=1)
    assert two_of_n.mean_time_to_failure() == close(2 + 5)
    exactly_20 = sum(log((n - i) / (i + 1)) - 100 for i in range(20)) + n * log1p(-exp(-100))
    assert far_tail(n) == close(exactly_20)


def test_a_batch_too_large_to_count_is_refused_for_its_size():
    chances = [np.full((10**5, *[1] * axes), 0.5) for axes in range(1, 5)]
    with pytest.raises(ValueError, match="above the limit"):
        kn.series(4).reliability(kn.Markov.from_run(chances))


@pytest.mark.parametrize("integer", [np.int32, np.int64])
def test_fractions_of_numpy_integers_stay_exact(integer):
    p = [Fraction(i, 31) for i in np.arange(1, 31, dtype=integer)]
    assert kn.series(30).reliability(p) == Fraction(prod(range(1, 31)), 31**30)
    line = kn.consecutive(2, 30, kind="F")
    assert kn.bounds.fu(line, Fraction(integer(9), 10)).lower == Fraction(99, 100) ** 29


def test_no_code_takes_integer_powers_of_a_default_range():
    """``10 ** np.arange(12)`` overflows silently. Use a float for a base, or give a dtype."""
    code = {path: path.read_text("utf-8") for path in ROOT.glob("kofnlib/**/*.py")}
    for path in ROOT.glob("chapters/*/*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        code[path] = "".join(x for c in cells if c["cell_type"] == "code" for x in c["source"])
    power = re.compile(r"(?<![\w.-])\d+ ?(\*\*|<<) ?np\.arange\((?!.*dtype)")
    assert [path.name for path, text in code.items() if power.search(text)] == []
