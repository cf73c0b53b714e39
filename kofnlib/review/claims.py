"""Printed statements: run each over its cases, and give it a verdict.

Every text of a `Claim` is Markdown, with mathematics between dollar signs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from kofnlib.review.cases import EVIDENCE, Case, Cases


@dataclass(frozen=True)
class Claim:
    """A statement of a source, in our words, with the means to run it."""

    id: str
    #: Yields the cases. It takes ``repaired`` if there is a repair, ``near_miss`` if a control.
    run: Callable[..., Cases] | None = None
    name: str = ""
    #: The source's section.
    where: str = ""
    #: The gist, in one line.
    says: str = ""
    #: The model and the symbols, which the printed and the correct statement share.
    setting: str = ""
    printed: str = ""
    #: The range of cases.
    over: str = ""
    #: Why finitely many n settle all n, if the cases say that they do.
    recurrence: str = ""
    #: A near miss that the cases must reject, or they would show nothing.
    control: str = ""
    #: Why it fails as printed. A claim that fails without this, or holds with it, is a problem.
    fault: str = ""
    #: The id of the finding that this fault belongs to.
    finding: str | None = None
    #: What to change, and the whole statement once that is done.
    repair: str = ""
    correct: str = ""
    #: How we read it, or why it gets no verdict.
    remark: str = ""
    #: Gives the source code of the check.
    code: Callable[[], str] = str

    def in_full(self, statement: str) -> str:
        """Return the printed or the correct statement, so that it stands alone."""
        return f"{self.setting}\n\n{statement}".strip()


@dataclass(frozen=True)
class Outcome:
    """The verdict on a claim."""

    claim: Claim
    verdict: str
    #: How many cases were run as printed, and how many of them failed.
    cases: int = 0
    failures: int = 0
    counterexample: str | None = None
    #: The weakest evidence among the cases of the true statement.
    evidence: str = "cases"
    #: The case that rejected the control.
    rejection: str | None = None
    problem: str = ""

    @property
    def finding(self) -> str | None:
        return self.claim.finding if self.failures else None

    @property
    def note(self) -> str:
        claim = self.claim
        repair = f"Repair: {claim.repair}" if self.verdict == "corrected" else ""
        fault = claim.fault if self.failures else ""
        return " ".join(part for part in (fault, repair, claim.remark) if part)


class _Trial(NamedTuple):
    cases: int
    failures: int
    example: str | None
    evidence: str


def _try(cases: Cases) -> _Trial:
    """Run all cases. The example is the first of the most ordinary failures."""
    tried = list(cases)
    failed = [case for case in tried if not case.passed]
    example = min(failed, key=Case.oddness).describe() if failed else None
    weakest = min((case.evidence for case in tried), key=EVIDENCE.index, default="cases")
    return _Trial(len(tried), len(failed), example, weakest)


def _reject(cases: Cases) -> str | None:
    """Return a case that refutes a near miss: the first ordinary one, if there is any."""
    failed = []
    for case in cases:
        if not case.passed and case.defined:
            failed.append(case)
            if not case.oddness():
                break
    if not failed:
        return None
    return min(failed, key=Case.oddness).describe().replace("the statement", "the near miss")


def judge(claim: Claim) -> Outcome:
    """Run a claim as printed; then its repair if it fails, or its control if it holds."""
    if claim.run is None:
        return Outcome(claim, "untested")
    flags = {"repaired": claim.repair, "near_miss": claim.control}
    count, failures, example, evidence = _try(claim.run(**{x: False for x in flags if flags[x]}))
    if not count:
        return Outcome(claim, "untested", problem=f"{claim.id} ran no case")
    if not failures:
        outcome = Outcome(claim, "holds", count, evidence=evidence)
        if claim.fault:
            return replace(outcome, problem=f"{claim.id} holds; its note no longer applies")
        if not claim.control:
            return replace(outcome, problem=f"{claim.id} has no control")
        if rejection := _reject(claim.run(near_miss=True)):
            return replace(outcome, rejection=rejection)
        return replace(outcome, problem=f"the control of {claim.id} passes: its check is too weak")
    outcome = Outcome(claim, "refuted", count, failures, example)
    if not claim.fault:
        return replace(outcome, problem=f"{claim.id} fails without an explanation ({example})")
    if not claim.repair:
        return outcome
    count, failures, example, evidence = _try(claim.run(repaired=True))
    if failures or not count:
        return replace(outcome, problem=f"the repair of {claim.id} fails ({example})")
    return replace(outcome, verdict="corrected", evidence=evidence)
