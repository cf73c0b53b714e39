"""No row of a text file is lost, or merged into another, without a message."""

import csv
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kofnlib.review import columns, sheets
from kofnlib.review.grids import BadInput

HEAD = "n,k,p,reliability,note\n"
TYPED = [
    *['"', '"', '"', '""', '"""', '5"', '"see p. 3', 'end"', '"ok"', '"a"b', 'a"b', "“a", "”"],
    *["", "", "ok", "-", "7", "#", "'", "a\fb", "a\u2028b", "\x1a", "\\", '"two\nlines"'],
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rows") / "table.csv"

    def run(text):
        path.unlink(missing_ok=True)
        path.write_bytes(text.encode())
        return sheets.read(path, columns.name_of)

    return run


def contents(sheet):
    return {number: {k: cell.text for k, cell in row.items()} for number, row in sheet.rows}


def named(messages):
    """The rows that some messages name."""
    found = set()
    for listed in re.findall(r"row ((?:\d+|, | to (?:row )?)+)", " ".join(messages)):
        for first, last in re.findall(r"(\d+)(?: to (?:row )?(\d+))?", listed):
            found |= set(range(int(first), int(last or first) + 1))
    return found


def random_table(rng, note):
    """A header and rows, with columns of notes anywhere among the known ones."""
    header = ["n", "k", "p", "reliability", *["note"] * rng.randint(1, 3)]
    rng.shuffle(header)
    rows = []
    for i in range(rng.randint(1, 6)):
        data = {"n": f"{10 + i}", "k": "2", "p": f"0.9{i}", "reliability": f"0.{500 + i}"}
        rows.append((data, [data.get(name) or note() for name in header]))
    return header, rows


def typed_file(rng):
    """A file whose cells were typed with no regard for CSV, and its data by line."""
    delimiter = rng.choice(",;\t| ")
    pool = [x for x in TYPED if delimiter != " " or (x and " " not in x)]
    pool = rng.sample(pool, rng.choice([1, 2, 3, len(pool)]))
    header, rows = random_table(rng, lambda: rng.choice(pool))
    others = ["", "", "", "", '"Table 1\n', '# a 5" pipe\n', '"\n', "\n", "Source: us\n"]
    text, data = rng.choice(others) + delimiter.join(header) + "\n", {}
    for values, cells in rows:
        data[text.count("\n") + 1] = values
        text += delimiter.join(cells) + "\n" + rng.choice(others) * (rng.random() < 0.3)
    return text.replace("\n", rng.choice(["\n", "\r\n", "\r"])), data


@settings(max_examples=250, derandomize=True, deadline=None)
@given(rng=st.randoms(use_true_random=True))
def test_each_typed_row_is_read_rightly_or_named(rng, read):
    text, data = typed_file(rng)
    try:
        sheet = read(text)
    except BadInput as error:
        assert named([str(error)])
    else:
        found = contents(sheet)
        lost = {number for number in data if data[number] not in found.values()}
        assert lost <= named(sheet.ignored)
        assert all(found[number] == data[number] for number in found.keys() & data.keys() - lost)


def written_file(rng):
    """A file that the csv module wrote, with notes of several lines, and its data by line."""
    words = ["see", "p.", " ", '"', ",", ";", "\t", "|", "\n", "\n", "“", "\f", "\u2028"]
    header, rows = random_table(rng, lambda: "".join(rng.choices(words, k=rng.randint(0, 6))))
    file, data = io.StringIO(), {}
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(file, delimiter=rng.choice(",;\t|"), quoting=quoting)
    writer.writerow(header)
    for values, cells in rows:
        data[file.getvalue().count("\n") + 1] = values
        writer.writerow(cells)
    return file.getvalue(), data


@settings(max_examples=150, derandomize=True, deadline=None)
@given(rng=st.randoms(use_true_random=True))
def test_what_the_csv_module_writes_is_read_back(rng, read):
    text, data = written_file(rng)
    assert contents(read(text)) == data


@pytest.mark.parametrize("delimiter", ",;\t| ")
@pytest.mark.parametrize(
    "notes",
    [('"see', "", ""), ('"', "a", '"'), ("a", '"', '"'), ('"', '"', '"'), ('"a', '"b"', '"c')],
)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_ditto_marks_and_open_quotes_cost_no_row(notes, delimiter, place, read):
    lines = [["n", "k", "p", "reliability"], *([str(n), "2", "0.9", "0.5"] for n in (7, 8, 9))]
    for line, note in zip(lines, ("note", *notes), strict=True):
        line.insert(place, note or "-")
    found = contents(read("\n".join(map(delimiter.join, lines))))
    assert found == {
        i + 2: {"n": f"{7 + i}", "k": "2", "p": "0.9", "reliability": "0.5"} for i in range(3)
    }


def test_two_ditto_marks_on_one_line_shift_nothing(read):
    sheet = read('n,a,b,reliability,unreliability\n4,",",0.9,0.1\n')
    assert contents(sheet) == {2: {"n": "4", "reliability": "0.9", "unreliability": "0.1"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + '7,2,0.9,0.5,"see\n8,2,0.9,0.5\n9,2,0.9,0.5,5"\n', "row 2: .* closes in row 4"),
        ('a,n,k,b,p,R\n"x\ny",7,2,"z,0.9,0.5\n-,8,2,5",0.8,0.4\n', "row 2: .* closes in row 4"),
        (HEAD + '7,2,0.9,0.5,"a\nb"\n8,2,0.9,0.5,a,b\n', "row 4: 6 cells under 5"),
        (HEAD + "7,2,0.9,0.5,a\u20288,2,0.9,0.5,b\n", "row 2: 9 cells under 5"),
        (HEAD.replace("\n", "\f") + "7,2,0.9,0.5\n8,2,0.9,0.5\n", "row 1: .* joins a row"),
        (HEAD + "7,2,0.9,0.5\0\n8,2,0.9,0.5\n", "not text"),
        ("n,k,p,R,p\n7,2,0.9,0.5,0.8\n", "row 1: .*both mean p"),
    ],
)
def test_a_doubtful_row_is_refused(text, message, read):
    with pytest.raises(BadInput, match=message):
        read(text)


def test_each_row_that_is_left_out_is_named(read):
    sheet = read(f'7,2,0.9,0.5\n\n{HEAD}8,2,0.9,0.5,"a\n0.4"\n"\n# more\n9,2\n')
    assert list(contents(sheet)) == [4, 8]
    assert sheet.ignored == [
        "column 'note'",
        "row 1, which is above the header",
        "row 6, which holds no value",
        "row 7, a line of text",
        "the line breaks in a quoted cell, from row 4 to row 5",
        "a ditto mark, or a quote that is not closed (row 6)",
    ]


@pytest.mark.parametrize("title", ["Table 1", "sep=,", '"Table 1, of\nthe paper"'])
def test_what_holds_no_data_needs_no_remark(title, read):
    sheet = read(f'{title}\n{HEAD}-,-,-\n8,2,0.9,0.5,"see\nTable 3"\n{HEAD}9,2,0.9,0.5\n')
    assert (len(sheet.rows), sheet.ignored) == (2, ["column 'note'"])


@pytest.mark.parametrize(
    "note", ["k = 1,2,3,4\nn = 5,6,7,8", "valeur 0,981, pas 0,98\nvoir 0,972, 0,97"]
)
def test_a_note_may_list_numbers(note, read):
    sheet = read(f'{HEAD}7,2,0.9,0.5,"{note}"\n8,2,0.9,0.5,\n')
    assert list(contents(sheet)) == [2, 4]
