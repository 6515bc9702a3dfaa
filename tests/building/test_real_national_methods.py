"""Scripps and Lancaster vintages from the real public files."""

from functools import cache

import pandas as pd
import pytest

import cohortbook
from building.built import estimated, settings, table


@cache
def population(folder):
    return cohortbook.project(folder).population()


def men_per_woman(rows, year):
    sexes = (
        rows[rows["year"] == year]
        .groupby(["area", "sex"])["population"]
        .sum()
        .unstack()
    )
    return sexes["male"] / sexes["female"]


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_ohio_under_scripps_stays_plausible(real, year):
    rows = population(real("OH", year, method="scripps"))
    totals = rows.groupby(["area", "year"])["population"].sum().unstack()
    growth = totals[year + 30] / totals[year]
    assert 0.95 < growth["39"] < 1.15
    assert growth.between(0.6, 2.6).all()
    assert (
        men_per_woman(rows, year + 30) < men_per_woman(rows, year).clip(lower=1) + 0.1
    ).all()
    athens = (
        rows.query("area == '39009'")
        .groupby(["year", "age"])["population"]
        .sum()
        .unstack()
    )
    assert (athens["20-24"] > 1.5 * athens["30-34"]).all()


@pytest.mark.parametrize(("year", "late"), [(2010, True), (2020, False)])
def test_a_national_projection_is_disclosed_only_if_it_is_later_than_the_base(
    real, year, late
):
    assert (
        "after the base year"
        in estimated(real("OH", year, method="scripps"), "national_mortality")
    ) == late


def test_rates_observed_after_the_base_year_stay_out(real):
    years = table(real("OH", 2010, method="scripps"), "national_mortality")["year"]
    assert years.max() >= 2040
    assert not years.between(2011, 2017).any()


def test_nebraska_starts_from_the_bureaus_single_ages(real, shared):
    file = pd.read_csv(
        shared / "public-data/census-after-2010/cc-est2024-syasex-31.csv",
        encoding="latin-1",
    )
    rows = population(real("NE", 2020, method="lancaster")).query(
        "scenario == 'trend' and year == 2020"
    )
    men = rows.query("area != '31' and sex == 'male'")["population"]
    assert (
        men.tolist()
        == file.query("YEAR == 1").sort_values(["COUNTY", "AGE"])["TOT_MALE"].tolist()
    )


def test_nebraskas_series_are_in_order_in_every_county(real):
    rows = population(real("NE", 2020, method="lancaster")).query("year == 2050")
    totals = rows.groupby(["area", "scenario"])["population"].sum().unstack()
    assert len(totals) == 94
    assert (
        (totals["low"] < totals["trend"]) & (totals["trend"] < totals["high"])
    ).all()


def test_one_county_has_a_fitted_lead_and_its_own_international_factor(real, shared):
    folder = real("NE", 2020, method="lancaster", counties=("31109",))
    first = (
        cohortbook.project(folder)
        .components()
        .query("area == '31109' and scenario == 'trend'")
        .iloc[0]
    )
    assert first["deaths"] == pytest.approx(
        table(folder, "deaths")["deaths"].iloc[-1] / 5, rel=0.05
    )
    file = pd.read_csv(
        shared / "public-data/census-after-2010/co-est2020-alldata.csv",
        encoding="latin-1",
    )
    county = file.query("STATE == 31 and COUNTY == 109").iloc[0]
    local = (
        sum(county[f"INTERNATIONALMIG{year}"] for year in range(2016, 2021))
        / 5
        / county["POPESTIMATE2018"]
    )
    nation = table(folder, "national_migration").query("year == 2017")["rate"].item()
    assert settings(folder)["migration"]["international"] == pytest.approx(
        local / nation, rel=0.05
    )


def test_the_rule_for_series_finds_the_spread_that_lancasters_report_chose(real):
    """Its series lie 3.5 points a decade either side of the trend."""
    series = settings(real("NE", 2000, method="lancaster", counties=("31109",)))[
        "scenarios"
    ]
    assert 2 * series["high"]["migration"]["shift"] == pytest.approx(0.035, abs=0.005)


def test_a_boom_is_limited(real):
    folder = real("FL", 2010, method="lancaster", counties=("12035", "12103"))
    rates = table(folder, "migration_rates")
    assert set(rates["area"]) == {"12035"}
    assert rates["rate"].is_monotonic_decreasing
    assert rates["rate"].iloc[0] > rates["rate"].iloc[-1] == 0.1


def test_a_hurricane_is_not_repeated(real):
    folder = real("LA", 2010, method="scripps", counties=("22087",))
    assert "For St. Bernard Parish, the net loss is held" in estimated(
        folder, "migration_by_age"
    )
    people = (
        population(folder).query("area == '22087'").groupby("year")["population"].sum()
    )
    assert people[2020] > 0.8 * people[2010]
