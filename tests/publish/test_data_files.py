"""data/tables.xlsx and data/datapackage.json."""

import datetime
import hashlib
import io
import json

import openpyxl
import pandas as pd
import pytest

import cohortbook
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.publish.release.data import publish_data
from cohortbook.publish.release.workbook import workbook
from mapped import HOSTILE
from releases import page
from vintages import ALDER, BIRCH


@pytest.fixture(scope="module")
def book(site):
    return openpyxl.load_workbook(site / "data" / "tables.xlsx")


def body(sheet):
    """The headings and rows, which follow the first blank row."""
    rows = list(sheet.iter_rows(values_only=True))
    return rows[next(n for n, row in enumerate(rows) if not any(row)) + 1 :]


def test_the_contents_lead_to_a_sheet_for_every_table_and_figure(book, site):
    listed = [row[0] for row in book["Contents"].iter_rows() if row[0].hyperlink]
    assert [cell.hyperlink.location for cell in listed] == [
        f"'{name}'!A1" for name in book.sheetnames[1:]
    ]
    captions = [caption.text for caption in page(site).select(".caption")]
    assert {" ".join(text.split()) for text in captions} <= {
        " ".join(sheet["A1"].value.split()) for sheet in book
    }


def test_numbers_are_numbers_and_ages_and_codes_are_text(book, site):
    people = pd.read_csv(site / "data" / "population.csv", dtype={"area": str})
    heading, *rows = body(book["Population by age and sex"])
    ours = people.query("area == @ALDER and sex == 'female' and year == 2030")
    cells = [
        (row[2], row[heading.index("Female, 2030")]) for row in rows if row[0] == ALDER
    ]
    assert cells[:-1] == list(
        zip(ours["age"].str.replace("-", "–"), ours["population"], strict=True)
    )


def test_a_sheet_has_its_source_and_its_format(book):
    sheet = book["Table 1"]
    assert "Source: Made-up fertility." in [cell.value for cell in sheet["A"]]
    assert sheet.cell(sheet.max_row, 2).number_format == "#,##0.000"


def test_no_text_is_a_formula(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert (BIRCH, HOSTILE) in [row[:2] for row in body(book["Components of change"])]


def test_text_that_looks_like_the_writers_own_markup_stays_text():
    table = Table(
        "Title", "Name", columns(["Note"]), [Row("<r><t>x</t></r>", ["{=1+1}"])]
    )
    content = workbook(
        "Title", [("Contents", table)], "County", datetime.datetime(2000, 1, 1)
    )
    name, note = body(openpyxl.load_workbook(io.BytesIO(content))["Contents (2)"])[1]
    assert (name.strip(), note) == ("<r><t>x</t></r>", "{=1+1}")


def test_the_package_describes_each_csv_file_truly(ohio_release):
    folder = ohio_release / "data"
    resources = json.loads((folder / "datapackage.json").read_bytes())["resources"]
    assert sorted(item["path"] for item in resources) == sorted(
        path.name for path in folder.glob("*.csv")
    )
    assert not (folder / "households.csv").exists()
    for item in resources:
        kinds = {"string": str, "integer": "int64", "number": float}
        types = {
            field["name"]: kinds[field["type"]] for field in item["schema"]["fields"]
        }
        frame = pd.read_csv(folder / item["path"], dtype=types)
        assert list(frame) == list(types)
        assert types["area"] is str
        digest = hashlib.sha256((folder / item["path"]).read_bytes()).hexdigest()
        assert item["hash"] == f"sha256:{digest}"
        assert (
            "primaryKey" not in item["schema"]
            or not frame.duplicated(item["schema"]["primaryKey"]).any()
        )


def test_households_are_written_where_there_are_some_and_do_not_linger(ohio, tmp_path):
    lancaster = cohortbook.project("lancaster-2000")
    written = pd.read_csv(publish_data(lancaster, tmp_path) / "households.csv")
    assert list(written["households"]) == list(lancaster.households()["households"])
    assert not (publish_data(ohio, tmp_path) / "households.csv").exists()


def test_another_programs_package_is_not_overwritten(ohio, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "datapackage.json").write_text('{"name": "mine"}')
    with pytest.raises(cohortbook.RenderError, match="was not written by cohortbook"):
        publish_data(ohio, tmp_path)
