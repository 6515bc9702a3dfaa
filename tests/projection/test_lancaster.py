"""The bundled Lancaster vintage against the report's columns for 2015-2040, which its rates never saw."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from cohortbook.vintage.loading import load
from projection import lancaster_tables
from projection.helpers import assert_adds_up
from projection.lancaster_tables import COUNTY, FOLDER, Report

TOTALS = {"low": 384_781, "trend": 412_697, "high": 442_507}
DECADE_RATES = {
    "low": [3.7, 2.0, 2.8, 4.6],
    "trend": [5.5, 5.5, 5.5, 5.5],
    "high": [7.3, 9.0, 8.1, 6.4],
}


@pytest.fixture(scope="module")
def lancaster():
    return cohortbook.project("lancaster-2000")


def county(frame, series):
    return frame[(frame["scenario"] == series) & (frame["area"] == COUNTY)]


def test_it_has_no_error_or_doubt_and_adds_up(lancaster):
    assert cohortbook.check("lancaster-2000") == []
    assert lancaster.components()["scenario"].unique().tolist() == [
        "trend",
        "low",
        "high",
    ]
    assert_adds_up(lancaster)


@pytest.mark.parametrize("series", TOTALS)
def test_decade_migration_rates_and_the_last_total(lancaster, series):
    people = county(lancaster.population(), series).groupby("year")["population"].sum()
    migrants = (
        county(lancaster.components(), series)["net_migration"]
        .to_numpy()
        .reshape(4, 10)
        .sum(1)
    )
    assert (
        100 * migrants / people[[2000, 2010, 2020, 2030]]
    ).tolist() == pytest.approx(DECADE_RATES[series], abs=0.15)
    assert people[2040] == pytest.approx(TOTALS[series], rel=0.02)


@pytest.mark.parametrize("series", TOTALS)
def test_the_median_five_year_cell_in_the_last_year(lancaster, shared, series):
    ours = (
        county(lancaster.population(), series)
        .query("year == 2040")["population"]
        .to_numpy()
        .reshape(2, -1)
    )
    grouped = np.add.reduceat(ours, np.arange(0, 86, 5), axis=1)
    assert (
        np.median(np.abs(grouped / Report(shared, 2040).cells(series, 2040) - 1)) < 0.04
    )


def test_households_in_the_last_year(lancaster):
    assert county(lancaster.households(), "trend")["households"].iloc[
        -1
    ] == pytest.approx(165_079, rel=0.03)


def test_the_tables_are_what_the_derivation_gives_with_the_later_columns_scrambled(
    shared, tmp_path
):
    printed = shutil.copytree(
        shared / "published" / "lancaster-2010",
        tmp_path / "published" / "lancaster-2010",
        copy_function=shutil.copyfile,
    )
    printed.chmod(0o755)
    (tmp_path / "public-data" / "national").mkdir(parents=True)
    for path in (shared / "public-data" / "national").iterdir():
        shutil.copyfile(path, tmp_path / "public-data" / "national" / path.name)
    for path in printed.glob("*.csv"):
        rows = pd.read_csv(path)
        later = rows["year"].astype(str) > "2010"
        later &= (
            ~rows["measure"].str.startswith("Persons per household")
            if "measure" in rows
            else True
        )
        rows.loc[
            later, rows.select_dtypes("number").columns.drop("year", errors="ignore")
        ] = 1
        rows.to_csv(path, index=False)
    vintage = load(FOLDER)
    fitted, lead = lancaster_tables.fit(tmp_path, vintage)
    assert lead == vintage.settings.mortality.lead
    derived = lancaster_tables.direct_tables(tmp_path) | fitted
    assert derived.keys() == vintage.settings.tables.keys()
    assert derived.pop("comparison").query("measure == 'births'")["value"].iloc[-1] == 1
    assert derived.pop("series_comparison")["value"].iloc[-1] == 1
    for name, rows in derived.items():
        rows.to_csv(tmp_path / "derived.csv", index=False)
        ours, bundled = (
            pd.read_csv(path)
            for path in (tmp_path / "derived.csv", FOLDER / f"{name}.csv")
        )
        assert_frame_equal(
            ours, bundled, check_dtype=False, atol=1.1e-5, rtol=0, obj=name
        )
