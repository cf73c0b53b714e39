"""Long calls show progress, and endless ones stop. The clock is a fake, so nothing is timed."""

import os
import subprocess
import sys
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy import stats

import kofnlib as kn
from kofnlib import _progress
from kofnlib._progress import steps, working

LINE = kn.consecutive(3, 1000, kind="F")
UNEQUAL = np.linspace(0.9, 0.99, 1000)
#: Each look at the clock finds it a second later.
SLOW_CALL = """
import itertools, kofnlib as kn
kn._progress.monotonic = itertools.count().__next__
print(kn.consecutive(3, 20_000, kind="F").simulate(0.5, size=10).size)
"""
SHOWN = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}


@pytest.fixture
def drawn(monkeypatch):
    """What is drawn, if each look at the clock finds it a second later."""
    found = []
    monkeypatch.setattr(_progress, "monotonic", count().__next__)
    monkeypatch.setattr(_progress, "_watched", lambda: True)
    monkeypatch.setattr(_progress, "_draw", lambda task, share, _: found.append((task.what, share)))
    return found


def test_nested_loops_make_one_rising_share(drawn):
    for _ in steps(range(4), "outer"):
        for _ in steps("abcde", "inner"):
            pass
    names, shares = zip(*drawn, strict=True)
    assert set(names) == {"outer"} and list(shares) == sorted(shares)
    assert pytest.approx(2 / 4 + 1 / 20) in shares and shares[-1] == 1


def test_a_loop_of_hours_is_refused_after_its_first_turns(drawn):
    turns = []
    with pytest.raises(ValueError, match=r"the mean would take 2\d\.\d hours, above the limit"):  # noqa: SIM117
        with working("the mean"):
            for turn in steps(range(90_000), "the sweep"):
                turns.append(turn)
    assert len(turns) < 10 and not _progress._running.tasks


def test_an_uneven_loop_is_not_judged_by_its_first_turns(drawn):
    assert sum(1 for _ in steps(range(10_000), "the sweep", even=False)) == 10_000


def test_a_pause_is_not_taken_for_work(monkeypatch):
    clock = [0]
    monkeypatch.setattr(_progress, "monotonic", lambda: clock[0])
    monkeypatch.setattr(_progress, "perf_counter", lambda: clock[0])
    for turn in steps(range(1000), "the sweep"):
        clock[0] += 10**5 * (turn == 3)
    assert turn == 999


def test_a_kept_traceback_keeps_no_task():
    with pytest.raises(TypeError) as kept:
        kn.series(3).lifetime([stats.expon(), "no distribution", stats.expon(2)])
    assert kept.traceback and not _progress._running.tasks


def test_an_error_ends_the_tasks(drawn):
    with pytest.raises(ValueError, match="divides by the unreliability"):
        LINE.importance(np.ones((3000, 1)), measure="criticality")
    assert not _progress._running.tasks


@pytest.mark.parametrize(
    "call",
    [
        lambda: LINE.reliability(np.tile(UNEQUAL, (500, 1))),
        lambda: kn.consecutive(3, 5000, kind="F").reliability(Fraction(1, 2)),
        lambda: LINE.reliability(kn.Markov(UNEQUAL, UNEQUAL, 0.5)),
        lambda: LINE.reliability(UNEQUAL, copula=kn.Clayton(1)),
        lambda: kn.consecutive(50, 10**9, kind="F").reliability(0.5),
        lambda: LINE.importance(np.tile(UNEQUAL, (200, 1))),
        lambda: LINE.simulate(0.9, size=200),
        lambda: kn.series(*[LINE] * 3),
        lambda: LINE.failure_time(UNEQUAL),
        lambda: kn.consecutive(3, 200, kind="F").signature(),
        lambda: kn.parallel(3).lifetime(stats.expon()).mean(),
        lambda: kn.parallel(3).lifetime(stats.expon()).ppf(0.5),
        lambda: kn.Frank(2).cdf(np.full((10**5, 2), 0.5)),
        lambda: kn.Independence().rvs(4 * 10**6),
    ],
)
def test_every_long_loop_reports(call, drawn, monkeypatch):
    monkeypatch.setattr(_progress, "MAX_SECONDS", np.inf)
    call()
    assert len(drawn) >= 2 and not _progress._running.tasks


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_it_and_a_pipe_does_not():
    command = [sys.executable, "-c", SLOW_CALL]
    piped = subprocess.run(command, env=SHOWN, capture_output=True, check=True)
    assert (piped.stdout, piped.stderr) == (b"10\n", b"")
    screen, terminal = os.openpty()
    subprocess.run(command, env=SHOWN, stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.set_blocking(screen, False)
    assert b"50% in" in os.read(screen, 2**16)
    os.close(screen), os.close(terminal)


def test_a_notebook_shows_it():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SLOW_CALL)])
    NotebookClient(notebook).execute(env=SHOWN)
    assert "50% in" in "".join(output.text for output in notebook.cells[0].outputs)


def test_a_browser_shows_the_line_with_no_thread_and_no_warning(monkeypatch, recwarn):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    monkeypatch.setattr("tqdm.tqdm.monitor", None)
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 10)
    monkeypatch.setattr(_progress, "sys", SimpleNamespace(platform="emscripten"))
    with working("a call") as task:
        _progress._draw(task, 0.5, 4)
    assert task.bar is not None and not recwarn.list
