"""The base population: counted detail where there is some, and otherwise estimated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import cohortbook
from projection.helpers import assert_adds_up, cells, logged, without_detail
from vintages import (
    AGES,
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    REGION,
    cell_rows,
    copy_ohio,
    edit_table,
    put,
    small_tables,
    small_vintage,
    write_vintage,
)

# The first of table P12's 23 age groups that falls in each five-year group.
P12_STARTS = [0, 1, 2, 3, 5, 8, 9, 10, 11, 12, 13, 14, 15, 17, 19, 20, 21, 22]


@pytest.fixture(scope="module")
def census(shared):
    """Ohio's counties in the 2000 census, as {code: persons by (sex, age)}."""
    path = shared / "public-data" / "census-to-2010" / "DEC_00_SF1_P012_with_ann.csv"
    rows = pd.read_csv(
        path, skiprows=[1], dtype=str, encoding="utf-8-sig", encoding_errors="replace"
    )
    rows = (
        rows[rows["GEO.id"].str.startswith("0500000US39")]
        .set_index("GEO.id2")
        .loc[:, "VD02":]
    )
    counts = rows.to_numpy(int).reshape(88, 2, 24)[..., 1:]
    return dict(
        zip(rows.index, np.add.reduceat(counts, P12_STARTS, axis=-1), strict=True)
    )


def test_the_estimate_beats_plain_state_shares(ohio, census, record_property):
    population = ohio.population()
    real = np.stack(list(census.values()))
    estimate = np.stack([cells(population, area, year=2000) for area in census])
    plain = real.sum((1, 2), keepdims=True) * real.sum(0) / real.sum()
    ours = np.median(np.abs(estimate / real - 1))
    theirs = np.median(np.abs(plain / real - 1))
    record_property("median cell error of the estimate", float(ours))
    record_property("median cell error of state shares", float(theirs))
    assert theirs == pytest.approx(0.070, abs=0.0005)
    assert ours < theirs
    assert_array_equal(estimate.sum(0), real.sum(0))
    assert_array_equal(estimate.sum((1, 2)), real.sum((1, 2)))


@pytest.mark.parametrize("counties", [1, 88])
def test_real_county_detail_is_used_when_given(tmp_path, census, counties):
    given = dict(list(census.items())[:counties])
    folder = copy_ohio(tmp_path)
    edit_table(
        folder,
        "population",
        lambda rows: pd.concat([rows, cell_rows("population", given, year=2000)]),
    )
    projection = cohortbook.project(folder)
    population = projection.population()
    for area, real in given.items():
        assert_array_equal(cells(population, area, year=2000), real)
    assert (
        set(logged(projection, "ages_estimated")["area"])
        == census.keys() - given.keys()
    )
    assert_adds_up(projection)


def test_the_one_county_without_detail_is_what_the_others_leave(tmp_path):
    tables = small_tables()
    projection = cohortbook.project(
        write_vintage(tmp_path, without_detail(tables, [CEDAR], [CEDAR]))
    )
    for name, frame in (
        ("population", projection.population()),
        ("group_quarters", projection.group_quarters()),
    ):
        assert_array_equal(
            cells(frame, CEDAR, year=BASE_YEAR), cells(tables[name], CEDAR)
        )


def test_the_county_with_the_most_deaths_per_head_is_estimated_to_be_the_oldest(
    tmp_path,
):
    tables = without_detail(small_tables(), COUNTIES, COUNTIES)
    population = cohortbook.project(write_vintage(tmp_path, tables)).population()
    people = {
        area: cells(population, area, year=BASE_YEAR) for area in (ALDER, REGION, BIRCH)
    }
    over_65 = [
        counts[:, AGES.index("65-69") :].sum() / counts.sum()
        for counts in people.values()
    ]
    assert over_65[0] < over_65[1] < over_65[2]


def test_without_registered_events_the_estimate_is_the_regions_structure(tmp_path):
    tables = without_detail(small_tables(), COUNTIES, []) | {
        "births": None,
        "deaths": None,
    }
    population = cohortbook.project(
        write_vintage(tmp_path, tables, hold_group_quarters_apart=False)
    ).population()
    birch = cells(population, BIRCH, year=BASE_YEAR)
    region = cells(population, REGION, year=BASE_YEAR)
    assert np.abs(birch - region * birch.sum() / region.sum()).max() < 1


def test_students_stand_for_group_quarters_only_where_they_are_more(tmp_path):
    students = np.zeros((2, len(AGES)), int)
    students[:, AGES.index("20-24")] = 2000, 1
    folder = small_vintage(
        tmp_path, {"students": cell_rows("students", {ALDER: students}, year=BASE_YEAR)}
    )
    held = cohortbook.project(folder).group_quarters()
    counted = cells(small_tables()["group_quarters"], ALDER)
    assert_array_equal(
        cells(held, ALDER, year=BASE_YEAR), np.maximum(counted, students)
    )


@pytest.mark.parametrize(
    "also_lacking", [[], [BIRCH]], ids=["ages given for group quarters", "not given"]
)
def test_an_estimated_population_leaves_room_for_its_group_quarters(
    tmp_path, also_lacking
):
    """Everyone in Cedar is a prisoner, male and 30-34, which no tilt can give."""
    prison = np.zeros((2, len(AGES)), int)
    prison[0, AGES.index("30-34")] = 500
    tables = small_tables() | {
        "population": cell_rows(
            "population",
            {ALDER: 100 * (prison == 0), BIRCH: 100, CEDAR: prison},
            year=BASE_YEAR,
        ),
        "group_quarters": cell_rows(
            "group_quarters",
            {ALDER: 1 * (prison == 0), BIRCH: 1, CEDAR: prison},
            year=BASE_YEAR,
        ),
    }
    tables = without_detail(tables, [BIRCH, CEDAR], [CEDAR, *also_lacking])
    projection = cohortbook.project(write_vintage(tmp_path, tables))
    start = cells(projection.population(), CEDAR, year=BASE_YEAR)
    assert_array_equal(start, cells(projection.group_quarters(), CEDAR, year=BASE_YEAR))
    assert start.sum() == 500
    assert_adds_up(projection)


def test_group_quarters_that_cannot_fit_are_refused(tmp_path):
    """The region's figures leave Cedar group quarters at 85+, where it has nobody."""
    tables = small_tables()
    tables["population"] = put("population", 0, area=CEDAR, age="85+")(
        tables["population"]
    )
    tables = without_detail(tables, [], [CEDAR])
    with pytest.raises(cohortbook.InputError, match="group quarters cannot fit"):
        cohortbook.project(write_vintage(tmp_path, tables))
