"""The notebooks and the ledger in JupyterLite, used as a student and a reviewer use them."""

import json
import re
import zlib

import downloads
import openpyxl
import pytest

from kofnlib.published import ledger

NAMES = [
    path.relative_to(downloads.CHAPTERS).with_suffix("").as_posix()
    for path in downloads.notebooks()
]
NOTEBOOK = "jupyterapp.shell.currentWidget"
CODE = f"{NOTEBOOK}.model.toJSON().cells.filter(cell => cell.cell_type == 'code')"
LONG = 1_200_000  # milliseconds


def opened(visitor, server, name):
    """Press the button of a page, and return the tab that it opens."""
    page = visitor.new_page()
    page.goto(f"{server.address}/chapters/{name}.html")
    with visitor.expect_page() as popup:
        page.get_by_role("link", name="Run in your browser").first.click()
    page.close()
    popup.value.locator(".jp-Notebook .jp-Cell").first.wait_for()
    return popup.value


def run_all(tab):
    """Press Run All Cells, and return the code cells once the last has run or one has failed."""
    tab.evaluate(f"{NOTEBOOK}.model.sharedModel.cells.forEach(cell => cell.clearOutputs?.())")
    tab.evaluate("""() => {
        window.ran = false;
        jupyterapp.commands.commandExecuted.connect((_, {id, result}) => {
            if (id == "notebook:run-all-cells") result.finally(() => window.ran = true);
        });
    }""")
    tab.locator('.jp-NotebookPanel [data-command="notebook:run-all-cells"]').click()
    tab.wait_for_function("window.ran", timeout=LONG, polling=500)
    assert tab.locator(".jp-Dialog").count() == 0
    return tab.evaluate(CODE)


def write(tab, index, source):
    """Replace the text of a code cell."""
    cells = f"{NOTEBOOK}.model.sharedModel.cells.filter(cell => cell.cell_type == 'code')"
    tab.evaluate(f"([index, source]) => {cells}[index].setSource(source)", [index, source])


def comparable(cell):
    """A cell's outputs, but for the bytes of pictures and the blank that a progress line leaves."""
    found = []
    for output in cell["outputs"]:
        if output["output_type"] == "error":
            found.append(("error", "\n".join(output["traceback"])))
        elif "data" in output:
            for kind, value in sorted(output["data"].items()):
                text = "PNG" if kind == "image/png" else "".join(value)
                found.append((kind, re.sub(r"image/png;base64,[\w+/=]+", "PNG", text)))
        elif found and found[-1][0] == output["name"]:
            found[-1] = (output["name"], found[-1][1] + "".join(output["text"]))
        elif output["name"] == "stdout" or "".join(output["text"]).strip():
            found.append((output["name"], "".join(output["text"])))
    return found


def test_the_whole_ledger_gets_the_same_verdicts(visitor, server):
    tab = opened(visitor, server, "reference/check")
    write(tab, 1, "from kofnlib.cli import main\nassert main(['verify', '--json']) == 0")
    outputs = dict(comparable(run_all(tab)[1]))
    assert list(outputs) == ["stdout"], outputs.get("error") or outputs.get("stderr")
    there, here = json.loads(outputs["stdout"]), ledger.verify().as_json()
    keys = {
        "claims": ("id", "verdict", "evidence", "cases", "finding"),
        "cells": ("table", "row", "column", "verdict", "finding"),
    }
    for part, kept in keys.items():
        rows = [[[entry[key] for key in kept] for entry in side[part]] for side in (there, here)]
        assert rows[0] == rows[1] and len(rows[0]) >= len(ledger.CLAIMS)
    assert there["findings"] == here["findings"]


@pytest.mark.parametrize("name", NAMES)
def test_run_all_gives_the_stored_outputs(visitor, server, name):
    stored = json.loads((downloads.CHAPTERS / f"{name}.ipynb").read_text("utf-8"))["cells"]
    code = [cell for cell in stored if cell["cell_type"] == "code"]
    for ran, cell in zip(run_all(opened(visitor, server, name)), code, strict=True):
        assert comparable(ran) == comparable(cell), "".join(cell["source"])


def test_an_edit_survives_a_reload_until_the_copy_is_deleted(visitor, server):
    def edited():
        tab.locator(".jp-Notebook .jp-Cell").first.wait_for()
        return sum(cell["source"].endswith("  # mine") for cell in tab.evaluate(CODE))

    tab = opened(visitor, server, "start/tour")
    tab.locator(".jp-CodeCell .cm-content:visible").first.click()
    tab.keyboard.press("Control+End")
    tab.keyboard.type("  # mine", delay=300)  # slowly, so that some keys fall during a save
    stored = "jupyterapp.serviceManager.contents.get('start/tour.ipynb')"
    for _ in range(30):
        if "# mine" in json.dumps(tab.evaluate(stored)):
            break
        tab.wait_for_timeout(500)
    tab.reload()
    assert edited() == 1
    tab.locator(".jp-DirListing-item", has_text="tour.ipynb").click(button="right")
    tab.get_by_role("menuitem", name="Delete").click()
    tab.locator(".jp-Dialog").get_by_role("button", name="Delete").click()
    tab.locator(".jp-Notebook").wait_for(state="detached")
    tab.close()
    tab = opened(visitor, server, "start/tour")
    assert edited() == 0


def test_a_link_to_a_page_of_the_book_opens_the_website(visitor, server):
    tab = opened(visitor, server, "reference/check")
    with visitor.expect_page() as popup:
        tab.locator("a[data-commandlinker-args]", has_text="verification report").click()
    popup.value.wait_for_url("**/chapters/reference/report.html#*")
    assert "How a number is judged" in popup.value.locator(":target h2").inner_text()


def upload(tab, *paths):
    with tab.expect_file_chooser() as chooser:
        tab.locator('[data-jp-item-name="uploader"] jp-button').click()
    chooser.value.set_files(paths)
    for path in paths:
        tab.locator(".jp-DirListing-item", has_text=path.name).wait_for()


def test_an_upload_keeps_its_bytes_in_any_encoding(visitor, server, tmp_path):
    table = "n;k;p;fiabilité\r\n3;2;0,5;0,625\r\n"
    files = {f"{code}.csv": table.encode(code) for code in ("utf-8", "utf-16", "cp1252")}
    files["large.txt"] = table.encode("cp1252") * 80_000  # it is uploaded in pieces
    for name, raw in files.items():
        (tmp_path / name).write_bytes(raw)
    tab = opened(visitor, server, "reference/check")
    upload(tab, *(tmp_path / name for name in files))
    write(tab, 1, f"import zlib\n[zlib.crc32(open(x, 'rb').read()) for x in {list(files)}]")
    write(tab, 2, "%check cp1252.csv --kind F")
    sums, judged = (dict(comparable(cell))["text/plain"] for cell in run_all(tab)[1:])
    assert json.loads(sums) == list(map(zlib.crc32, files.values())) and "1 match" in judged


def test_a_reviewer_gets_verdicts_and_a_report_and_sends_nothing(visitor, server, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["n", "k", "p", "R"], [3, 2, 0.5, 0.625], [4, 2, 0.5, 0.25]):  # 4 gives 0.5
        workbook.active.append(row)
    workbook.save(tmp_path / "secret paper.xlsx")
    tab, first = opened(visitor, server, "reference/check"), len(server.requests)
    upload(tab, tmp_path / "secret paper.xlsx")
    write(tab, 1, '%%check --kind G\nn,k,p,R,note\n3,2,0.5,0.375,"a ""secret"""')
    write(tab, 2, '%check "secret paper.xlsx" --kind F')
    pasted, uploaded = (dict(comparable(cell))["text/plain"] for cell in run_all(tab)[1:])
    assert "1 match" in pasted and "1 match, 1 mismatch" in uploaded

    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download this report").last.click()
    assert "Check of secret paper" in download.value.path().read_text("utf-8")
    assert [x for x in server.requests[first:] if not x.startswith("GET ") or "secret" in x] == []


def test_a_runtime_that_cannot_be_fetched_is_named(browser, server):
    with browser.new_context(service_workers="block") as visitor:
        visitor.route("**/pyodide.js", lambda route: route.abort())
        tab = opened(visitor, server, "start/tour")
        tab.get_by_text("Python could not be downloaded").wait_for()
