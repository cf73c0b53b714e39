"""The narrowest bounds that the marginals allow, and the joint laws that attain them."""

from typing import Any, NamedTuple

import numpy as np

from kofnlib._checks import Array, Marginals, choice
from kofnlib.bounds import _programs as programs
from kofnlib.bounds._common import Bounds, read, result
from kofnlib.bounds.dependent import frechet, megraoui, orthant
from kofnlib.system import System

#: For each assumption, the states (0 failed, 1 working) that sets of components tend to share.
_ORDERS = {"nothing": (), "positive": (0, 1), "lower-orthant": (0,), "upper-orthant": (1,)}
_QUICK_EDGES = 50_000


class JointLaw(NamedTuple):
    """A joint law of the components: each row of ``states`` has its entry of ``probabilities``."""

    states: Array
    probabilities: Array


def _threshold(system: System) -> int | None:
    """Return k if the system works iff at least k components do."""
    rule = system._rule
    if rule.family == "k_out_of_n" or rule.family == "blocks" and not rule.parts:
        counted = rule.k
    elif (
        rule.family == "consecutive" and rule.k == 1 or rule.family == "window" and rule.m == rule.n
    ):
        counted = rule.k * rule.r
    else:
        return None
    return counted if rule.kind == "G" else rule.n - counted + 1


def _most_at_least(k: int, p: Array) -> float:
    """Return the largest P(at least k work): Markov's inequality on the weakest components."""
    sums = np.cumsum(np.sort(p))[len(p) - k :]
    return min(1.0, (sums / np.arange(1, k + 1)).min())


def _programs(system: System, q: Array, p: Array, assume: str) -> list[programs.Solution]:
    """Minimise the reliability, and then the unreliability, which is that of the dual."""
    sides = [(system._diagram, q, p), (system._diagram.dual(), p, q)]
    if assume == "nothing":
        return [programs.least_by_flow(diagram, works) for diagram, _, works in sides]
    orders = _ORDERS[assume], tuple(1 - x for x in _ORDERS[assume])
    return [
        programs.least_by_orthants(*side, order) for side, order in zip(sides, orders, strict=True)
    ]


def _solved(system: System, given: Marginals, assume: str) -> Array:
    n, k, found = system.n, _threshold(system), []
    for q, p in zip(*(x.T for x in given.spread(n)), strict=True):
        if assume == "nothing" and k is not None and n <= 10**7:
            found.append((1 - _most_at_least(n - k + 1, q), _most_at_least(k, p)))
        else:
            (least, _), (least_failed, _) = _programs(system, q, p, assume)
            found.append((least, 1 - least_failed))
    return np.array(found).reshape(-1, 2).T


def _closed_forms(system: System, given: Marginals, assume: str) -> list[Any]:
    """Return valid bounds that keep their digits in the tails, where a program cannot."""
    p, q = given.p.T, given.q.T
    found: list[Any] = [frechet(system, p)]
    if assume == "positive":
        found.append(orthant(system, p))
        if 2 * system._rule.k >= system.n and system._rule.is_line("G"):
            found.append(megraoui(system, p))
        if 2 * system._rule.k >= system.n and system._rule.is_line("F"):
            found.append(1 - np.array(megraoui(system.dual(), q))[::-1])
    return found


def _narrowest(candidates: list[Any], solved: Array | None, given: Marginals) -> Bounds:
    lower = np.max([pair[0] for pair in candidates], axis=0)
    upper = np.min([pair[1] for pair in candidates], axis=0)
    if solved is not None:  # a gain no larger than the program's rounding is no gain
        lower = np.where(solved[0] > lower + 1e-14, solved[0], lower)
        upper = np.where(solved[1] < upper - 1e-14, solved[1], upper)
    return result(np.minimum(lower, upper), upper, given)


def sharp(system: System, p: Any = None, *, q: Any = None, assume: str = "nothing") -> Bounds:
    r"""Return the least and the greatest reliability over all joint laws with these marginals.

    .. math:: \min_\pi, \max_\pi \sum_x \phi(x) \pi(x) \quad\text{with}\quad \sum_x x_i \pi(x) = p_i

    Parameters
    ----------
    system : System
    p, q : float or array_like
    assume : {"nothing", "positive", "lower-orthant", "upper-orthant"}, default "nothing"
        ``"lower-orthant"``: every set A fails together with probability at least
        :math:`\prod_A q_i`. ``"upper-orthant"``: it works together with probability at least
        :math:`\prod_A p_i`. ``"positive"``: both. These three take n up to 10. ``"nothing"``
        takes a diagram of up to 250,000 edges, and any k-out-of-n system.

    Returns
    -------
    Bounds
        Floats, each within an absolute 1e-8 of the sharp value and on the safe side of it.

    Examples
    --------
    >>> import kofnlib as kn
    >>> round(kn.bounds.sharp(kn.k_out_of_n(2, 4, kind="F"), 0.95).lower, 9)
    0.9
    """
    given, assume = read(system, p, q, exact=False), choice("assume", assume, _ORDERS)
    solved = _solved(system, given, assume)
    if assume == "nothing" and _threshold(system) is not None:
        return result(np.minimum(*solved), solved[1], given)
    return _narrowest(_closed_forms(system, given, assume), solved, given)


def sharp_laws(
    system: System, p: Any = None, *, q: Any = None, assume: str = "nothing"
) -> tuple[JointLaw, JointLaw]:
    r"""Return joint laws that attain the lower and the upper bound of `sharp`.

    .. math:: \arg\min_\pi, \arg\max_\pi \sum_x \phi(x) \pi(x)

    Parameters
    ----------
    system, p, q, assume
        As for `sharp`, for one set of components. The limit of 250,000 edges applies to
        k-out-of-n systems too.

    Returns
    -------
    worst, best : JointLaw

    Examples
    --------
    >>> import kofnlib as kn
    >>> s = kn.k_out_of_n(2, 4, kind="F")
    >>> worst, best = kn.bounds.sharp_laws(s, 0.95)
    >>> print(round(worst.probabilities @ s(worst.states), 9))
    0.9
    """
    given, assume = read(system, p, q, exact=False), choice("assume", assume, _ORDERS)
    if given.shape:
        raise ValueError(f"p or q must be one set of components, got a batch {given.shape}")
    q, p = (x[:, 0] for x in given.spread(system.n))
    worst, (flipped, masses) = (law() for _, law in _programs(system, q, p, assume))
    return JointLaw(*worst), JointLaw(1 - flipped, masses)


def best_known(system: System, p: Any = None, *, q: Any = None) -> Bounds:
    r"""Return the best valid bounds that we have under positive dependence, at any size.

    Up to n = 10 they are those of ``sharp(assume="positive")``. Beyond, they are

    .. math:: \max_j L_j \le R \le \min_j U_j

    over `orthant`, `frechet`, `megraoui` where it applies to the system or its dual, and
    ``sharp(assume="nothing")`` where its program has at most 50,000 edges.
    They are then not always sharp.

    Parameters
    ----------
    system : System
    p, q : float or array_like
        Of components that are positively dependent in both orthant orders.

    Returns
    -------
    Bounds

    Examples
    --------
    >>> import kofnlib as kn
    >>> ring = kn.consecutive(3, 30, kind="G", circular=True)
    >>> round(kn.bounds.best_known(ring, 0.5).lower, 9)
    0.125
    """
    given = read(system, p, q, exact=False)
    if system.n <= programs.MAX_N_ORTHANT:
        return sharp(system, p, q=q, assume="positive")
    closed = _closed_forms(system, given, "positive")
    fits = _threshold(system) is not None or programs.edge_count(system._diagram) <= _QUICK_EDGES
    return _narrowest(closed, _solved(system, given, "nothing") if fits else None, given)
