"""The ledger in a notebook: a source's tables and claims, beside what you compute."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kofnlib._display import Shown, Written
from kofnlib.published import ledger
from kofnlib.review import cards, render, tables
from kofnlib.review import claims as _claims

__all__ = ["claims", "inputs", "table", "values", "verdicts"]


def _entry(entries: dict[str, Any], name: str) -> Any:
    if name not in entries:
        raise ValueError(
            f"the ledger has no such entry as {name!r}; ids look like {next(iter(entries))!r}"
        )
    return entries[name]


def inputs(name: str) -> pd.DataFrame:
    """Return the inputs of the rows of a printed table.

    Parameters
    ----------
    name : str
        The table's id in the ledger.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> inputs("megraoui-table-1")["t"].tolist()[:2]
    [0.001, 0.008]
    """
    entry = _entry(ledger.TABLES, name)
    frame = pd.DataFrame(tables.load(entry, ledger.DATA)[1])
    for column in set(entry.inputs) - set(entry.words):
        frame[column] = frame[column].astype(np.int64 if (frame[column] % 1 == 0).all() else float)
    return frame


def table(name: str, *computed: Sequence[Any]) -> object:
    """Show a printed table beside computed values, with a verdict on each cell.

    Parameters
    ----------
    name : str
        The table's id in the ledger.
    *computed : array_like
        Your values for each column, in order. Without them, the ledger's own are used.

    Returns
    -------
    object
        It displays as a table in a notebook.

    Examples
    --------
    >>> table("megraoui-table-2")
    megraoui-table-2: 24 match
    """
    entry = _entry(ledger.TABLES, name)
    shape, columns = (len(entry.columns), len(inputs(name))), [list(x) for x in computed]
    if len(columns) == shape[0] + len(entry.repeats):  # the file's last columns are not judged
        columns = columns[: shape[0]]
    if columns and (len(columns) != shape[0] or {len(x) for x in columns} != {shape[1]}):
        raise ValueError(
            f"{name} needs {shape[0]} columns ({', '.join(entry.columns)}) of {shape[1]} values, "
            f"got lengths {[np.size(x) for x in columns]}"
        )
    judged = ledger.judge_table(name, values=dict(zip(entry.columns, columns, strict=False)))
    warning = "<p><strong>These values or verdicts differ from the ledger's.</strong></p>"
    html = warning * bool(judged.problems) + render.table(judged, ledger.name(name))
    return Shown(html, f"{name}: {render.tally(cell.verdict for cell in judged.cells)}")


def claims(source: str, *names: str) -> object:
    """Run statements of a source, and show each in full with its verdict.

    Parameters
    ----------
    source : str
        The first word of their ids, such as ``"megraoui"``.
    *names : str
        The rest of each id.

    Returns
    -------
    object
        It displays as one card a claim in a notebook: the true statement, then the printed one
        if that differs, then a fold with the range, the control and the code.

    Examples
    --------
    >>> claims("megraoui", "theorem-1", "remark-3")
    megraoui-theorem-1: holds
    megraoui-remark-3: corrected
    """
    return _judged(cards.claim, source, names)


def verdicts(source: str, *names: str) -> object:
    """Run statements of a source, and show each verdict on one line.

    Parameters
    ----------
    source : str
        The first word of their ids, such as ``"ghoraf"``.
    *names : str
        The rest of each id.

    Returns
    -------
    object
        It displays as one line a claim in a notebook. A click opens all that `claims` shows.

    Examples
    --------
    >>> verdicts("ghoraf", "theorem-1.2.1")
    ghoraf-theorem-1.2.1: holds
    """
    return _judged(cards.verdict, source, names)


def _judged(card: Callable[..., str], source: str, names: Sequence[str]) -> Written:
    outcomes = [_claims.judge(_entry(ledger.CLAIMS, f"{source}-{name}")) for name in names]
    text = "\n".join(f"{outcome.claim.id}: {outcome.verdict}" for outcome in outcomes)
    shown = (card(o, ledger.FINDINGS.get(o.finding or "")) for o in outcomes)
    return Written(cards.join(shown), text)


def values(columns: Mapping[str, Iterable[Any]], digits: str = ".6g") -> object:
    """Show columns of your own as a whole table, with no row hidden.

    Parameters
    ----------
    columns : mapping
        The heading and the values of each column.
    digits : str, default ".6g"
        The format of floats.

    Returns
    -------
    object
        It displays as a table in a notebook.

    Examples
    --------
    >>> values({"n": [2, 3], "R": [0.25, 1 / 3]}, ".3f")
    n | R
    2 | 0.250
    3 | 0.333
    """
    data = list(zip(*columns.values(), strict=True))
    rows = [[format(x, digits) if isinstance(x, float) else str(x) for x in row] for row in data]
    words = int(bool(data) and isinstance(data[0][0], str))
    return Shown(
        render.grid(columns, rows, words), "\n".join(map(" | ".join, [list(columns), *rows]))
    )
