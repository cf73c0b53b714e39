"""Each claim is stated in full, judged without a problem, and tied to its cause."""

import re

import pytest

from kofnlib.published import ledger
from kofnlib.published.register import Register
from kofnlib.review import prose

TEXTS = ("says", "setting", "printed", "correct", "over", "recurrence", "control")
NOTES = ("fault", "repair", "remark")
UNICODE_MATHS = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿⁱᵏʳˡᵐ₀-₉ₖₙᵢⱼ₋₊≤≥∏∐Σ∑√∂]")


def assert_typesets(text):
    outside = re.sub(r"(?s)\$\$.+?\$\$|\$.+?\$|`.+?`", "", text)
    assert not re.search(r"[$\\^_<]", outside), f"mathematics outside dollar signs: {outside}"
    assert not UNICODE_MATHS.search(text), f"mathematics that is not LaTeX: {text}"
    for line in text.splitlines():
        assert "$$" not in line or line == "$$", f"$$ needs a line of its own: {line}"
    shown = re.sub(r"<[^>]*>", "", prose.html(text))
    assert not re.search(r"\\[a-zA-Z]|\$", shown), f"not understood: {shown}"
    assert "$" not in prose.plain(text)


@pytest.mark.parametrize("name", ledger.CLAIMS)
def test_a_claim_is_stated(name):
    claim = ledger.CLAIMS[name]
    assert claim.where and claim.says and claim.printed
    assert "$" in claim.in_full(claim.printed) or claim.run is None
    assert bool(claim.repair) == bool(claim.correct) and claim.correct != claim.printed
    assert bool(claim.fault) == bool(claim.finding)
    assert claim.finding is None or ledger.FINDINGS[claim.finding].source == name.split("-")[0]
    if claim.run is None:
        assert claim.remark
    else:
        assert claim.run.__name__ == re.sub(r"\W", "_", name.partition("-")[2])
        assert bool(claim.control) != bool(claim.fault)
    for field in TEXTS + NOTES:
        assert_typesets(getattr(claim, field))


@pytest.mark.parametrize("name", ledger.FINDINGS)
def test_a_finding_is_stated(name):
    finding = ledger.FINDINGS[name]
    assert finding.source in ledger.SOURCES
    assert not [entry for entry in (*ledger.CLAIMS, *ledger.TABLES) if entry.startswith(name)]
    for text in (finding.summary, finding.printed, finding.correct, finding.consequence):
        assert text
        assert_typesets(text)
    assert len(finding.title) <= 50
    for text in (finding.printed, finding.correct, finding.consequence):
        assert len(prose.plain(text)) <= 110, "it must fit a cell of the errata's table"


def test_the_listing_reaches_the_formula_in_another_file():
    code = ledger.CLAIMS["ghoraf-theorem-1.2.4"].code()
    assert code.startswith("# kofnlib/published/ghoraf/consecutive.py\ndef theorem_1_2_4(repaired")
    assert "def theorem_1_2_4(k: int" in code and "def strict_failure" in code
    assert "def theorem_1_2_3" not in code


def test_a_function_without_a_statement_is_refused(tmp_path):
    (tmp_path / "part.toml").write_text('["lemma-1"]\nover = "n = 1"\n')
    register = Register("a", str(tmp_path / "part.py"))
    register("lemma-2")(list)
    with pytest.raises(ValueError, match=r"part.toml: \['lemma-1', 'lemma-2'\]"):
        list(register)
