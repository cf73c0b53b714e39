"""The rates of a repairable system, checked and in a convenient unit of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from kofnlib import _checks as check
from kofnlib._checks import Array
from kofnlib._rule import Rule
from kofnlib.engine.crossing import counted_state
from kofnlib.engine.diagram import Diagram

if TYPE_CHECKING:
    from kofnlib.system import System

#: How far apart the positive rates may be, so that products of a few of them are floats.
MAX_SPREAD = 1e100


@dataclass(frozen=True, eq=False)
class Model:
    """A structure, and how its components move between working and failed."""

    system: "System"
    #: One rate for all components or one for each, as multiples of ``unit``.
    failure: Array
    repair: Array
    unit: Any
    #: It is n where no repair has to wait.
    crews: int
    #: It has a single entry, 1, where neighbours do not matter.
    load: Array
    #: Neighbours lie in rows of this length, which may be circles.
    row: int
    circular: bool

    @property
    def n(self) -> int:
        return self.system.n

    @property
    def diagram(self) -> Diagram:
        """A wide grid has none, and can still be simulated."""
        return self.system._diagram

    @property
    def exact(self) -> bool:
        return bool(self.failure.dtype == object)

    @property
    def loaded(self) -> bool:
        return len(self.load) > 1

    @property
    def independent(self) -> bool:
        return self.crews == self.n and not self.loaded

    @property
    def alike(self) -> bool:
        """Whether the number of failed components is a Markov chain by itself."""
        return len(self.failure) == 1 and not self.loaded

    @cached_property
    def in_floats(self) -> "Model":
        failure, repair, load = (x.astype(float) for x in (self.failure, self.repair, self.load))
        return replace(self, failure=failure, repair=repair, load=load)

    @cached_property
    def can_fail(self) -> bool:
        """Whether the system fails when all components do that can."""
        return not self._works(self.failure == 0)

    @cached_property
    def can_recover(self) -> bool:
        """Whether the system works without the components that are never repaired."""
        return self._works(self.repair > 0)

    @cached_property
    def fatal(self) -> int | None:
        """How many failures stop the system, if it only counts them."""
        diagram, n = self.diagram, self.n
        counted = counted_state(diagram.segments[0]) if diagram.segment_count == 1 else None
        if counted is None:
            return None
        works = diagram.accept[: min(n + 1, diagram.width)].tolist()  # for each count
        return n + 1 - works.count(False) if counted else works.count(True)

    def _works(self, up: Array) -> bool:
        return bool(
            up[0] if (up == up[0]).all() else self.system._works(up[:, None].astype(np.int8))[0]
        )

    def each(self) -> tuple[Array, Array]:
        """Return the failure and the repair rate of each of the n components."""
        return np.broadcast_to(self.failure, self.n), np.broadcast_to(self.repair, self.n)

    def strain(self, down: Array, component: Any, column: Any) -> Any:
        """Return the load on a ``component`` in a ``column`` of the states ``down`` (n, batch)."""
        place, unbroken, run = component % self.row, True, 0
        for back in range(1, len(self.load)):
            before = component - place + (place - back) % self.row
            unbroken = unbroken & down[before, column] & (self.circular | (back <= place))
            run = run + unbroken
        return self.load[run]


def _rows(rule: Rule) -> tuple[int, bool]:
    """Return the length of a row of neighbours, and whether it is a circle."""
    if not rule.parts:
        return (rule.grid[-1] if rule.grid else rule.n), rule.circular
    layouts = {rows for part in rule.parts if (rows := _rows(part)) != (part.n, False)}
    if len(layouts) > 1 or layouts and rule.family == "blocks" and len(rule.parts) > 1:
        raise ValueError(
            "a load needs one layout of neighbours, a line, a circle or a grid, and the parts of "
            f"{rule.call():.80} do not make one"
        )
    return layouts.pop() if layouts else (rule.n, False)


def _lists(given: dict[str, Any]) -> list[Array]:
    """Read lists of numbers: as Fractions if some are Fractions and none is a float."""
    lists = [np.atleast_1d(check.numbers(name, x, exact=True)) for name, x in given.items()]
    for name, x in zip(given, lists, strict=True):
        if x.ndim > 1 or not x.size:
            raise ValueError(f"{name} must be a number or a list of them, got shape {x.shape}")
        if (wrong := (x < 0) | (x == np.inf)).any():
            raise ValueError(f"{name} must be finite and at least 0, got {x[wrong][0]}")
    if any(x.dtype == object for x in lists):
        together = np.concatenate([np.array(x, dtype=object).ravel() for x in given.values()])
        ends = np.cumsum([len(x) for x in lists[:-1]])
        return np.split(check.numbers("the rates", together, exact=True), ends)
    return lists


def read(system: "System", failure: Any, repair: Any, crews: Any, load: Any) -> Model:
    """Check the arguments of `System.repairable`, and drop what makes no difference."""
    n = system.n
    row, circular = (n, False) if load is None else _rows(system._rule)
    crews = n if crews is None else min(n, check.integer("crews", crews))
    given = {"failure_rate": failure, "repair_rate": repair, "load": 1 if load is None else load}
    failure, repair, load = _lists(given)
    for name, rates in (("failure_rate", failure), ("repair_rate", repair)):
        if len(rates) not in (1, n):
            raise ValueError(f"{name} must be one rate or n = {n} of them, got {len(rates)}")
    if not load.all():
        raise ValueError("load must hold positive factors, got 0")
    load = load[:row]
    while len(load) > 1 and load[-1] == load[-2]:
        load = load[:-1]
    rates = np.column_stack(np.broadcast_arrays(failure * load[0], repair))
    positive = np.append(rates[rates > 0], rates[:, 0].max() * load / load[0])
    if positive.any() and positive[positive > 0].min() / positive.max() < 1 / MAX_SPREAD:
        raise ValueError(f"the rates must lie within a factor {MAX_SPREAD:g}; pass 0 for never")
    unit, lasting = rates.max() or load[0], rates[:, 0] == 0
    if not rates[~lasting, 1].any():
        crews = n
    rates[lasting, 1] = unit  # any positive rate serves for a component that never fails
    failure, repair = (rates[:1] if (rates == rates[0]).all() else rates).T / unit
    return Model(system, failure, repair, unit, crews, load / load[0], row, circular)
