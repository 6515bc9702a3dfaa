"""The codes and names in the areas table."""

import unicodedata

import pytest

import cohortbook
from cohortbook.vintage.reading.area_table import list_areas
from cohortbook.vintage.schema.settings import Region
from vintage.hand_kept import doubts, only, read
from vintages import small_vintage

CLEAN = "area,name\n01001,Alder County\n01003,Birch County\n"


def listed(folder, text, region="01"):
    table = read(folder, text, "areas", None)
    return list_areas(table, "table", Region(code=region, name="Westmark"))


@pytest.mark.parametrize(
    ("region", "typed", "codes"),
    [
        ("01", ["1001", "01003"], ["01001", "01003"]),
        ("06", ["6037.0", '"6,001"'], ["06001", "06037"]),
        ("39", ["3.9001E+04", "39 003"], ["39001", "39003"]),
        ("US", ["10001", "1001"], ["01001", "10001"]),
        ("01", ["001", "101"], ["001", "101"]),
        ("NZ", ["1001", "11.101"], ["1001", "11.101"]),
        ("NZ", ["All Saints", "North"], ["All Saints", "North"]),
        ("NZ", ["North", "South of the river"], ["North", "South of the river"]),
    ],
)
def test_codes_are_restored_only_where_the_region_shows_how(
    tmp_path, region, typed, codes
):
    rows = "".join(f"{code},N{n}\n" for n, code in enumerate(typed))
    _, areas = listed(tmp_path, "area,name\n" + rows, region)
    assert list(areas.codes) == [region, *codes]


@pytest.mark.parametrize(
    "text",
    [
        "Counties of Westmark\n"
        + CLEAN
        + "\nTotal,2\nSource: Gazetteer, 2015\n* Renamed, in 2012\n",
        CLEAN + "As listed by the survey, second edition",
        CLEAN + "1,Westmark\n" + "area,name\n",
        CLEAN.replace("Alder County", " Alder  County* "),
    ],
)
def test_notes_and_the_regions_own_row_are_not_areas(tmp_path, text):
    table, areas = listed(tmp_path, text)
    assert list(table.problems) == []
    assert areas.names == ("Westmark", "Alder County", "Birch County")


@pytest.mark.parametrize(
    ("last", "words"),
    [
        ("1001,Again", "rows 2, 4 are all for 01001"),
        (",Cedar County", "is empty"),
        ("01005", "is empty"),
        ("01005 Cedar County", "is empty"),
        ("01005,\x1b[32mCedar", "control character"),
        ("Total,3", "2 areas are listed"),
    ],
)
def test_a_bad_row(tmp_path, last, words):
    only(listed(tmp_path, CLEAN + last)[0].problems, words, row=4)


def test_there_must_be_an_area(tmp_path):
    only(listed(tmp_path, "area,name\n01,Westmark")[0].problems, "no area is listed")


def renamed(folder, content):
    path = small_vintage(folder) / "areas.csv"
    path.write_bytes(path.read_bytes().replace(b"Alder", content))
    return folder


@pytest.mark.parametrize(
    "content",
    [
        "Doña Ana".encode("latin-1"),
        "Doña Ana".encode(),
        unicodedata.normalize("NFD", "Doña Ana").encode(),
    ],
)
def test_a_name_is_the_same_from_any_encoding(tmp_path, content):
    people = cohortbook.project(renamed(tmp_path, content)).population()
    assert "Do\xf1a Ana County" in set(people["name"])


@pytest.mark.parametrize(
    "content",
    [
        "DoÃ±a".encode(),
        "Doña".encode("mac-roman"),
        "Doña".encode("cp850"),
        b"Do?a",
        "カスズギ".encode("cp932"),
        "Тверь".encode("cp1251"),
    ],
)
def test_a_garbled_name_is_doubted(tmp_path, content):
    only(doubts(renamed(tmp_path, content)), "garbled", file="areas.csv", row=2)
