"""The Lancaster vintage against the report's 2015-2040, which its rates never saw."""

import io

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from cohortbook.vintage.loading import load
from projection import lancaster_tables
from projection.helpers import assert_adds_up
from projection.lancaster_tables import COUNTY, FOLDER, PRINTED, Report

TOTALS = {"low": 384_781, "trend": 412_697, "high": 442_507}
DECADE_RATES = {
    "low": [3.7, 2.0, 2.8, 4.6],
    "trend": [5.5, 5.5, 5.5, 5.5],
    "high": [7.3, 9.0, 8.1, 6.4],
}


@pytest.fixture(scope="module")
def lancaster():
    return cohortbook.project("lancaster-2000")


@pytest.fixture(scope="module")
def scrambled(tmp_path_factory):
    """A copy of the report's tables, in which every result after 2010 is 1."""
    folder = tmp_path_factory.mktemp("scrambled")
    for path in PRINTED.glob("*.csv"):
        rows = pd.read_csv(path)
        later = rows["year"].astype(str) > "2010"
        if "measure" in rows:
            later &= ~rows["measure"].str.startswith("Persons per household")
        figures = rows.select_dtypes("number").columns.drop("year", errors="ignore")
        rows.loc[later, figures] = 1
        rows.to_csv(folder / path.name, index=False)
    return folder


def county(frame, series):
    return frame[(frame["scenario"] == series) & (frame["area"] == COUNTY)]


def totals(projection, series):
    return county(projection.population(), series).groupby("year")["population"].sum()


def assert_are_bundled(tables):
    for name, rows in tables.items():
        ours = pd.read_csv(io.StringIO(rows.to_csv(index=False)))
        bundled = pd.read_csv(FOLDER / f"{name}.csv")
        assert_frame_equal(
            ours, bundled, check_dtype=False, atol=1.1e-5, rtol=0, obj=name
        )


def test_it_has_no_error_or_doubt_and_adds_up(lancaster):
    assert cohortbook.check("lancaster-2000") == []
    series = lancaster.components()["scenario"].unique().tolist()
    assert series == ["trend", "low", "high"]
    assert_adds_up(lancaster)


@pytest.mark.parametrize("series", TOTALS)
def test_the_last_total_is_within_the_readmes_tolerance(lancaster, series):
    assert totals(lancaster, series)[2040] == pytest.approx(TOTALS[series], rel=0.004)


@pytest.mark.parametrize("series", TOTALS)
def test_the_totals_of_every_fifth_year(lancaster, series):
    """The widest gap is 0.61%, in the low series in 2025."""
    printed = Report(2040).components.loc[series, "population"]
    ours = totals(lancaster, series)[printed.index]
    assert ours.tolist() == pytest.approx(printed.tolist(), rel=0.0065)


@pytest.mark.parametrize("series", TOTALS)
def test_decade_migration_rates(lancaster, series):
    yearly = county(lancaster.components(), series)["net_migration"].to_numpy()
    opening = totals(lancaster, series)[[2000, 2010, 2020, 2030]]
    rates = 100 * yearly.reshape(4, 10).sum(1) / opening
    assert rates.tolist() == pytest.approx(DECADE_RATES[series], abs=0.15)


@pytest.mark.parametrize("series", TOTALS)
def test_the_median_five_year_cell_in_the_last_year(lancaster, series):
    last = county(lancaster.population(), series).query("year == 2040")
    single_years = last["population"].to_numpy().reshape(2, -1)
    ours = np.add.reduceat(single_years, np.arange(0, 86, 5), axis=1)
    errors = ours / Report(2040).cells(series, 2040) - 1
    assert np.median(np.abs(errors)) < 0.04


def test_households_in_the_last_year(lancaster):
    households = county(lancaster.households(), "trend")["households"]
    assert households.iloc[-1] == pytest.approx(165_079, rel=0.03)


def test_the_countys_tables_are_derived_without_the_later_columns(scrambled):
    vintage = load(FOLDER)
    fitted, time_shift = lancaster_tables.fit(vintage, scrambled)
    assert time_shift == vintage.settings.mortality.lead
    derived = lancaster_tables.report_tables(scrambled) | fitted
    national = {"national_fertility", "national_mortality", "national_migration"}
    assert derived.keys() | national == vintage.settings.tables.keys()
    assert derived.pop("comparison").query("measure == 'births'")["value"].iloc[-1] == 1
    assert derived.pop("series_comparison")["value"].iloc[-1] == 1
    assert_are_bundled(derived)


def test_the_national_tables_are_derived_from_the_public_files(shared, scrambled):
    assert_are_bundled(lancaster_tables.national_tables(shared, scrambled))
