"""What a run derives for real states, from the public files."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import cohortbook
from built import (
    completed,
    estimated,
    events_between,
    projected,
    provenance,
    settings,
    table,
    totals,
)
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES, find_state

COLLEGES = {"OH": "39009", "GA": "13059", "FL": "12001"}  # Athens, Clarke, Alachua
OBSERVED = ["2000-2005", "2005-2010"]  # in Table 1 of Ohio's monograph of 2013
HALF_A_DIGIT = 0.0005


def public_table(shared, path):
    return pd.read_csv(shared / "public-data" / path, encoding="latin-1")


@pytest.fixture(scope="module")
def published(shared):
    """Counts by (state, year), from files that the base population is not from."""
    counts = {}
    for path, column, year in [
        ("census-to-2010/co-est2010-alldata.csv", "CENSUS2000POP", 2000),
        ("census-to-2010/co-est00int-tot.csv", "CENSUS2010POP", 2010),
        ("census-after-2010/co-est2024-alldata.csv", "ESTIMATESBASE2020", 2020),
    ]:
        rows = public_table(shared, path).query("COUNTY == 0")
        for state, count in zip(rows["STATE"], rows[column], strict=True):
            counts[f"{state:02d}", year] = int(count)
    return counts


def population(folder):
    return projected(folder).population()


def summed(people, *keys):
    """Add up persons by some keys, with the last of them as the columns."""
    return people.groupby(list(keys))["population"].sum().unstack()


def projected_totals(folder):
    return summed(population(folder), "area", "year")


@pytest.mark.parametrize("year", [2000, 2010, 2020])
@pytest.mark.parametrize("state", ["OH", "NM", "GA"])
def test_base_totals_are_the_census(real, published, state, year):
    folder = real(state, year)
    code = find_state(state).code
    assert projected_totals(folder).loc[code, year] == published[code, year]
    assert cohortbook.check(folder) == []


@pytest.mark.parametrize("state", STATES.values(), ids=lambda state: state.postal)
def test_every_state_projects_from_2010(public_files, published, state, tmp_path):
    build(tmp_path, Request(state, 2010, 2040), public_files)
    projection = cohortbook.project(tmp_path)
    people = summed(projection.population(), "area", "year")
    assert people.loc[state.code, 2010] == published[state.code, 2010]
    earlier = projection._run.vintage.derived["totals"].query("year == 2000")
    assert earlier["population"].sum() == pytest.approx(
        published[state.code, 2000], abs=3
    )
    # From 1980 to 2010 the counties' own extremes were 0.44 and 11.35.
    assert (people[2040] / people[2010]).between(1 / 3, 4).all()


@pytest.mark.parametrize("state", ["OH", "GA", "FL", "NM"])
def test_a_vintage_from_the_latest_files_could_be_published(current, shared, state):
    projection = projected(current(state))
    code = find_state(state).code
    yearly = projection.yearly().set_index(["year", "area"])
    people = projection.single_ages()

    bureau = public_table(shared, "census-after-2010/co-est2025-alldata.csv")
    bureau = bureau[bureau["STATE"] == int(code)]
    areas = [f"{code}{county:03d}" if county else code for county in bureau["COUNTY"]]
    estimates = dict(zip(areas, bureau["POPESTIMATE2025"], strict=True))
    assert yearly.loc[2025, "population"].to_dict() == estimates

    for events in ("births", "deaths"):
        observed = bureau[f"{events.upper()}2025"].iloc[0]
        assert yearly.loc[(2025, code), events] == observed
        assert yearly.loc[(2026, code), events] == pytest.approx(observed, rel=0.04)

    if state in COLLEGES:
        ages = summed(people[people["area"] == COLLEGES[state]], "year", "age")
        students = ages[["20", "21", "22", "23", "24"]].sum(axis=1)
        assert (students.loc[2024:2035] / students[2024]).between(0.8, 1.2).all()

    sexes = summed(people[people["area"] == code], "year", "sex")
    males_per_100_females = 100 * sexes["male"] / sexes["female"]
    assert abs(males_per_100_females[2050] - males_per_100_females[2024]) < 2


def test_the_nation(real):
    folder = real("US", 2010)
    names = table(folder, "areas").set_index("area")["name"]
    assert len(names) == 3143
    assert names["01001"] == "Autauga County, AL"
    past = completed(folder).derivation.past.totals
    nation = dict(zip(past.years, past.population.sum(0), strict=True))
    assert [nation[1990], nation[2000], nation[2010]] == pytest.approx(
        [248_709_873, 281_421_906, 308_745_538], abs=5
    )


def test_one_county(real):
    people = projected_totals(real("NE", 2010, counties=("31109",)))
    assert people[2010].to_dict() == {"31109": 285_407, "total": 285_407}


def test_later_rates_are_used_only_when_asked_for(real):
    plain = completed(real("OH", 2020))
    asked = completed(real("OH", 2020, rates_through=2024))
    assert plain.derivation.mortality.periods[0].local is None
    local = asked.derivation.mortality.periods[0].local
    assert (local.first_year, local.last_year) == (2019, 2023)
    assert local.rows["suppressed"].sum() > 0
    assert asked.derived["death_rates"]["area"].nunique() == 89
    assert asked.settings.estimation.rates_through == 2024


def test_the_census_files_alone_are_enough(shared, real, tmp_path):
    files = collect([shared / "public-data/census-to-2010"])
    build(tmp_path, Request(find_state("OH"), 2010, 2040), files)
    assert "national schedule" in provenance(tmp_path)["standard_fertility"]["source"]
    periods = completed(tmp_path).derivation.fertility.periods
    assert all(fitted.local is None for fitted in periods.values())
    alone = projected_totals(tmp_path).loc["39", 2020]
    with_all = projected_totals(real("OH", 2010)).loc["39", 2020]
    assert alone == pytest.approx(with_all, rel=0.01)


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_dona_ana_has_one_name_whatever_file_it_comes_from(real, year):
    rows = population(real("NM", year)).query("area == '35013'")
    assert set(rows["name"]) == {"Doña Ana County"}


@pytest.mark.parametrize("year", [2000, 2010])
def test_a_college_county_keeps_its_students_young(real, year):
    athens = population(real("OH", year)).query("area == '39009'")
    ages = summed(athens, "year", "age")
    assert (ages["20-24"] > 2 * ages["25-29"]).all()


def test_recoded_and_merged_counties_keep_their_past(real):
    assert totals(real("SD", 2020)).loc["46102", 2010] == 13_586
    assert totals(real("FL", 2000)).loc["12086", 1990] == 1_937_094
    assert totals(real("VA", 2010)).loc["51005", 2000] == 12_926 + 4_289
    assert totals(real("CO", 2010)).loc["08014", 2000] == pytest.approx(39_177, abs=5)
    restated = estimated(real("SD", 2020), "censuses")
    assert "Shannon County became Oglala Lakota County (2015)" in restated


def test_connecticuts_planning_regions_are_refused_with_what_can_be_done(real):
    advice = r"(?s)3,574,097 people.*--crosswalk.*--pool-unmatched"
    with pytest.raises(cohortbook.CohortbookError, match=advice):
        real("CT", 2020)
    pooled = real("CT", 2020, pool_unmatched=True)
    assert totals(pooled)[2010].sum() == pytest.approx(3_574_097, abs=5)
    assert "were pooled" in estimated(pooled, "births")
    assert settings(pooled)["region"]["area_plural"] == "planning regions"


def test_a_base_year_between_censuses(real):
    folder = real("OH", 2024)
    assert "estimate for July 1, 2024" in estimated(folder, "population")
    assert set(completed(folder).derived["migrants_by_age"]["period"]) == {"2014-2024"}
    assert cohortbook.check(folder) == []


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_ohio_under_scripps_stays_plausible(real, year):
    people = population(real("OH", year, method="scripps"))
    by_year = summed(people, "area", "year")
    growth = by_year[year + 30] / by_year[year]
    assert 0.95 < growth["39"] < 1.15
    assert growth.between(0.6, 2.6).all()
    sexes = summed(people, "year", "area", "sex")
    men_per_woman = sexes["male"] / sexes["female"]
    highest = men_per_woman[year].clip(lower=1) + 0.1
    assert (men_per_woman[year + 30] < highest).all()
    athens = summed(people.query("area == '39009'"), "year", "age")
    assert (athens["20-24"] > 1.5 * athens["30-34"]).all()


@pytest.mark.parametrize(("year", "late"), [(2010, True), (2020, False)])
def test_a_run_knows_whether_its_national_projection_postdates_it(real, year, late):
    outlooks = completed(real("OH", year, method="scripps")).outlooks
    assert (outlooks["national_mortality"].made > year) == late


def test_rates_observed_after_the_base_year_stay_out(real):
    vintage = completed(real("OH", 2010, method="scripps"))
    years = vintage.derived["national_mortality"]["year"]
    assert years.max() >= 2040
    assert not years.between(2011, 2017).any()


def test_nebraska_starts_from_the_bureaus_single_ages(real, shared):
    file = public_table(shared, "census-after-2010/cc-est2024-syasex-31.csv")
    counted = file.query("YEAR == 1").sort_values(["COUNTY", "AGE"])["TOT_MALE"]
    people = population(real("NE", 2020, method="lancaster"))
    base = people.query("scenario == 'trend' and year == 2020")
    men = base.query("area != '31' and sex == 'male'")["population"]
    assert men.tolist() == counted.tolist()


def test_nebraskas_series_are_in_order_in_every_county(real):
    people = population(real("NE", 2020, method="lancaster")).query("year == 2050")
    series = summed(people, "area", "scenario")
    assert len(series) == 94
    assert (series["low"] < series["trend"]).all()
    assert (series["trend"] < series["high"]).all()


def test_one_county_has_a_fitted_time_shift_and_international_factor(real, shared):
    folder = real("NE", 2020, method="lancaster", counties=("31109",))
    components = projected(folder).components()
    first = components.query("area == '31109' and scenario == 'trend'").iloc[0]
    registered = events_between(folder, "deaths", 2015, 2020)["31109"]
    assert first["deaths"] == pytest.approx(registered / 5, rel=0.05)

    file = public_table(shared, "census-after-2010/co-est2020-alldata.csv")
    county = file.query("STATE == 31 and COUNTY == 109").iloc[0]
    migrants = sum(county[f"INTERNATIONALMIG{year}"] for year in range(2016, 2021))
    local = migrants / 5 / county["POPESTIMATE2018"]
    vintage = completed(folder)
    nation = vintage.derived["national_migration"].query("year == 2017")["rate"].item()
    factor = vintage.choice("migration", "international")[1]
    assert factor == pytest.approx(local / nation, rel=0.05)


def test_the_rule_for_series_finds_the_spread_that_lancasters_report_chose(real):
    """Its series lie 3.5 points a decade either side of the trend."""
    vintage = completed(real("NE", 2000, method="lancaster", counties=("31109",)))
    shift = vintage.settings.scenarios["high"].migration.shift
    assert 2 * shift == pytest.approx(0.035, abs=0.005)


def test_a_boom_is_limited(real):
    folder = real("FL", 2010, method="lancaster", counties=("12035", "12103"))
    run = projected(folder)._run
    migration = run.assumptions.migration
    assert run.vintage.areas.codes[1:] == ("12035", "12103")
    assert migration.booming[1:].tolist() == [True, False]
    per_five_years = (1 + migration.limited[::5, 1]) ** 5 - 1
    assert (np.diff(per_five_years) <= 0).all()
    assert per_five_years[0] > per_five_years[-1] == pytest.approx(0.1)


def test_a_hurricane_is_not_repeated(real):
    folder = real("LA", 2010, method="scripps", counties=("22087",))
    derivation = completed(folder).derivation
    st_bernard = derivation.past.observed.codes.index("22087")
    assert derivation.cohorts.shrinkage.loss_limited[st_bernard]
    people = projected_totals(folder).loc["22087"]
    assert people[2020] > 0.8 * people[2010]


@pytest.fixture(scope="module")
def table_1(shared):
    rows = pd.read_csv(shared / "published/ohio-2013/table1_asfr.csv")
    return rows.pivot(index="age", columns="period", values="asfr")


def ohios_fertility(real, folder, observed):
    """Project Ohio's rates from these observed ones, on that monograph's plain line."""
    shutil.copytree(real("OH", 2010), folder, dirs_exist_ok=True)
    rows = observed.stack().rename("asfr").reset_index().assign(area="39")
    rows.to_csv(folder / "fertility.csv", index=False)
    changes = {
        "fertility": {"trend": "linear", "trend_share": 0.5},
        "tables": {"fertility": {"source": "Table 1."}},
    }
    (folder / "vintage.yml").write_text(yaml.safe_dump(settings(folder) | changes))
    rates = cohortbook.project(folder).fertility().query("area == '39'")
    return rates.pivot(index="age", columns="period", values="asfr")


def test_ohios_table_1_is_reproduced_within_print_rounding(real, table_1, tmp_path):
    """Period n is (1 + n/2) times one rounded rate less n/2 times another, rounded."""
    rates = ohios_fertility(real, tmp_path, table_1[OBSERVED])
    rounding = HALF_A_DIGIT * (2 + np.arange(1, 7))
    assert ((rates - table_1[rates.columns]).abs() <= rounding).all(axis=None)


def test_rates_that_round_to_the_observed_ones_give_every_printed_digit(
    real, table_1, tmp_path
):
    """The bound above is wide by 2040. Here one pair must meet all eight figures."""
    nudges = np.linspace(-HALF_A_DIGIT, HALF_A_DIGIT, 201)
    first, second = np.meshgrid(nudges, nudges)
    unrounded = table_1[OBSERVED].copy()
    for age, row in table_1.iterrows():
        earlier = row.iloc[0] + first.ravel()
        later = row.iloc[1] + second.ravel()
        onward = later[:, None] + np.outer(later - earlier, np.arange(7) / 2)
        line = np.column_stack([earlier, onward])
        best = np.abs(line - row.to_numpy()).max(1).argmin()
        unrounded.loc[age] = earlier[best], later[best]
    rates = ohios_fertility(real, tmp_path, unrounded)
    assert ((rates - table_1[rates.columns]).abs() <= HALF_A_DIGIT).all(axis=None)
