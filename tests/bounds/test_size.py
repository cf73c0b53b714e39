"""Long lines and large batches: their values, their memory, their limits and their progress."""

import threading
import tracemalloc
from fractions import Fraction
from math import exp

import numpy as np
import oracle
import pytest
from oracle import close

import kofnlib as kn
from kofnlib import _progress, bounds
from kofnlib.bounds import _programs, _routes


def peak_of(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("bound", "system"),
    [
        (bounds.cai, kn.consecutive(3, 2000, kind="F")),
        (bounds.megraoui, kn.consecutive(1000, 2000, kind="G")),
        (bounds.series_parallel, kn.series(2000)),
        (bounds.orthant, kn.consecutive(3, 2000, kind="F")),
        (bounds.frechet, kn.consecutive(3, 2000, kind="F")),
        (bounds.miziula_g1, kn.consecutive(3, 2000, kind="F")),
        (bounds.sharp, kn.k_out_of_n(1990, 2000, kind="G")),
        (bounds.best_known, kn.k_out_of_n(1990, 2000, kind="G")),
        (bounds.esary_proschan, kn.consecutive(3, 16, kind="F")),
        (bounds.chung_erdos, kn.consecutive(3, 12, kind="G")),
    ],
)
def test_a_batch_of_identical_components_is_never_spread(bound, system):
    q = np.geomspace(1e-9, 0.9, 70_001)[:, None]
    found, peak = peak_of(lambda: np.array(bound(system, q=q)))
    assert peak < 50e6
    spread = np.array(bound(system, q=q[::7000].repeat(system.n, axis=1)))
    assert found[:, ::7000] == pytest.approx(spread, rel=1e-10, abs=1e-200)


def test_a_long_unequal_line_is_taken_in_stretches():
    q = np.random.default_rng(0).uniform(0, 0.02, (2, 70_000))
    runs = q[:, :-1] * q[:, 1:]
    upper = (1 - runs[:, 0]) * (1 - (1 - q[:, :-2]) * runs[:, 1:] / (1 - runs[:, :-1])).prod(axis=1)
    found = bounds.cai(kn.consecutive(2, 70_000, kind="F"), q=q)
    assert np.array(found) == close(np.array([(1 - runs).prod(axis=1), upper]))


def test_a_billion_components_keep_their_digits():
    assert bounds.series_parallel(kn.series(10**9), q=1e-9).lower == close(exp(-1 - 0.5e-9), 1e-12)
    assert bounds.cai(kn.consecutive(1, 10**9, kind="F"), q=1e-17) == close((1 - 1e-8,) * 2, 1e-14)
    assert bounds.sharp(kn.k_out_of_n(10, 10**9, kind="F"), q=1e-9) == close((0.9, 1))


def test_the_laws_of_a_long_line_take_little_memory(monkeypatch):
    system, p = kn.series(600), np.random.default_rng(0).uniform(0.999, 1, 600)
    (worst, _), peak = peak_of(lambda: bounds.sharp_laws(system, p))
    assert peak < 5e6 and worst.probabilities @ worst.states == close(p)
    monkeypatch.setattr(_routes, "MAX_VALUES", 100)
    with pytest.raises(ValueError, match="entries in a joint law is 110, above"):
        bounds.sharp_laws(kn.series(10), 0.95)


@pytest.mark.parametrize(
    "call",
    [
        "sharp(consecutive(3, 10, kind='F'), np.full((10**4, 1), 0.5), assume='positive')",
        "sharp(consecutive(3, 1000, kind='F'), np.full((10**5, 1), 0.5))",
        "best_known(consecutive(3, 1000, kind='F'), np.full((10**5, 1), 0.5))",
        "frechet(k_out_of_n(10**5, 10**7, kind='F'), 0.5)",
        "inclusion_exclusion(parallel(19), np.full((3 * 10**6, 1), 0.5), order=19)",
        "series_parallel(series(10**9), Fraction(9, 10))",
        "cai(consecutive(3, 10**9, kind='F'), Fraction(9, 10))",
        "fu(consecutive(90, 20_000, kind='F'), Fraction(1, 10**300))",
        "orthant(consecutive(3, 3000, kind='F'), [Fraction(1, 10**4000)] * 3000)",
        "megraoui(consecutive(1000, 2000, kind='G'), [Fraction(1, 10**400)] * 2000)",
    ],
)
def test_hours_of_work_are_refused_at_once(call):
    with pytest.raises(ValueError, match="above the limit of .*; pass"):
        eval(f"bounds.{call}", {**vars(kn), "np": np, "Fraction": Fraction})


@pytest.fixture
def drawn(monkeypatch):
    """A terminal on which every call counts as long. It holds the names of the lines drawn."""
    names = []
    monkeypatch.setattr(_progress, "QUIET", 0.0)
    monkeypatch.setattr(_progress, "_watched", lambda: True)
    monkeypatch.setattr(_progress, "_draw", lambda task, *_: names.append(task.what))
    return names


def test_the_line_moves_while_a_program_is_solved(drawn, monkeypatch):
    solve, moved, threads = _programs._solve, threading.Event(), threading.active_count()

    def slow_solve(*args, **rows):
        monkeypatch.setattr(_progress, "_draw", lambda *_: moved.set())
        assert moved.wait(30)
        return solve(*args, **rows)

    monkeypatch.setattr(_programs, "_solve", slow_solve)
    assert bounds.sharp(kn.consecutive(2, 3, kind="F"), 0.5) == pytest.approx((0.5, 1))
    assert "bounds.sharp" in drawn and threading.active_count() == threads


def test_without_threads_the_line_comes_before_the_solve(drawn, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr(_progress, "tick", lambda: None)
    bounds.sharp_laws(kn.series(3), 0.5)
    assert drawn == ["bounds.sharp_laws"]


def test_arrangements_are_compared_across_blocks():
    """The best line for k = 2 is known: the weakest, the best, the third weakest, and so on."""
    system, p = kn.consecutive(2, 9, kind="F"), np.linspace(0.1, 0.9, 9)
    (order, best), peak = peak_of(lambda: kn.best_arrangement(system, p))
    assert (1, 9, 3, 7, 5, 6, 4, 8, 2) in (order, order[::-1]) and peak < 5e6
    assert best == close(oracle.reliability(oracle.consecutive(2, "F"), p[np.array(order) - 1]))


def test_a_poor_placing_does_not_hide_the_best():
    system = kn.from_paths([{1}], 3)
    assert kn.best_arrangement(system, q=[0.9, 1e-30, 1e-20]).order[0] == 2
    assert kn.best_arrangement(system, q=[0.9, 1e-20, 1e-30]).order[0] == 3
