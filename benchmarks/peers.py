"""The same work in other libraries. Each function builds its system and evaluates it."""

from typing import Any

import numpy as np
import relibmss
from repyability import FaultTree

from kofnlib._checks import Array


class Exponential:
    """The least that RePyability asks of a lifetime model, so that it pays for nothing else."""

    def __init__(self, rate: float) -> None:
        self.rate = rate

    def ff(self, t: Array) -> Array:
        return -np.expm1(-self.rate * np.asarray(t))

    def sf(self, t: Array) -> Array:
        return np.exp(-self.rate * np.asarray(t))


def _failure(k: int, n: int) -> tuple[Any, list[str]]:
    bdd, names = relibmss.BDD(), [f"x{i}" for i in range(n)]
    events = [bdd.defvar(name) for name in names]
    return bdd.Or([bdd.And(events[i : i + k]) for i in range(n - k + 1)]), names


def relibmss_unreliability(k: int, q: Array) -> Array:
    top, names = _failure(k, q.shape[-1])
    rows = np.atleast_2d(q).tolist()
    return np.array([top.prob(dict(zip(names, row, strict=True))) for row in rows])


def relibmss_importance(k: int, q: Array) -> Array:
    top, names = _failure(k, len(q))
    found = top.bmeas(dict(zip(names, q.tolist(), strict=True)))
    return np.array([found[name] for name in names])


def repyability_unreliability(k: int, rates: Array, t: Array) -> Array:
    names = [f"x{i}" for i in range(len(rates))]
    gates = {f"run{i}": ("and", names[i : i + k]) for i in range(len(rates) - k + 1)}
    gates["top"] = ("or", list(gates))
    return FaultTree(gates, dict(zip(names, map(Exponential, rates), strict=True))).ff(t)


def relibmss_from_cuts(cuts: list[list[int]], q: Array) -> float:
    bdd, names = relibmss.BDD(), [f"x{i}" for i in range(len(q))]
    events = [bdd.defvar(name) for name in names]
    top = bdd.Or([bdd.And([events[i - 1] for i in cut]) for cut in cuts])
    return float(top.prob(dict(zip(names, q.tolist(), strict=True))))
