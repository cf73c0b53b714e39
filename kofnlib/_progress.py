"""Show that a long call is moving, and stop one that would take hours.

A loop of known length runs through `steps`. Work of unknown length, such as an
adaptive integral, runs inside `working`. These nest, and one bar stands for them all.
"""

import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from math import inf
from time import monotonic, perf_counter, process_time
from typing import Any, TypeVar

T = TypeVar("T")

#: Seconds before the bar appears, and before the pace of a loop is trusted.
QUIET, TRIAL = 3.0, 5.0
MAX_SECONDS = 2 * 3600


def _idle() -> float:
    """A clock that runs only while the process does not, as after Ctrl-Z or in a debugger."""
    has_clock = sys.platform != "emscripten"  # in a browser, process_time stands still
    return perf_counter() - process_time() if has_clock else 0.0


@dataclass(eq=False)
class _Task:
    what: str
    #: How many turns it has, if that is known, and how many are over.
    total: int | None = None
    done: int = 0
    #: Whether the turns cost about the same, so that the first ones tell how long all will take.
    even: bool = True
    start: float = field(default_factory=lambda: monotonic())
    idle: float = field(default_factory=_idle)
    bar: Any = None


class _Running(threading.local):
    """The tasks under way in this thread, the outermost first."""

    def __init__(self) -> None:
        self.tasks: list[_Task] = []
        self.last_look = 0.0


_running = _Running()
_drawing = threading.Lock()


def _watched() -> bool:
    """Whether the output goes to a terminal or a notebook, and not to a file or a pipe."""
    in_notebook = "ipykernel" in sys.modules or "pyodide_kernel" in sys.modules
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def _draw(task: _Task, share: float, seconds: float) -> None:
    from tqdm import tqdm

    if sys.platform == "emscripten":
        tqdm.monitor_interval = 0  # or it warns that it cannot start a thread
    if share < 0.005:
        text = f"{task.what}: working, {seconds:.0f} s so far"
    else:
        left = f", about {seconds / share - seconds:,.0f} s to go" if task.even else ""
        text = f"{task.what}: {share:.0%} in {seconds:.0f} s{left}"
    with _drawing:
        if task.bar is None:
            # With no size given, tqdm writes nothing to a terminal that does not report its own.
            task.bar = tqdm(desc=text, bar_format="{desc}", leave=False, ncols=79, nrows=20)
        else:
            task.bar.set_description_str(text)


def tick() -> None:
    """Bring the display up to date, and refuse a loop that is too slow ever to be waited for."""
    now, tasks = monotonic(), _running.tasks
    if not tasks or now - tasks[0].start < QUIET or abs(now - _running.last_look) < 0.5:
        return
    _running.last_look, share, idle = now, 0.0, _idle()
    for task in reversed(tasks):
        share = 0.0 if task.total is None else (task.done + share) / task.total
        seconds = now - task.start - max(idle - task.idle, 0)
        # The turn under way counts as over, so the forecast errs on the short side.
        forecast = seconds * (task.total or 0) / (task.done + 1)
        if task.even and seconds > TRIAL and forecast > MAX_SECONDS:
            raise ValueError(
                f"at its present pace {tasks[0].what} would take {forecast / 3600:,.1f} hours, "
                f"above the limit of {MAX_SECONDS // 3600}; "
                "pass fewer values at a time, or use a smaller system"
            )
    if _watched():
        _draw(tasks[0], share, now - tasks[0].start)


@contextmanager
def working(what: str, total: int | None = None, even: bool = True) -> Iterator[_Task]:
    """Mark work named ``what``. Its time is shown whenever a loop inside it turns."""
    task, tasks = _Task(what, total, even=even), _running.tasks
    tasks.append(task)
    try:
        tick()
        yield task
    finally:
        # A loop inside it can outlast an error, if the traceback holds it. It ends here too.
        if task in tasks:
            del tasks[tasks.index(task) :]
        if task.bar is not None:
            task.bar.close()


def _keep_ticking(tasks: list[_Task], over: threading.Event) -> None:
    _running.tasks = tasks
    while not over.wait(0.5):
        with suppress(ValueError):  # the working thread refuses at its own next tick
            tick()


@contextmanager
def unattended(seconds: float) -> Iterator[None]:
    """Inside `working`, keep the line alive through about ``seconds`` in which no loop may turn.

    A thread does it. A long wait is also shown before it starts, since Pyodide has no threads
    and arithmetic on long integers lets none run.
    """
    tasks, over = _running.tasks, threading.Event()
    ticker = threading.Thread(target=_keep_ticking, args=(tasks, over), daemon=True)
    if _watched() and seconds > QUIET:
        _draw(tasks[0], tasks[0].done / (tasks[0].total or inf), monotonic() - tasks[0].start)
    if _watched() and seconds > QUIET / 10:
        with suppress(RuntimeError):
            ticker.start()
    try:
        yield
    finally:
        over.set()
        if ticker.is_alive():
            ticker.join()


def _counted(items: Iterable[T], what: str, total: int, even: bool) -> Iterator[T]:
    with working(what, total, even) as task:
        for item in items:
            yield item
            task.done += 1
            tick()


def steps(
    items: Iterable[T], what: str, total: int | None = None, even: bool = True
) -> Iterable[T]:
    """Go through ``items``, which are ``total`` in number if they have no length.

    Turns that differ much in cost are not ``even``, and give no ground for a refusal.
    Put the call straight in a ``for`` statement or inside `working`, so that an error ends it.
    """
    if total is None:
        items = items if isinstance(items, Sequence) else list(items)
        total = len(items)
    if total > 1:
        return _counted(items, what, total, even)
    tick()
    return items
