"""`new` from the latest files, and what it lets in from after the base year."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import cohortbook
from built import estimated, projected, provenance, settings, table
from cohortbook.cli import app
from cohortbook.sources.request import usual_end
from cohortbook.sources.scenarios import with_alternatives
from every_source import ALDER, LATEST_FILES, adding, births_by_age
from sources import samples

pytestmark = pytest.mark.usefixtures("no_downloads")

LATER_BIRTHS = {"births.csv": births_by_age().replace("2016-2020", "2021-2025")}


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Run `new` for Delaware, and return the folder and what was said."""

    def new(options="", files=LATEST_FILES, exit_code=0):
        sources = samples.write(tmp_path_factory.mktemp("files"), files)
        folder = tmp_path_factory.mktemp("latest") / "de"
        arguments = ["new", str(folder), "--state", "DE", "--from", str(sources)]
        result = CliRunner().invoke(app, [*arguments, *options.split()])
        assert result.exit_code == exit_code, result.output
        return folder, " ".join(result.output.split())

    return new


@pytest.fixture(scope="module")
def today(new):
    return new("--scenarios", LATEST_FILES | LATER_BIRTHS)


def without(*names):
    return {name: text for name, text in LATEST_FILES.items() if name not in names}


def last_year(folder, name):
    rows = table(folder, name)
    return rows["year"].max() if "year" in rows else int(rows["period"].max()[-4:])


def test_it_starts_from_the_latest_ages_and_ends_in_a_round_year(today):
    folder, said = today
    assert (settings(folder)["base_year"], settings(folder)["end_year"]) == (2024, 2050)
    assert "The base year is 2024" in said
    assert "The years through 2025 follow the Bureau's estimates" in said
    assert cohortbook.check(folder) == []


def test_every_series_has_the_estimates_of_the_later_year(today):
    rows = projected(today[0]).yearly().query("year == 2025 and area == @ALDER")
    people = samples.everyone(ALDER, 2020)
    assert len(rows) == 4
    assert set(rows["population"]) == {samples.everyone(ALDER, 2025)}
    assert set(rows["births"]) == {round(0.012 * people)}
    assert set(rows["deaths"]) == {round(0.016 * people)}


def test_births_by_age_and_outlooks_go_as_far_as_the_estimates(today):
    assert settings(today[0])["estimation"]["rates_through"] == 2025
    assert set(table(today[0], "births_by_age")["last_year"]) == {2025}
    assert table(today[0], "national_outlook")["made"].max() == 2025


def test_the_series_lie_in_order_and_nobody_moves_in_one(today):
    rows = projected(today[0]).yearly().query("year > 2025")
    closing = rows.query("year == 2050").pivot(
        index="area", columns="scenario", values="population"
    )
    assert (closing["low"] < closing["middle"]).all()
    assert (closing["middle"] < closing["high"]).all()
    assert not rows.query("scenario == 'zero'")["net_migration"].any()


def test_low_and_high_immigration_are_half_the_outlooks_either_side(today):
    """The Census Bureau's edition of 2023 has 940,000 in 2050."""
    series = settings(today[0])["scenarios"]
    assert series["low"]["migration"] == {"shift": "low", "immigration": 470_000}
    assert series["high"]["migration"] == {"shift": "high", "immigration": 1_410_000}


def test_the_nations_series_differ_in_immigration_alone():
    series = with_alternatives(None, 1_000_000, is_closed=True)
    assert series["low"]["migration"] == {"immigration": 500_000}


def test_with_no_record_of_immigration_the_series_shift_all_migration(new):
    files = {
        "2010.csv": samples.factfinder_table(2010),
        "2020.csv": samples.download_table(2020),
    }
    folder, _ = new("--scenarios --end-year 2022", files)
    assert settings(folder)["scenarios"]["low"]["migration"] == {"shift": "low"}


@pytest.mark.parametrize("options", ["--base-year 2024", "--estimates-through 2024"])
def test_a_base_year_can_stand_alone(new, options):
    folder, _ = new(f"{options} --end-year 2027", LATEST_FILES | LATER_BIRTHS)
    for name in ("estimates", "births", "deaths", "components", "national_immigration"):
        assert last_year(folder, name) == 2024
    assert table(folder, "national_outlook")["made"].max() == 2023
    assert "births_by_age" not in provenance(folder)
    assert set(projected(folder).population()["year"]) == {2024, 2027}


@pytest.mark.parametrize(
    ("options", "last_estimate", "last_edition"),
    [
        ("--estimates-through 2024", 2024, 2018),
        ("--outlook-through 2023", 2022, 2023),
        ("--outlook-through 2016", 2022, 2014),
    ],
)
def test_later_estimates_and_outlooks_are_asked_for_apart(
    new, options, last_estimate, last_edition
):
    folder, _ = new(f"--base-year 2022 --end-year 2026 {options}")
    assert last_year(folder, "births") == last_estimate
    assert table(folder, "national_outlook")["made"].max() == last_edition
    assert cohortbook.check(folder) == []


def test_a_launch_before_every_edition_has_no_outlook_and_modeled_ages(new):
    folder, _ = new(
        "--base-year 2013 --end-year 2015",
        LATEST_FILES
        | samples.enough_for_2010()
        | {"int.csv": samples.intercensal_ages()},
    )
    assert "national_outlook" not in provenance(folder)
    assert "modeled" in estimated(folder, "immigrant_ages")


def test_a_revision_of_the_base_year_is_not_migration(new):
    revised = adding(500, 1, "POPESTIMATE2024", "POPESTIMATE2025")
    files = LATEST_FILES | {"co-est2025.csv": revised(LATEST_FILES["co-est2025.csv"])}
    rows = projected(new("--end-year 2026", files)[0]).yearly().query("area == @ALDER")
    assert rows["population"].tolist()[:2] == [
        samples.everyone(ALDER, year) + 500 for year in (2024, 2025)
    ]


@pytest.mark.parametrize(
    ("method", "end_year", "tied"),
    [("ohio", 2054, None), ("scripps", 2064, None), ("lancaster", 2064, 2025)],
)
def test_the_other_methods_start_from_the_latest_ages_too(new, method, end_year, tied):
    folder, said = new(f"--method {method} --scenarios")
    built = settings(folder)
    assert (built["base_year"], built["end_year"]) == (2024, end_year)
    assert built["estimation"].get("estimates_through") == tied
    assert ("are left out: method" in said) == (tied is None)
    assert {"low", "high", "zero"} < set(built["scenarios"])


def test_estimates_of_a_later_census_are_left_out_and_it_is_said(new):
    ages = samples.wide_ages([2010, 2010, *range(2010, 2020)])
    files = without("cc-est2024-agesex.csv", "cc-est2020-agesex.csv")
    folder, said = new("--end-year 2025", files | {"cc-est2019-agesex.csv": ages})
    assert settings(folder)["estimation"]["estimates_through"] == 2020
    assert "through 2025 are left out: they start from a later census" in said


def test_a_census_cannot_lead_into_the_estimates_and_it_is_said(new):
    files = without("cc-est2024-agesex.csv", "cc-est2020-agesex.csv")
    files |= {"2020.csv": samples.download_table(2020)}
    folder, said = new("--end-year 2025", files)
    assert "estimates_through" not in settings(folder)["estimation"]
    assert "no file gives the ages on July 1, 2020" in said


def test_estimates_that_no_file_has_are_named(new):
    folder, said = new("--estimates-through 2026", exit_code=1)
    assert "Alder County" in said
    assert "co-est2026-alldata.csv" in said
    assert not folder.exists()


@pytest.mark.parametrize(
    ("base_year", "end_year"), [(2020, 2050), (2024, 2050), (2025, 2055)]
)
def test_the_usual_end_is_round_and_at_most_thirty_years_on(base_year, end_year):
    assert usual_end(base_year, "recommended") == end_year


def test_ohios_totals_of_2025_are_the_bureaus(current, shared):
    file = shared / "public-data/census-after-2010/co-est2025-alldata.csv"
    bureau = pd.read_csv(file, encoding="latin-1")
    bureau.index = 1000 * bureau["STATE"] + bureau["COUNTY"]
    rows = projected(current("OH")).yearly().query("year == 2025")
    codes = rows["area"].str.ljust(5, "0").astype(int)
    columns = {
        "population": "POPESTIMATE2025",
        "births": "BIRTHS2025",
        "deaths": "DEATHS2025",
    }
    for ours, theirs in columns.items():
        assert rows[ours].tolist() == bureau.loc[codes, theirs].tolist()
