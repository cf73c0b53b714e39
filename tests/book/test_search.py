"""The search page, in Chromium. Where an entry stands is read from the built pages alone."""

import re
from functools import cache
from urllib.parse import quote

import pytest
from finding.catalogue import NAMES
from finding.statements import labels
from website import PAGES, SITE

from kofnlib.published import ledger

ENTRIES = [*ledger.CLAIMS, *ledger.TABLES, *ledger.FIGURES, *ledger.FINDINGS]
FRENCH_KINDS = {
    "Theorem": "Théorème",
    "Lemma": "Lemme",
    "Corollary": "Corollaire",
    "Proposition": "Proposition",
    "Remark": "Remarque",
    "Example": "Exemple",
    "Table": "Tableau",
    "Figure": "Figure",
    "Formula": "Formule",
    "Definition": "Définition",
    "Property": "Propriété",
    "Inequality": "Inégalité",
}
#: Run each query as the page does. Sphinx lists one result at once, and the next after a pause.
SEARCH = """([queries, count]) => {
    const pause = window.setTimeout;
    const found = queries.map(query => {
        let left = count;
        window.setTimeout = (next, delay) => delay === 5 && --left && next();
        document.getElementById("search-results").replaceChildren();
        Search.performSearch(query);
        const links = document.querySelectorAll("#search-results ul.search li a");
        return [...links].map(link => link.getAttribute("href"));
    });
    window.setTimeout = pause;
    return found;
}"""
IN_VIEW = """element => {
    const {left, top, height} = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 30, top + Math.min(height / 2, 12)));
}"""


@cache
def built_ids():
    """The page of each id. A lesson wins over the reference pages, which repeat its verdicts."""
    pages = sorted(PAGES, key=lambda page: "/reference/" not in page)
    texts = {page: (SITE / f"{page}.html").read_text("utf-8") for page in pages}
    return {x: page for page, text in texts.items() for x in re.findall(r' id="([^"]+)"', text)}


def place(entry):
    anchor = entry.replace(".", "-") if entry in ledger.FIGURES else entry
    return f"{built_ids()[anchor]}.html#{anchor}"


def title(entry):
    if entry in ledger.FINDINGS:
        return ledger.FINDINGS[entry].title
    return ledger.CLAIMS[entry].name if entry in ledger.CLAIMS else ledger.name(entry)


def french(entry):
    numbered = [label.split() for label in labels(title(entry))]
    return [f"{FRENCH_KINDS[kind]} {x}" for kind, x in numbered] + NAMES["french"].get(entry, [])


@pytest.fixture
def search(page):
    page.goto((SITE / "search.html").as_uri())
    return lambda queries, count=1: page.evaluate(SEARCH, [list(queries), count])


def test_every_entry_has_a_french_name_and_every_name_an_entry():
    assert [entry for entry in ENTRIES if not french(entry)] == []
    ids = {key for key in (*NAMES["english"], *NAMES["french"]) if re.match(r"\w+-\S+$", key)}
    assert ids <= set(ENTRIES)


def test_every_entry_comes_first_by_its_id_and_by_each_name(search):
    meant = {entry: [entry] for entry in ENTRIES}
    for entry in ENTRIES:
        for name in {
            title(entry),
            *labels(title(entry)),
            *french(entry),
            *NAMES["english"].get(entry, []),
        }:
            meant.setdefault(name, []).append(entry)
    wanted = {}
    for name, entries in meant.items():
        for entry in entries:  # where sources share a number, the source's name decides
            wanted[f"{name} {entry.split('-')[0]}" if entries[1:] else name] = [place(entry)]
    found = dict(zip(wanted, search(wanted), strict=True))
    assert {query: links for query, links in found.items() if links != wanted[query]} == {}


def test_a_name_may_be_written_in_many_ways(search):
    ways = {
        "ghoraf-theorem-1.2.4": ["1.2.4", "theoreme 1.2.4", "Thm. 1.2.4", "proof of THM1.2.4."],
        "megraoui-table-7": ["table7", " tableau n° 7", "Tab. 7 of the thesis"],
        "ghoraf-table-2": ["Ghoraf table 2", "Tableau2 (Ghoraf, 2007)"],
        "megraoui-table-2": ["Table 2 de Megraoui"],
        "megraoui-theorem-21": ["Megraoui's Theorem 21", "théorème 21"],
        "megraoui-theorem-12": ["Sklar", "Sklar’s theorem"],
        "megraoui-figure-3.1": ["Fig. 3", "fig 3,1"],
        "megraoui-formula-1.7": ["équation (1.6)"],
        "megraoui-corollary-1": ["Corollaire"],
    }
    for entry, queries in ways.items():
        assert search(queries) == [[place(entry)]] * len(queries), queries


def test_a_shared_number_lists_each_source_and_no_longer_number(search):
    [links] = search(["Table 1"], 2)
    assert set(links) == {place("megraoui-table-1"), place("ghoraf-table-1")}
    assert search(["1.2.41", "1.2.4.1"]) == [[], []]


def test_a_common_word_leads_to_lessons(search):
    topics = ["copula", "importance", "bounds", "Markov", "constructor", "Importance measures"]
    for links in search(topics, 3):
        assert links and not [
            link for link in links if re.search("#(stated|megraoui|ghoraf)-", link)
        ]


def test_what_only_a_lesson_states_is_found(search, page):
    stated = {
        "Définition 11": "Definitions 10 and 11",
        "exemple 1.1.2": "Examples 1.1.1 and 1.1.2",
        "equation 3.17": "(3.17)",
        "Chen-Stein": "The Stein-Chen inequality",
        "importance de Fussell-Vesely": "Fussell-Vesely importance",
    }
    for [link], words in zip(search(stated), stated.values(), strict=True):
        name, anchor = link.split("#")
        html = (SITE / name).read_text("utf-8")
        assert words in html.partition(f' id="{anchor}"')[2].partition("</p>")[0]


@pytest.mark.parametrize(
    ("query", "entry", "also_shown"),
    [
        ("théorème de Sklar", "megraoui-theorem-12", "blockquote strong:text-is('Theorem 12')"),
        ("Remarque 2.3.2", "ghoraf-remark-2.3.2", ":target summary + p"),
        ("formule 4.9", "stated-formula-4-9", ":target + .math"),  # inside a fold
    ],
)
def test_a_reader_types_a_name_and_sees_the_result(page, query, entry, also_shown):
    page.goto((SITE / "chapters/reference/running.html").as_uri())
    page.keyboard.press("Control+k")
    page.keyboard.type(f"{query}\n")
    page.locator("#search-results ul.search li a").first.click()
    page.wait_for_url(f"**/{place(entry)}")
    page.evaluate("MathJax.startup.promise")
    for selector in (also_shown, ":target"):
        page.wait_for_function(IN_VIEW, arg=page.locator(selector).first.element_handle())


@pytest.mark.parametrize("query", ["Table 7 <img src=x onerror=alert(1)>", "zzzz"])
def test_the_page_counts_its_results_and_logs_no_error(browser, query):
    errors = []
    with browser.new_page() as page:
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto(f"{(SITE / 'search.html').as_uri()}?q={quote(query)}")
        summary = page.locator(".search-summary:not(:empty)").inner_text()
        count = page.locator("ul.search li").count()
        assert (f"found {count} " if "Table" in query else "did not match") in summary
        assert not page.locator("#search-results img").count()
    assert errors == []
