"""What a card shows, and in which order."""

import pytest

from kofnlib.review import cards, prose
from kofnlib.review.claims import Claim, Outcome
from kofnlib.review.findings import Finding

CLAIM = Claim(
    "a-lemma-1",
    name="Lemma 1",
    setting="THE MODEL",
    printed="FALSE FORM",
    correct="TRUE FORM",
    code=lambda: "def lemma_1(): ...",
)
CAUSE = Finding("a-sign", "misprint", "A sign", "summary", "printed", "WHAT IS SO", "none")


@pytest.mark.parametrize(
    ("verdict", "true"), [("corrected", "TRUE FORM"), ("refuted", "WHAT IS SO")]
)
def test_the_truth_comes_first_and_the_code_last(verdict, true):
    card = cards.claim(Outcome(CLAIM, verdict, 3, 1, "n = 2"), CAUSE)
    parts = [verdict, "THE MODEL", true, "Our copy prints", "FALSE FORM", "a misprint", "n = 2"]
    places = [card.index(part) for part in (*parts, "<details", "def lemma_1")]
    assert places == sorted(places)


def test_a_claim_that_holds_accuses_nobody():
    card = cards.claim(Outcome(CLAIM, "holds", 3, rejection="n = 4"), None, code_at="a.html")
    assert "Our copy prints" not in card and "n = 4" in card
    assert 'href="a.html"' in card and "def lemma_1" not in card


def test_computed_text_stays_text():
    card = cards.claim(Outcome(CLAIM, "corrected", 1, 1, "*a* <b> x_1_"), CAUSE)
    assert "*a* &lt;b&gt; x_1_" in prose.html(card)


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        (r"For $k \ge 2$, **so** is $B_L$.", "For k ≥ 2, so is B_L."),
        (r"$(1 - q^k)^{\lfloor n/k \rfloor} \lt u_1$", "(1 − q^k)^(⌊n/k⌋) < u_1"),
        (r"$\frac{1}{n-k}$ and $\binom{n}{k}$", "1/(n − k) and (n choose k)"),
        (r"$\exp(-t^\alpha)$, $\sqrt{2n}$", "exp(−t^α), √(2n)"),
        (r"$$\begin{aligned} a &= b \\ & + c, \\ d &= e_j. \end{aligned}$$", "a = b + c, d = e_j."),
        (r"$p^i q$ and $10^{-13}$", "p^i q and 10^(−13)"),
    ],
)
def test_mathematics_in_a_terminal(markdown, text):
    assert prose.plain(markdown) == text


def test_a_severity_is_one_of_three():
    with pytest.raises(ValueError, match="severity must be"):
        Finding("a-b", "grave", "", "", "", "", "")
