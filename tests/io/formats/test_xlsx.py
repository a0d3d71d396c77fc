import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest

import owasched as ow
from owasched.io import InputWarning
from tests.io.samples import LONG, SHOP

JOBS = [["job", "p"], ["a", 1]]


def workbook(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_xml(content, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new) if "worksheets/" in name else part)
    return file.getvalue()


def test_a_table_under_a_title_with_numbers_as_text(load):
    rows = [["Plan"], [], *([None, *row] for row in csv.reader(io.StringIO(LONG)))]
    assert load(workbook(Plan=rows), "a.xlsx") == SHOP


def test_merged_headers_and_a_number_shown_as_007(load):
    def edit(book):
        book["s"].merge_cells("B1:C1")
        book["s"]["A3"].number_format = "000"

    rows = [["job", "processing"], [None, "calm", "storm"], [7, 1.234, "2,5"]]
    expected = ow.Instance([[1.234], [2.5]], job_names=["007"], scenario_names=["calm", "storm"])
    assert load(workbook(edit, s=rows), "a.xlsx") == expected


def test_the_sheet_is_found_or_chosen(load, refusal):
    with pytest.warns(InputWarning, match="read sheet 'Jobs' and ignored 'Notes'"):
        assert load(workbook(Notes=[["hello"]], Jobs=JOBS, Empty=[]), "a.xlsx").n_jobs == 1
    two = workbook(May=JOBS, June=[*JOBS, ["b", 2]])
    assert "sheets 'May', 'June' all hold jobs" in refusal(two, "a.xlsx")
    assert load(two, "a.xlsx", sheet="june").n_jobs == 2
    assert "no sheet 'July'" in refusal(two, "a.xlsx", sheet="July")


def test_a_formula_gives_its_saved_result(load, refusal):
    content = workbook(s=[*JOBS, ["b", "=B2*3"]])
    assert "row 3, column 'p': '=B2*3' is a formula with no saved" in refusal(content, "a.xlsx")
    saved = with_xml(content, b"</f><v />", b"</f><v>3</v>")
    assert load(saved, "a.xlsx").processing.tolist() == [[1, 3]]


def test_a_wrong_declared_size_loses_no_rows(load):
    content = with_xml(workbook(s=[*JOBS, ["b", 2]]), b'ref="A1:B3"', b'ref="A1:B2"')
    assert load(content, "a.xlsx").n_jobs == 2


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (datetime.date(2024, 1, 31), "is a calendar date"),
        (datetime.time(1, 30), "is a clock time"),
        ("1.900", "may mean 1900 or 1.900"),
        ("#DIV/0!", "is not a number"),
        (None, "the cell is empty"),
    ],
)
def test_a_fault_is_named_with_its_sheet(refusal, cell, cause):
    message = refusal(workbook(Plan=[[], ["job", "p", "due"], ["a", 1, cell]]), "a.xlsx")
    assert "sheet 'Plan': row 3, column 'due'" in message
    assert cause in message


def test_what_is_no_workbook(refusal):
    assert "not an .xlsx workbook" in refusal(LONG, "a.xlsx")
    assert "password-protected" in refusal(b"\xd0\xcf\x11\xe0....", "a.xlsx")
    typed = with_xml(workbook(s=JOBS), b"<worksheet", b"<!DOCTYPE worksheet []><worksheet")
    assert "declares a document type" in refusal(typed, "a.xlsx")


def test_names_are_text_cells_and_numbers_are_numbers(tmp_path):
    ow.write(
        ow.Instance([0.1 + 0.2], job_names=["=1+1"], scenario_names=["007"]), tmp_path / "a.xlsx"
    )
    row = openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]
    expected = [("007", "s"), ("=1+1", "s"), (0.1 + 0.2, "n"), (1, "n")]
    assert [(cell.value, cell.data_type) for cell in row] == expected


def test_what_a_sheet_cannot_hold_is_refused(tmp_path):
    with pytest.raises(ow.InputError, match="row 2, column 'job' is longer than the 32,767"):
        ow.write(ow.Instance([1], job_names=["x" * 40_000]), tmp_path / "a.xlsx")
    with pytest.raises(ow.InputError, match="1,048,577 rows"):
        ow.write(ow.Instance(np.ones((1024, 1024))), tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_placeholder_is_no_result(load, refusal):
    content = workbook(s=[*JOBS, ["b", "=B2*3"]])
    assert "'=B2*3' was never calculated" in refusal(
        with_xml(content, b"</f><v />", b"</f><v>0</v>"), "a.xlsx"
    )

    def calculated(book):
        book.calculation.fullCalcOnLoad = None

    content = workbook(calculated, s=[*JOBS, ["b", "=B2*0"]])
    saved = with_xml(content, b"</f><v />", b"</f><v>0</v>")
    assert load(saved, "a.xlsx").processing.tolist() == [[1, 0]]


@pytest.mark.parametrize("row", [["#N/A", 1], ["=A2", 1], ["b", 1, "#REF!"]])
def test_an_error_or_a_formula_is_no_name(refusal, row):
    message = refusal(workbook(s=[["job", "p", "pred"], ["a", 1], row]), "a.xlsx")
    assert "row 3" in message and ("error value" in message or "no saved result" in message)


def test_escaped_line_ends(load):
    rows = [["job", "p", "pred"], ["a_x000D_", 1], ["b", 1], ["c", 1, "a_x000D_\nb"]]
    expected = ow.Instance([1] * 3, precedence=[(0, 2), (1, 2)], job_names=["a", "b", "c"])
    assert load(workbook(s=rows), "a.xlsx") == expected


def test_a_merged_cell_holds_for_all_its_rows(load):
    def merged(*ranges):
        return lambda book: [book["s"].merge_cells(cells) for cells in ranges]

    rows = [["scenario", "job", "p"], ["x", "a", 4], [None, "b", 3], ["y", "a", 5], [None, "b", 6]]
    instance = load(workbook(merged("A2:A3", "A4:A5"), s=rows), "a.xlsx")
    assert instance.processing.tolist() == [[4, 3], [5, 6]]
    rows = [["job", "p1", "p2", "pred"], ["a", 9], ["b", 2, 3, "a"], ["c", 1, 1]]
    instance = load(workbook(merged("B2:C2", "D3:D4"), s=rows), "a.xlsx")
    assert instance.precedence.tolist() == [[0, 1], [0, 2]]
    assert instance.processing[:, 0].tolist() == [9, 9]
    with pytest.warns(InputWarning, match="each of the merged rows was given the whole time"):
        load(workbook(merged("B2:B3"), s=[*JOBS, ["b"]]), "a.xlsx")


def test_a_sheet_for_each_scenario(load, refusal):
    calm = [["Job", "Duration", "Due"], ["a", 1, 5], [], ["b", 2, 6]]
    storm = [["Plan"], ["due", "job", "p"], [8, "b", 4], [7, "a", 3]]
    instance = load(workbook(Calm=calm, Storm=storm), "a.xlsx", sheet=["calm", "storm"])
    names = {"job_names": ["a", "b"], "scenario_names": ["Calm", "Storm"]}
    assert instance == ow.Instance([[1, 2], [3, 4]], [[5, 6], [7, 8]], **names)
    for other, message in (
        ([["job", "p"], ["a", 1], ["b", 1]], "sheet 'B', row 2, column 'Due': the cell is empty"),
        ([["job", "p (h)", "due"], ["a", 1, 1]], "differ in their unit"),
        ([["job", "p1", "p2"], ["a", 1, 1]], "scenarios of its own"),
    ):
        assert message in refusal(workbook(A=calm, B=other), "a.xlsx", sheet=["A", "B"])


def test_a_unit_in_the_number_format(load, refusal):
    def book(**units):
        def edit(book):
            for cell, unit in units.items():
                book["s"][cell].number_format = f'0.0\\ "{unit}"'

        return workbook(edit, s=[["job", "p", "due", "w"], ["a", 90, 2, 1], ["b", 30, 40, 1]])

    content = book(B2="min", B3="min", C2="h", C3="h")
    assert "is in minutes, but" in refusal(content, "a.xlsx")
    instance = load(content, "a.xlsx", unit="hours")
    assert (instance.processing.tolist(), instance.due.tolist()) == ([[1.5, 0.5]], [[2, 40]])
    assert "row 3, column 'p': its number format" in refusal(book(B2="min", B3="h"), "a.xlsx")
    with pytest.warns(InputWarning, match="'kg' is no unit of importance"):
        load(book(D2="kg", D3="kg"), "a.xlsx")
