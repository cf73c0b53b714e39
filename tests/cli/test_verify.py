import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from kofnlib.cli import main
from kofnlib.published import ledger
from kofnlib.published.folders import DATA


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(DATA, tmp_path / "data")


def test_json_from_another_folder(tmp_path):
    command = [
        sys.executable,
        "-m",
        "kofnlib",
        "verify",
        "megraoui-table-7",
        "megraoui-remark-3",
        "--json",
    ]
    found = json.loads(
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    )
    assert len(found["cells"]) == 50
    assert set(found["cells"][0]) >= {
        "table",
        "row",
        "column",
        "printed",
        "computed",
        "verdict",
        "note",
    }
    assert set(found["claims"][0]) >= {"id", "verdict", "cases", "counterexample", "note"}


def test_text_lists_each_disagreement(capsys):
    assert main(["verify", "megraoui-table-7"]) == 0
    text = capsys.readouterr().out
    assert (
        "printed 0.90736" in text
        and "A zero was lost" in text
        and text.count("  truncated\n") == 13
    )


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("0.98250", "0.98350", "unexplained mismatch"),
        ("0.98250", "0.98249", "unexplained"),
        ("0.90736", "0.090737", "no longer applies"),
        ("0.90736", "0.90737", "no longer applies"),
        ("\n9,", "\n8,", "not a row of the source"),
    ],
)
def test_a_changed_copy_exits_1(old, new, problem, data, capsys):
    path = data / "megraoui-table-7.csv"
    path.write_text(path.read_text().replace(old, new))
    assert main(["verify", "megraoui-table-7", "--data", str(data)]) == 1
    assert problem in capsys.readouterr().out


def test_a_copy_saved_by_a_french_spreadsheet(data):
    path = data / "megraoui-table-7.csv"
    path.write_text(
        "Tableau 7\n" + path.read_text().replace(",", ";").replace(".", ",").upper(), "utf-16"
    )
    assert main(["verify", "megraoui-table-7", "--data", str(data)]) == 0


def test_bad_usage_exits_2(data, capsys):
    (data / "megraoui-table-2.csv").unlink()
    assert main(["verify", "--data", str(data)]) == 2
    assert "megraoui-table-2.csv" in capsys.readouterr().err
    assert main(["verify", "nobody"]) == main(["verify", "--data", str(data / "none")]) == 2


def test_a_report_replaces_only_an_earlier_report(data):
    page, other = data / "report.html", data / "megraoui-table-1.csv"
    before = other.read_bytes()
    for _ in range(2):
        assert main(["verify", "megraoui-table-7", "--report", str(page)]) == 0
    assert "0.90736" in page.read_text("utf-8")
    for target in (other, data, data / "none" / "report.html"):
        assert main(["verify", "megraoui-table-7", "--report", str(target)]) == 2
    assert other.read_bytes() == before


def test_json_states_claims_and_names_their_causes(capsys):
    chosen = ["ghoraf-theorem-1.2.1", "ghoraf-theorem-1.2.4", "megraoui-table-7"]
    assert main(["verify", *chosen, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    holds, corrected = found["claims"]
    assert r"\binom{n-ki+1}{i}" in holds["printed"] and "independent" in holds["printed"]
    assert (holds["where"], holds["evidence"]) == ("1.2.1", "every-n")
    assert holds["control"] and holds["correct"] is holds["finding"] is corrected["control"] is None
    assert corrected["correct"] not in (None, corrected["printed"]) and "$" not in corrected["note"]
    first, *others = found["findings"]
    assert (first["id"], first["source"]) == (corrected["finding"], "ghoraf")
    assert (first["severity"], first["entries"]) == ("substantive", [corrected["id"]])
    assert {x["id"] for x in others} == {cell["finding"] for cell in found["cells"]} - {None}


def test_text_ends_on_the_findings_by_severity(capsys):
    assert main(["verify", "megraoui-table-7", "megraoui-remark-3", "weibull-quantile"]) == 0
    text = capsys.readouterr().out
    assert [line.split() for line in text.splitlines()[-3:]] == [
        ["findings", "substantive", "edge", "misprint"],
        ["megraoui", "1", "1", "1"],
        ["weibull", "0", "0", "0"],
    ]
    assert text.index("True: ") < text.index("Our copy prints: ") and "$" not in text


def test_a_control_that_passes_exits_1(monkeypatch, capsys):
    claim = ledger.CLAIMS["ghoraf-theorem-1.2.1"]
    toothless = replace(claim, run=lambda near_miss: claim.run(near_miss=False))
    monkeypatch.setitem(ledger.CLAIMS, claim.id, toothless)
    assert main(["verify", claim.id]) == 1
    assert f"PROBLEM: the control of {claim.id} passes" in capsys.readouterr().out


def test_a_report_typesets_its_statements_with_no_script(tmp_path):
    assert main(["verify", "ghoraf-theorem-1.2.4", "--report", str(tmp_path / "a.html")]) == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "<math" in page and "Our copy prints" in page and "def theorem_1_2_4" in page
    assert not re.search(r"<script|\$|\\[a-z]", page)
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))
