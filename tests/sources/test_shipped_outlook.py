"""The shipped national tables, against the public files that they summarize."""

import numpy as np
import pandas as pd
import pytest

from cohortbook.sources.counts.outlook import (
    immigrant_ages_table,
    national_outlook_table,
    shipped,
)

SEX_CODES = {"male": 1, "female": 2}


@pytest.fixture(scope="module")
def national(shared):
    """Read one of the Census Bureau's projections, for all races and origins."""

    def national(name):
        rows = pd.read_csv(shared / "public-data/national" / f"{name}.csv")
        totals = rows.filter(items=["RACE_HISP", "GROUP", "NATIVITY"]).eq(0).all(axis=1)
        return rows[totals].set_index("YEAR")

    return national


def edition(made):
    return shipped("national_outlook").query("made == @made").set_index("year")


def expectancy(rates):
    """Life expectancy at birth, with a constant force of mortality within each age."""
    alive = np.exp(-np.append(0, rates[:-1].cumsum()))
    deaths = alive - np.append(alive[1:], 0)
    return (deaths / rates).sum()


def shares(made):
    return shipped("immigrant_ages").query("made == @made")["share"].to_numpy()


def test_the_vital_rates_of_2023(national):
    ours = edition(2023)
    fertility = national("np2023_a1").filter(like="ASFR_").sum(axis=1)
    assert ours["tfr"].tolist() == pytest.approx(
        fertility[ours.index].tolist(), abs=6e-4
    )
    for sex, code in SEX_CODES.items():
        rates = national("np2023_a2").query(f"SEX == {code}").filter(like="ASDR_")
        years = [expectancy(row.clip(1e-9)) for row in rates.loc[ours.index].to_numpy()]
        assert ours[f"{sex}_expectancy"].tolist() == pytest.approx(years, abs=0.05)


def test_the_immigrants_of_2014(national):
    rows = national("np2014_d4")
    ours = edition(2014)["net_immigration"]
    assert ours.tolist() == rows.query("SEX == 0")["total_nim"][ours.index].tolist()

    first_years = rows.query("SEX > 0 and YEAR <= 2018").groupby("SEX").sum()
    by_age = first_years.filter(like="NIM_").to_numpy()
    groups = np.add.reduceat(by_age, range(0, 90, 5), axis=1).ravel()
    assert shares(2014) == pytest.approx(groups / groups.sum(), abs=1e-5)


def test_the_model_of_ages_is_the_census_times_the_standard_schedule(public_files):
    (census,) = [each for each in public_files.sources if "DEC_00" in each.name]
    rows = census.reading.frames["ages"]
    rows = rows[rows["area"].str.len().eq(5) & (rows["area"] < "57")]
    people = rows.pivot_table("population", "sex", "age", aggfunc="sum")
    widths = np.diff([*people.columns, 90])
    single = np.repeat(people.loc[list(SEX_CODES)].to_numpy() / widths, widths, axis=1)
    age = np.arange(90) + 0.5
    labor = np.exp(-0.1 * (age - 20) - np.exp(-0.4 * (age - 20)))
    migrants = single * (0.02 * np.exp(-0.1 * age) + 0.06 * labor + 0.003)
    groups = migrants.reshape(-1, 5).sum(1)
    assert shares(2000) == pytest.approx(groups / groups.sum(), abs=1e-5)


def test_the_nations_immigrants_of_the_2000s(shared):
    file = shared / "public-data/census-to-2010/co-est2010-alldata.csv"
    counties = pd.read_csv(file, encoding="latin-1").query("SUMLEV == 50")
    sums = counties.filter(regex="^INTERNATIONALMIG").sum()
    ours = shipped("national_immigration").query("vintage == 2010")["net_migrants"]
    assert ours.tolist() == sums.tolist()


@pytest.mark.parametrize(
    ("year", "editions", "ages"),
    [
        (2013, set(), 2000),
        (2017, {2014}, 2014),
        (2022, {2014, 2018}, 2014),
        (2025, {2014, 2018, 2023, 2025}, 2014),
    ],
)
def test_a_launch_gets_only_what_was_published_by_then(year, editions, ages):
    outlook = national_outlook_table(year)
    assert (set(outlook.rows["made"]) if outlook else set()) == editions
    assert immigrant_ages_table(year).rows["made"].max() == ages
