"""Building Scripps and Lancaster vintages from made-up files, and the rules that they follow."""

from types import SimpleNamespace

import numpy as np
import pytest
from cohortbook.building.blank import write_blank
from cohortbook.building.cohort_rates import at_level, steadied, with_sexes_in_balance
from cohortbook.building.oldest_ages import expectancy, from_groups, from_single_ages
from cohortbook.building.outlook import chosen_series

import cohortbook
from building.built import estimated, settings, table
from cohortbook.sources.request import usual_end
from sources import samples

FILES = samples.enough_for_2010()


def projected_fertility(first, rate):
    ages = range(14, 55)
    rows = [[0, year, *(rate for _ in ages)] for year in range(first, 2061)]
    return samples.as_csv([["GROUP", "YEAR", *(f"ASFR_{age}" for age in ages)], *rows])


def births_by_sex(rows, years="2006; 2007; 2008; 2009", extra=()):
    header = "Notes,County,County Code,Gender,Gender Code,Births"
    notes = [
        "---",
        "Dataset: Natality, 2003-2009",
        "Query Parameters:",
        f"Year: {years}",
        *extra,
    ]
    body = [f",A County,{code},{sex},{sex[0]},{births}" for code, sex, births in rows]
    return "\n".join(
        [
            header,
            *body,
            *(f'"{line}"' for line in [*notes, "Group By: County; Gender", "---"]),
        ]
    )


@pytest.mark.parametrize("method", ["scripps", "lancaster"])
def test_without_national_files_the_shipped_rates_are_held_and_it_says_so(
    made_up, method
):
    folder = made_up(FILES, method=method)
    assert table(folder, "national_mortality")["year"].max() == 2010
    assert "the rates of 2010 are held constant" in estimated(
        folder, "national_mortality"
    )
    assert (
        "They use no figure for a date after 2010"
        in settings(folder)["publication"]["note"]
    )
    assert cohortbook.check(folder) == []


def test_scripps_reaches_95_even_from_the_shipped_schedule(made_up):
    assert "95+" in set(
        cohortbook.project(made_up(FILES, method="scripps")).population()["age"]
    )
    assert usual_end(2010, "scripps") == 2050


def test_with_no_later_rates_to_lead_into_mortality_is_scaled_to_the_deaths(made_up):
    folder = made_up(FILES, method="lancaster")
    assert settings(folder)["mortality"]["lead"] == 0
    first_year = (
        cohortbook.project(folder)
        .components()
        .query("area == '10' and scenario == 'trend'")
        .iloc[0]
    )
    registered = table(folder, "deaths").query("area == '10'")["deaths"].iloc[-1]
    assert first_year["deaths"] == pytest.approx(registered / 5, rel=0.1)


@pytest.mark.parametrize(
    ("editions", "rate", "late"),
    [((2000, 2008, 2014), 0.008, False), ((2014, 2023), 0.014, True)],
)
def test_the_latest_projection_in_time_is_taken_or_else_the_earliest(
    made_up, editions, rate, late
):
    files = {
        f"np{year}.csv": projected_fertility(year, (year - 2000) / 1000)
        for year in editions
    }
    folder = made_up(FILES | files, method="lancaster")
    rows = table(folder, "national_fertility")
    assert set(rows.query("year > 2010")["asfr"]) == {rate}
    assert rate not in set(rows.query("year <= 2010")["asfr"])
    assert ("after the base year" in estimated(folder, "national_fertility")) == late
    assert ("after the base year" in settings(folder)["publication"]["note"]) == late


def test_a_projection_of_one_sex_is_passed_over():
    def holding(edition, sex):
        return SimpleNamespace(
            reading=SimpleNamespace(edition=edition, publisher="SSA")
        ), {"sex": [sex]}

    both = [holding(2020, "male"), holding(2020, "female")]
    assert chosen_series([holding(2009, "male"), *both], 2010) == both


def test_a_county_has_its_own_sex_ratio_unless_a_count_is_suppressed(made_up):
    rows = [
        ("10001", "Male", 550),
        ("10001", "Female", 450),
        ("10003", "Male", 12),
        ("10003", "Female", "Suppressed"),
    ]
    folder = made_up(FILES | {"sexes.csv": births_by_sex(rows)}, method="scripps")
    assert settings(folder)["fertility"]["male_share"] == "own"
    assert set(table(folder, "births_by_sex")["area"]) == {"10001"}
    young = (
        cohortbook.project(folder)
        .population()
        .query("area == '10001' and age == '0-4' and year == 2015")
    )
    plain = (
        cohortbook.project(made_up(FILES, method="scripps"))
        .population()
        .loc[young.index]
    )
    boys = [
        part.query("sex == 'male'")["population"].item() / part["population"].sum()
        for part in (young, plain)
    ]
    assert boys[0] - boys[1] == pytest.approx(0.55 - 0.512, abs=0.005)


@pytest.mark.parametrize(
    "query", [{"years": "2011; 2012"}, {"extra": ["Age of Mother: 15-19 years"]}]
)
def test_births_by_sex_of_later_years_or_of_some_mothers_are_not_used(made_up, query):
    sexes = births_by_sex([("10001", "Male", 550), ("10001", "Female", 450)], **query)
    assert (
        settings(made_up(FILES | {"sexes.csv": sexes}, method="scripps"))["fertility"][
            "male_share"
        ]
        == 0.512
    )


def test_single_ages_keep_every_group_of_the_census_table(made_up):
    rows = table(made_up(FILES, method="lancaster"), "population").query(
        "area == '10001' and sex == 'male'"
    )
    counted = samples.by_age("10001", 2010, "male", samples.P12_AGES)
    assert np.add.reduceat(
        rows["population"].to_numpy(), samples.P12_AGES
    ).tolist() == list(counted)


def test_a_small_cohort_leans_on_like_counties_and_the_total_is_kept():
    survivors = np.array([[[100.0, 9900.0]]])
    rates = steadied(0.5 * survivors, survivors, np.array(0.1))
    assert rates.ravel() == pytest.approx([0.3, 0.496])
    assert (
        at_level(rates, survivors, np.array(0.5)) * survivors
    ).sum() == pytest.approx(5000)


def test_a_prison_is_kept_but_does_not_open_again():
    doubling_then_halving = np.array([[[0, 1.0, -0.5], [0, 0, 0]]])
    rates, limited = with_sexes_in_balance(doubling_then_halving, np.log([[1, 2, 1]]))
    assert rates == pytest.approx(doubling_then_halving)
    assert not limited.any()
    rates, limited = with_sexes_in_balance(
        np.array([[[0, 1.0, 0], [0, 0, 0]]]), np.log([[1, 2, 1]])
    )
    assert rates[0, 0] == pytest.approx([0, 1, 1.1 / 2 - 1])
    assert rates[0, 1] == pytest.approx([0, 0, 0])
    assert limited.all()


def test_dividing_or_pooling_the_oldest_keeps_their_life_expectancy():
    groups = np.append(0.08 * 1.5 ** np.arange(-16, 1.0), 0.17)
    single = from_groups(groups[None])[0]
    assert expectancy(single[85:]) == pytest.approx(1 / 0.17)
    assert (np.diff(single[80:]) > 0).all()
    longer = 0.0001 * 1.09 ** np.arange(120)
    assert expectancy(from_single_ages(longer)) == pytest.approx(expectancy(longer))


@pytest.mark.parametrize(
    ("method", "oldest", "years"), [("scripps", "95+", 2), ("lancaster", "85+", 6)]
)
def test_a_blank_vintage_runs_once_the_tables_that_it_switches_on_are_filled(
    tmp_path, method, oldest, years
):
    write_blank(tmp_path, 2020, 2025, method, None)

    def cells(last):
        ages = [*(f"{age}-{age + 4}" for age in range(0, last, 5)), f"{last}+"]
        return [f"{sex},{age}" for sex in samples.SEXES for age in ages]

    rows = {
        "areas": ["N,North"],
        "population": [f"N,2020,{cell},100" for cell in cells(85)],
        "fertility": ["N,2015-2020,25-29,0.3"],
        "births_by_sex": ["N,2015-2020,male,77", "N,2015-2020,female,73"],
        "deaths": ["N,2015-2020,360"],
        "death_rates": [f"N,2020,{cell},0.02" for cell in cells(85)],
        "migrants_by_age": [f"N,2015-2020,{cell},1" for cell in cells(85)],
        "national_fertility": ["2020,25-29,0.1"],
        "national_mortality": [f"2020,{cell},0.02" for cell in cells(95)],
        "national_migration": ["2020,0.003"],
    }
    for name in settings(tmp_path)["tables"]:
        with (tmp_path / f"{name}.csv").open("a") as file:
            file.write("\n".join(rows[name]))
    population = cohortbook.project(tmp_path).population()
    assert (population["age"].iloc[-1], population["year"].nunique()) == (oldest, years)
