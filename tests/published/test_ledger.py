"""The ledger as shipped, and proof that it notices damage."""

import re
import shutil
from collections import Counter
from fractions import Fraction
from math import comb, expm1, log

import mpmath as mp
import oracle
import pytest

import kofnlib as kn
from kofnlib.published import ledger
from kofnlib.published.ghoraf import formulas, r_formulas
from kofnlib.review.grids import BadInput


@pytest.fixture(scope="module")
def report():
    return ledger.verify()


def cells(report, table):
    return [cell for cell in report.cells if re.fullmatch(table, cell.table)]


def test_every_disagreement_is_explained(report):
    assert report.problems == []
    assert all(cell.note for cell in report.cells if cell.verdict != "match")
    assert all(o.note for o in report.claims if o.verdict != "holds")
    assert all(
        bool(o.counterexample) == (o.verdict in ("corrected", "refuted")) for o in report.claims
    )


def test_nothing_is_left_out(report):
    assert len(cells(report, r"megraoui-table-\d")) == 293
    assert [len(cells(report, f"ghoraf-table-{name}")) for name in ("bounds", "importance")] == [
        60,
        42,
    ]
    assert {path.stem for path in ledger.DATA.glob("*.csv")} == set(ledger.TABLES)
    found = (
        re.fullmatch(r"(\w+)-(theorem|lemma|corollary|proposition)-[\d.]+", x)
        for x in ledger.CLAIMS
    )
    counts = Counter(match.groups() for match in found if match)
    kinds = ("theorem", "lemma", "corollary", "proposition")
    assert [counts["megraoui", kind] for kind in kinds] == [21, 10, 4, 2]
    assert [counts["ghoraf", kind] for kind in kinds] == [36, 6, 10, 5]


def test_known_verdicts(report):
    verdicts = {outcome.claim.id: outcome.verdict for outcome in report.claims}
    for name in (
        "megraoui-theorem-21",
        "megraoui-remark-3",
        "ghoraf-theorem-1.2.4",
        "ghoraf-theorem-1.5.3",
    ):
        assert verdicts[name] == "corrected"
    assert verdicts["ghoraf-theorem-1.4.1"] == verdicts["signatures-theorem-4"] == "holds"
    (cell,) = (c for c in report.cells if c.printed == "0.90736")
    assert (cell.row, cell.verdict, round(cell.computed, 7)) == ("1", "mismatch", 0.0907366)


def test_each_disagreement_has_one_cause(report):
    assert all(bool(cell.finding) == (cell.verdict == "mismatch") for cell in report.cells)
    assert all(bool(outcome.finding) == bool(outcome.failures) for outcome in report.claims)
    named = {item.finding for item in (*report.cells, *report.claims)} - {None}
    assert named == set(ledger.FINDINGS) == {found.id for found in report.findings}
    cause = {outcome.claim.id: outcome.finding for outcome in report.claims}
    for source, shared in (
        ("megraoui", ("theorem-21", "corollary-4", "remark-17")),
        ("ghoraf", ("theorem-1.5.1", "theorem-2.6.3", "corollary-2.6.1")),
    ):
        (one,) = {cause[f"{source}-{name}"] for name in shared}
        assert one


def test_only_an_edge_case_has_a_degenerate_counterexample(report):
    for outcome in report.claims:
        if (found := report.cause(outcome)) and found.severity != "edge":
            assert not re.search(r"\b[kn] = 1\b(?![0-9/^.])", outcome.counterexample), (
                outcome.claim.id
            )


def test_the_evidence(report):
    evidence = Counter(outcome.evidence for outcome in report.claims)
    assert evidence["every-p"] >= 40 and evidence["every-n"] >= 10
    assert all(o.claim.recurrence for o in report.claims if o.evidence == "every-n")
    assert all(bool(o.rejection) == (o.verdict == "holds") for o in report.claims)


def test_right_numbers_are_not_blamed_for_a_misprinted_formula(report):
    wrong = [c.printed for c in cells(report, "ghoraf-table-bounds") if c.verdict == "mismatch"]
    assert wrong == ["0.9180", "0.5674"]


def test_the_far_tail_against_mpmath(report):
    found = {c.column: c.computed for c in cells(report, "megraoui-table-[78]") if c.row == "10"}
    with mp.workdps(60):
        q = [-mp.expm1(-10 * rate) for rate in (1, 2, 3)]
        exact, left, right = (
            oracle.under_cdf(
                oracle.from_paths(paths), q, lambda u: oracle.archimedean("Clayton", 1, u)
            )[0]
            for paths in ([{1, 2}, {2, 3}], [{1, 2}], [{2, 3}])
        )
    assert found["reliability"] == oracle.close(exact)
    assert found["miziula_g2_upper"] == oracle.close(left + right)
    assert found["barlow_proschan_lower"] == oracle.close(left)


def test_the_causes_that_the_notes_give(report):
    for cell in cells(report, "megraoui-table-[78]"):
        if "2⁻⁵³" in cell.note:
            printed = float(cell.printed.replace(" ", ""))
            assert float(f"{round(printed * 2**53) / 2**53:.4e}") == printed
    for cell in cells(report, "ghoraf-table-bounds"):
        if cell.column in ("l3", "u3"):
            n, k, q = (Fraction(cell.inputs[name]) for name in "nkq")
            bound = kn.bounds.clumps(kn.consecutive(int(k), int(n), kind="F"), q=q, clip=False)
            fits = f"{bound[cell.column == 'u3']:.4f}" == cell.printed
            assert fits == (cell.verdict == "match")
    column = [cell for cell in cells(report, "ghoraf-table-2") if cell.column == "g_n"]
    for cell, q in zip(column, (0.5, 0.1, 0.5, 0.1, 0.5, 0.5, 0.1, 0.1, 0.1, 0.1), strict=True):
        n, m, k = (int(cell.inputs[name]) for name in "nmk")
        limit = -expm1(-comb(m - 1, k - 1) * n * (-log(1 - q)) ** k)
        assert abs(limit - float(cell.printed)) < 0.001


@pytest.mark.parametrize("name", ledger.TABLES)
def test_a_changed_digit_is_noticed(name, tmp_path):
    text = (ledger.DATA / f"{name}.csv").read_text("utf-8")
    ends = [m.end() - 1 for m in re.finditer(r"\d+", text) if m.start() > text.index("\n")]
    for place in ends[:: len(ends) // 4 + 1]:
        changed = f"{text[:place]}{(int(text[place]) + 1) % 10}{text[place + 1 :]}"
        (tmp_path / f"{name}.csv").write_text(changed, "utf-8")
        assert ledger.judge_table(name, tmp_path).problems, changed


@pytest.mark.parametrize(
    ("module", "name", "broken", "prefix"),
    [
        (kn.bounds, "megraoui", lambda s, p: kn.bounds.orthant(s, p), "megraoui-table-2"),
        (formulas, "theorem_1_2_1", lambda k, n, p, circular: p, "ghoraf-theorem-1.2.1"),
        (formulas, "theorem_1_2_4", lambda k, p: 0, "ghoraf-theorem-1.2.4"),
        (
            r_formulas,
            "theorem_3_1_1",
            lambda k, r, p: r_formulas.theorem_2_2_1(k, 1, p),
            "ghoraf-theorem-3.1.1",
        ),
    ],
)
def test_a_broken_formula_is_noticed(module, name, broken, prefix, monkeypatch):
    monkeypatch.setattr(module, name, broken)
    assert ledger.verify([prefix]).problems


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.9703475", "0.97O3475", "row 5, column 'megraoui_lower'.* not a number"),
        ("0.9703475", "", "row 5, column 'megraoui_lower': the cell is empty"),
        ("0.9703475", "0,9703475", "row 5: 4 cells under 3 headers"),
        ("0.01,0.9703475,0.99990099\n", "", "row 5: '0.01' is missing"),
        ("megraoui_upper", "other", "row 1: no column named 'megraoui_upper'"),
    ],
)
def test_a_malformed_file_is_named(old, new, message, tmp_path):
    path = shutil.copytree(ledger.DATA, tmp_path / "data") / "megraoui-table-1.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(BadInput, match=f"megraoui-table-1.csv, {message}"):
        ledger.verify(["megraoui-table-1"], path.parent)


def test_operations_are_counted():
    assert r_formulas.operations(lambda k, r, p: 0 + p[0] * 1 * (1 - p[1]) + 0 * p[2], 1, 1, 3) == 2
