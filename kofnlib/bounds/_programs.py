"""Linear programs whose solutions are the least reliable joint laws with given marginals.

Each returns a bound computed from the program's multipliers, not from its solution. Any
multipliers give a valid bound, so the solver's tolerance can widen it but never break it.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from kofnlib._checks import Array, within_limit
from kofnlib.bounds._routes import routes
from kofnlib.engine.diagram import Diagram

MAX_EDGES = 250_000
MAX_N_ORTHANT = 10

#: The least reliability, and a function that lists the states and masses of a law that has it.
Solution = tuple[float, Callable[[], tuple[Array, Array]]]


def _solve(cost: Array, **rows: Any) -> Any:
    options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    for method, presolve in (("highs-ipm", True), ("highs-ds", False)):
        found = linprog(cost, **rows, method=method, options={**options, "presolve": presolve})
        if found.status == 0:
            return found
    raise ArithmeticError(f"the linear program was not solved: {found.message}")


def edge_count(diagram: Diagram) -> int:
    """Return the size of the flow program, reducing the diagram only if that could matter."""
    edges = 2 * diagram.nodes
    if edges > 20 * MAX_EDGES or 2 * diagram.n > MAX_EDGES:
        return edges
    return 2 * diagram.reduced.nodes


def flow_seconds(diagram: Diagram) -> float:
    """Estimate the time of one flow program, and refuse one that is too large."""
    edges = edge_count(diagram)
    instead = "use bounds.frechet, or bounds.best_known under positive dependence"
    within_limit("the number of edges in the flow program", edges, MAX_EDGES, instead)
    return float(2e-3 + 3e-7 * edges**1.5)


def orthant_seconds(diagram: Diagram) -> float:
    """Estimate the time of one orthant program, and refuse one that is too large."""
    within_limit("n for the orthant program", diagram.n, MAX_N_ORTHANT, "use bounds.best_known")
    return 3e-3 + 2.5e-7 * 4.0**diagram.n


def _rounding(*multipliers: Array) -> float:
    """Allow for the rounding in a sum of these multipliers, each times a probability."""
    return 2.0**-51 * (1 + sum(float(np.abs(x).sum()) for x in multipliers))


def least_by_flow(diagram: Diagram, p: Array) -> Solution:
    """Minimise over all joint laws: a law is a unit flow, and a marginal is one row."""
    layers, accept, n = list(diagram.reduced.layers()), diagram.reduced.accept, diagram.n
    widths, p = [moves.shape[1] for moves in layers], diagram.as_read(p)
    first = np.cumsum([0, *widths])
    nodes = first[-1]
    # Column x * nodes + u is the flow that leaves node u with its component in state x.
    heads = np.hstack(
        [moves + start for moves, start in zip(layers, first[1:], strict=True)]
    ).ravel()
    edges, inner = np.arange(2 * nodes), heads < nodes
    rows = np.concatenate([edges % nodes, heads[inner], nodes + np.arange(n).repeat(widths)])
    columns = np.concatenate([edges, edges[inner], edges[nodes:]])
    signs = np.concatenate([np.ones(2 * nodes), -np.ones(inner.sum()), np.ones(nodes)])
    cost = np.zeros(2 * nodes)
    cost[~inner] = accept[heads[~inner] - nodes]
    totals = np.concatenate([[1], np.zeros(nodes - 1), p])
    found = _solve(cost, A_eq=sparse.csr_array((signs, (rows, columns))), b_eq=totals)
    price, worth = found.eqlin.marginals[nodes:], accept.astype(float)
    for (down, up), y in zip(layers[::-1], price[::-1], strict=True):
        worth = np.minimum(worth[down], worth[up] - y)
    flows = np.split(found.x.reshape(2, nodes), first[1:-1], axis=1)

    def law() -> tuple[Array, Array]:
        states, masses = routes(layers, flows)
        return diagram.as_numbered(states.T).T, masses

    return worth[0] + price @ p - _rounding(price), law


def least_by_orthants(diagram: Diagram, q: Array, p: Array, orders: tuple[int, ...]) -> Solution:
    """Minimise over the laws that are positively dependent in each state of ``orders``."""
    n = diagram.n
    states = np.indices((2,) * n).reshape(n, -1)
    cost, several = diagram.works(states).astype(float), states.sum(axis=0) > 1
    blocks, floors = [], []
    for x in orders:  # row A of the product: all of the set A are in state x
        factors = [sparse.csr_array([[1, 1], [1 - x, x]])] * n
        blocks.append(reduce(lambda a, b: sparse.kron(a, b, format="csr"), factors)[several])
        floors.append(np.where(states, (q, p)[x][:, None], 1).prod(axis=0)[several])
    above, floor = sparse.vstack(blocks), np.concatenate(floors)
    equal, totals = np.vstack([np.ones(2**n), states]), np.append(1, p)
    found = _solve(cost, A_eq=equal, b_eq=totals, A_ub=-above, b_ub=-floor)
    y, z = found.eqlin.marginals, np.maximum(-found.ineqlin.marginals, 0)
    bound = y @ totals + z @ floor + (cost - y @ equal - z @ above).min() - _rounding(y, z)
    used = found.x > 1e-15
    return bound, lambda: (states.T[used].astype(np.int8), found.x[used])
