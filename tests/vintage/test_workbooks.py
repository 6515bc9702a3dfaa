"""Tables in xlsx workbooks."""

import datetime
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import cohortbook
from cohortbook.vintage.reading import workbook
from vintage.hand_kept import errors, only, read, same
from vintages import edit_settings, put, small_tables, small_vintage

HEADER = ["Area", "Period", "Births"]
ROWS = [HEADER, [1001, "2010-2015", 1838], ["Don\u0303a Ana", "2010–2015", "12,000"]]
CLEAN = "area,period,births\n01001,2010-2015,1838\n01003,2010-2015,12000"


def book(rows=None, merge=(), cells=None, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, content in ({"Sheet1": rows} if rows else sheets).items():
        sheet = made.create_sheet(name)
        for row in content:
            sheet.append(row)
    for span in merge:
        sheet.merge_cells(span)
    for place, value in (cells or {}).items():
        sheet[place] = value
    content = io.BytesIO()
    made.save(content)
    return content.getvalue()


def repacked(content, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return packed.getvalue()


def with_result(content, result):
    """The workbook with a result saved for each formula."""
    saved = b"<v>%d</v>" % result
    return repacked(content, lambda part: re.sub(rb"<v ?/>|<v></v>", saved, part))


def test_a_dressed_sheet_reads_as_the_clean_file(tmp_path):
    rows = [
        [],
        [None, "Births"],
        *([None, *row] for row in ROWS),
        [None, "Total", None, 13838],
        [None, "Note: draft"],
    ]
    table = read(tmp_path, book(rows, merge=["B2:D2", "B6:C6", "B7:D7"]))
    same(table, read(tmp_path, CLEAN))
    assert table.rows["row"].tolist() == [4, 5]


def test_a_formula_gives_its_saved_result(tmp_path):
    content = with_result(book(ROWS, cells={"C2": "=1800+38"}), 1838)
    same(read(tmp_path, content), read(tmp_path, CLEAN))


def test_a_true_number_is_never_read_as_thousands(tmp_path):
    rows = [
        ["area", "period", "net_migrants"],
        [1001, "2010-2015", 1.234],
        [1003, "2010-2015", "1,234"],
    ]
    table = read(tmp_path, book(rows), "net_migration")
    assert table.rows["net_migrants"].tolist() == [1.234, 1234]


@pytest.mark.parametrize(
    ("sheets", "entry"),
    [
        ({"Old": [HEADER], "New": ROWS}, {"sheet": "new"}),
        ({"Old": [HEADER], "Births": ROWS}, {}),
        ({"Read me": [["About the area"]], "Data": ROWS, "Sheet3": []}, {}),
    ],
)
def test_the_sheet_is_found(tmp_path, sheets, entry):
    same(read(tmp_path, book(**sheets), **entry), read(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("make", "words", "row", "column"),
    [
        (lambda: book(ROWS, cells={"C2": "=1800+38"}), "no saved result", 2, "births"),
        (
            lambda: with_result(book(ROWS, cells={"C2": "=1800+38"}), 0),
            "no saved result",
            2,
            "births",
        ),
        (
            lambda: book(ROWS, cells={"C3": "#REF!"}),
            "shows the error #REF!",
            3,
            "births",
        ),
        (lambda: book(ROWS, merge=["B2:B3"]), "is merged", 3, "period"),
        (lambda: book(ROWS, cells={"C2": True}), "not a number", 2, "births"),
        (
            lambda: book(ROWS, cells={"B2": datetime.date(2000, 5, 1)}),
            "turned into a date",
            2,
            "period",
        ),
        (
            lambda: book(ROWS, cells={"XFD1048576": "stray"}),
            "row 1,048,576 and column 16,384",
            None,
            None,
        ),
        (
            lambda: book(Old=ROWS, New=ROWS),
            'Add "sheet" to its entry, with one of Old, New',
            None,
            None,
        ),
        (lambda: book(Only=[]), "the sheet is empty", None, None),
        (lambda: book(ROWS)[:-200], "damaged", None, None),
        (
            lambda: repacked(book(ROWS), lambda part: part[: len(part) // 2]),
            "damaged",
            None,
            None,
        ),
        (
            lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
            "old xls workbook, or one with a password",
            None,
            None,
        ),
    ],
)
def test_a_fault_has_its_place_and_cause(tmp_path, make, words, row, column):
    only(read(tmp_path, make()).problems, words, row=row, column=column)


@pytest.mark.parametrize(
    ("date", "meant"),
    [(datetime.datetime(2024, 9, 5), "5-9"), (datetime.date(2014, 10, 1), "10-14")],
)
def test_a_date_cell_is_named_as_a_conversion(tmp_path, date, meant):
    rows = [["area", "sex", "age", "survival"], [1001, "M", date, 0.99]]
    problems = read(tmp_path, book(rows), "survival").problems
    only(problems, f'"{meant}" turned into a date', row=2, column="age")


def test_an_optional_figure_does_not_hide_a_formula_without_a_result(tmp_path):
    rows = [["area", "year", "population", "group_quarters"], [1001, 2015, 50, "=2+3"]]
    problems = read(tmp_path, book(rows), "totals").problems
    only(problems, "no saved result", row=2, column="group_quarters")


def test_text_that_may_hold_a_thousands_point_is_not_guessed_at(tmp_path):
    content = book(
        [
            ["area", "period", "net_migrants"],
            [1001, "2010-2015", "-53.410"],
            [1003, "2010-2015", 12],
        ]
    )
    only(read(tmp_path, content, "net_migration").problems, 'Add decimal: "."', row=2)
    table = read(tmp_path, content, "net_migration", decimal=",")
    assert table.rows["net_migrants"].tolist() == [-53410, 12]


def test_a_wrong_sheet_setting(tmp_path):
    misspelt = read(tmp_path, book(Vital=ROWS), sheet="Vitals")
    only(misspelt.problems, 'Did you mean "Vital"?')
    only(read(tmp_path, CLEAN, sheet="Vital").problems, 'Remove "sheet"')


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "LARGEST_FILE", 2_000_000)
    content = repacked(book(ROWS), lambda part: part + b" " * 1_000_000)
    assert len(content) < 50_000
    only(read(tmp_path, content).problems, "the limit is 2 MB")


def one_workbook(folder, frames):
    small_vintage(folder)
    sheets = {
        name.title(): [list(frame), *frame.to_numpy().tolist()]
        for name, frame in frames.items()
    }
    (folder / "all.xlsx").write_bytes(book(**sheets))
    edit_settings(
        folder, tables={name: {"file": "all.xlsx", "sheet": name} for name in frames}
    )
    return folder


def test_one_workbook_holds_a_whole_vintage(tmp_path):
    found = cohortbook.project(one_workbook(tmp_path / "book", small_tables()))
    expected = cohortbook.project(small_vintage(tmp_path / "csv"))
    pd.testing.assert_frame_equal(found.population(), expected.population())


def test_a_rule_names_the_sheet(tmp_path):
    totals = put("group_quarters", 10**6, area="90")(small_tables()["totals"])
    (problem,) = errors(one_workbook(tmp_path, {"totals": totals}))
    place = 'all.xlsx, sheet "Totals", row 2, column "group_quarters"'
    assert str(problem).startswith(f"{place}: 1,000,000 is more")
