"""Input beyond a stated limit is refused."""

import os

import pytest

import cohortbook
from cohortbook.vintage.schema import limits
from vintage.hand_kept import only, read
from vintages import small_vintage


def test_ten_years_of_the_us_by_single_age_fit():
    rows = 3144 * 2 * 101 * 10
    assert rows < limits.MOST_ROWS
    assert rows * 5 < limits.MOST_CELLS
    assert rows * len("01001,2020,female,100,123456\r\n") < limits.LARGEST_FILE


@pytest.mark.parametrize(
    ("file", "limit"),
    [("births.csv", limits.LARGEST_FILE), ("vintage.yml", limits.LARGEST_SETTINGS)],
)
def test_a_large_file(tmp_path, file, limit):
    path = small_vintage(tmp_path) / file
    os.truncate(path, limit + 1)
    found = cohortbook.check(tmp_path)
    path.unlink()
    only(found, f"the limit is {limit // limits.MEGABYTE} MB", file=file)


@pytest.mark.parametrize(
    ("commas", "rows", "words"),
    [
        (0, limits.MOST_ROWS, "10,000,001 rows"),
        (limits.MOST_COLUMNS, 1, "1,001 cells"),
        (
            limits.MOST_COLUMNS - 1,
            limits.MOST_CELLS // limits.MOST_COLUMNS,
            "1,000 cells",
        ),
    ],
)
def test_many_rows_or_columns(tmp_path, commas, rows, words):
    text = "area,period,births\n" + "," * commas + "\n" * rows
    only(read(tmp_path, text).problems, words)


def test_many_areas(tmp_path):
    rows = "".join(f"A{n},N\n" for n in range(limits.MOST_AREAS + 1))
    (small_vintage(tmp_path) / "areas.csv").write_text("area,name\n" + rows)
    only(cohortbook.check(tmp_path), "there are 100,001 areas", file="areas.csv")
