"""The formulas of section 1.2: consecutive-k-out-of-n:F with independent components."""

from functools import cache
from typing import Any

from kofnlib.published.ghoraf import formulas
from kofnlib.published.ghoraf.exact import failure, line, system
from kofnlib.published.register import Register
from kofnlib.published.samples import sizes, states
from kofnlib.review.cases import Cases, equal
from kofnlib.review.polynomials import common, identity, unequal
from kofnlib.review.recurrences import for_every_n

claim = Register("ghoraf", __file__)


@cache
def _working_states(n: int, k: int) -> list[int]:
    """Return N(j, n, k) for j = 0 to n, by trying every state."""
    working = states(n)[system(k, n)(states(n)) == 1]
    failures = n - working.sum(axis=1)
    return [int((failures == j).sum()) for j in range(n + 1)]


def _circle(k: int, n: int, p: Any) -> Any:
    """Return the true reliability of a circle."""
    return system(k, n, 1, True).reliability(p)


@claim("counting-recursion")
def counting_recursion(near_miss: bool) -> Cases:
    for n, k in sizes(10):
        for j in range(n + 1):
            said = formulas.count_by_recursion(j, n, k + 1 if near_miss else k, repaired=True)
            yield equal(said, _working_states(n, k)[j], n=n, k=k, j=j)


@claim("counting-formula")
def counting_formula(near_miss: bool) -> Cases:
    for n, k in sizes(10):
        for j in range(k, n):
            terms = formulas.count_terms(j, n, k)
            said = sum(terms[:2] if near_miss else terms)
            yield equal(said, _working_states(n, k)[j], n=n, k=k, j=j)


@claim("circle-from-lines")
def circle_from_lines(repaired: bool) -> Cases:
    def sides(n: int, p: Any, k: int) -> tuple[Any, Any]:
        return formulas.circle_from_lines(k, n, p), _circle(k, n, p)

    for k in range(1, 6):
        if not repaired:
            yield identity(*sides(k, common(), k), n=k, k=k, p=common())
        yield from for_every_n(sides, start=k + 1, order=k, k=k)


@claim("theorem-1.2.1")
def theorem_1_2_1(near_miss: bool) -> Cases:
    def sides(n: int, p: Any, k: int, circular: bool) -> tuple[Any, Any]:
        said = formulas.theorem_1_2_1(k, n, p, circular)
        if near_miss and circular:
            said += (1 - p) ** n  # cancels the term -q^n
        return said, _circle(k, n, p) if circular else line(k, n, p)

    for k in range(1, 6):
        yield from for_every_n(sides, start=k, order=2 * k + 1, k=k, circular=False)
        yield from for_every_n(sides, start=k, order=2 * k + 2, k=k, circular=True)


@claim("first-failure-recursion")
def first_failure_recursion(repaired: bool) -> Cases:
    def sides(n: int, p: Any, k: int) -> tuple[Any, Any]:
        return formulas.first_failure(k, n, p, repaired), line(k, n, p)

    for k in range(1, 6):
        yield from for_every_n(sides, start=k, order=k + 1, k=k)


@claim("splitting-recursion")
def splitting_recursion(repaired: bool) -> Cases:
    def sides(n: int, p: Any, k: int, i: int) -> tuple[Any, Any]:
        return formulas.split(k, n, p, i, repaired), line(k, n, p)

    for k in range(1, 6):
        for i in range(1, k):
            yield from for_every_n(sides, start=k, order=k + i, k=k, i=i)
        for i in range(k, 7):
            yield from for_every_n(sides, start=2 * i, order=k, k=k, i=i)


@claim("theorem-1.2.3")
def theorem_1_2_3(repaired: bool) -> Cases:
    def identical(n: int, p: Any, k: int) -> tuple[Any, Any]:
        before_run = 1 if repaired and n == k else p
        said = line(k, n - 1, p) - before_run * (1 - p) ** k * line(k, n - k - 1, p)
        return said, line(k, n, p)

    for k in range(1, 6):
        yield from for_every_n(identical, start=k, order=k + 1, k=k)
    for n, k in sizes(8):
        p = unequal(n)
        components = dict(enumerate(p, 1))
        if repaired:
            components[0] = 1
        r = {-1: 1} | {m: 1 - failure(k, p[:m]) for m in (n - k - 1, n - 1, n) if m >= 0}
        yield identity(formulas.add_component(k, n, components, r), r[n], n=n, k=k, p=p)


@claim("short-line")
def short_line(near_miss: bool) -> Cases:
    p = common()
    q = 1 - p
    for k in range(1, 7):
        longest = 2 * k + 1 if near_miss else 2 * k
        for n in range(k, longest + 1):
            yield identity(1 - q**k - (n - k) * p * q**k, line(k, n, p), n=n, k=k, p=p)


def strict_failure(k: int, p: Any) -> Any:
    """Return the probability that some component has failed and no run is shorter than k."""
    # The components read so far have all worked, or end with a working one after long runs
    # only, or end in a run of 1, 2, ..., k or more failures.
    all_work, after_runs, in_run = 1, 0, [0] * k
    for works in p:
        longer = [chance * (1 - works) for chance in (all_work + after_runs, *in_run)]
        all_work, after_runs = all_work * works, (after_runs + in_run[-1]) * works
        in_run = [*longer[: k - 1], longer[k - 1] + longer[k]]
    return after_runs + in_run[-1]


@claim("theorem-1.2.4")
def theorem_1_2_4(repaired: bool) -> Cases:
    fails = strict_failure if repaired else failure

    def identical(n: int, p: Any, k: int) -> tuple[Any, Any]:
        q = 1 - p
        f = {m: fails(k, (p,) * m) for m in (n - k - 1, n - 2, n - 1, n)}
        return f[n - 1] - p * q * f[n - 2] + q**k * (p * f[n - k - 1] + p ** (n - k)), f[n]

    for n, k in sizes(8, least=2):
        p = unequal(n)
        yield identity(formulas.theorem_1_2_4(k, p), fails(k, p), n=n, k=k, p=p)
    for k in range(2, 5):
        yield from for_every_n(identical, start=k + 1, order=k + 2, k=k)


@claim("theorem-1.2.5")
def theorem_1_2_5(repaired: bool) -> Cases:
    for n, k in sizes(7):
        p = unequal(n)
        yield identity(formulas.theorem_1_2_5(k, p, repaired), _circle(k, n, p), n=n, k=k, p=p)
