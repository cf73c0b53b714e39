"""Tables 1 to 8, and the numbers of Examples 1 to 3."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import kofnlib as kn
from kofnlib.published.megraoui.formulas import named_system, survival, unknown_dependence
from kofnlib.review.tables import Table

CLAYTON = kn.Clayton(1.0)
LOW, HIGH = Fraction("0.95"), Fraction("0.99")

#: Groups of columns: their names and headings, and how to compute them from (system, p).
Group = tuple[dict[str, str], Callable[[kn.System, Any], Any]]
NEW: Group = (
    {"megraoui_lower": "B_L", "megraoui_upper": "B_U"},
    lambda s, p: kn.bounds.megraoui(s, p),
)
EXACT: Group = {"reliability": "exact"}, lambda s, p: [s.reliability(p, copula=CLAYTON)]
G1: Group = (
    {"miziula_g1_lower": "G1 lower", "miziula_g1_upper": "G1 upper"},
    lambda s, p: kn.bounds.miziula_g1(s, p, clip=False),
)
G2: Group = (
    {"miziula_g2_lower": "G2 lower", "miziula_g2_upper": "G2 upper"},
    lambda s, p: kn.bounds.miziula_g2(s, p, copula=CLAYTON, clip=False),
)
SETS: Group = (
    {"barlow_proschan_lower": "best path", "barlow_proschan_upper": "worst cut"},
    lambda s, p: kn.bounds.barlow_proschan(s, p, copula=CLAYTON),
)


def _table(number: int, k: int, rates: tuple[int, ...], *groups: Group) -> Table:
    system = kn.consecutive(k, len(rates), kind="G")

    def compute(t: Fraction) -> list[Any]:
        if not 0 <= t <= 100:
            raise ValueError(f"t must lie in [0, 100], got {t}")
        return [value for _, values in groups for value in values(system, survival(t, rates))]

    lives = "rate 1" if max(rates) == 1 else f"rates {', '.join(map(str, rates))}"
    title = f"Consecutive-{k}-out-of-{system.n}:G, exponential lifetimes of {lives}"
    columns = {name: heading for names, _ in groups for name, heading in names.items()}
    return Table(f"megraoui-table-{number}", title, ("t",), columns, compute)


def _example(number: int, dependence: str, compute: Callable[..., Any]) -> Table:
    title = f"Component reliabilities from 0.95 to 0.99, {dependence}"
    columns = {"lower": "lower", "upper": "upper"}
    return Table(f"megraoui-example-{number}", title, ("system",), columns, compute, ("system",))


TABLES = [
    _table(1, 2, (1, 1, 1), NEW),
    _table(2, 2, (1, 1, 1, 1), NEW),
    _table(3, 3, (1, 1, 1, 1), NEW),
    _table(4, 2, (1, 2, 3), NEW, EXACT),
    _table(5, 2, (1, 2, 3), NEW, EXACT, G1),
    _table(6, 2, (1, 2, 3, 4), NEW, G1),
    _table(7, 2, (1, 2, 3), NEW, EXACT, G2),
    _table(8, 2, (1, 2, 3), NEW, SETS),
    _example(1, "independent", lambda system: named_system(system).reliability([[LOW], [HIGH]])),
    _example(2, "unknown dependence", lambda system: unknown_dependence(system, LOW, HIGH)),
    _example(3, "unknown dependence", lambda system: unknown_dependence(system, LOW, HIGH)),
]
