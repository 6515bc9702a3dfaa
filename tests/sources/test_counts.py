"""Which counts `new` selects from made-up files, and how it writes them."""

import pandas as pd
import pytest

import cohortbook
from built import estimated, made_from, provenance, settings, table, tables
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counts.national import outlook_table, standard_table
from cohortbook.sources.readers.reading import Reading
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.request import Request, usual_end
from cohortbook.sources.states import UNITED_STATES, find_state
from every_source import adding
from sources import samples

FILES = samples.enough_for_2010()
DELAWARE = find_state("DE")


def test_births_of_each_year_run_from_april_to_april(made_up):
    births = table(made_up(FILES), "births").query("area == '10001'")
    yearly = round(0.012 * samples.everyone("10001", 2000))
    assert births["period"].tolist() == [f"{y}-{y + 1}" for y in range(2000, 2010)]
    assert births["births"].tolist() == pytest.approx([yearly] * 10, abs=1)


def test_a_july_year_is_divided_between_two_april_years(made_up):
    revised = adding(400, 1, "BIRTHS2007")(FILES["components.csv"])
    before = table(made_up(FILES), "births").set_index(["area", "period"])["births"]
    after = table(made_up(FILES | {"components.csv": revised}), "births")
    change = after.set_index(["area", "period"])["births"] - before
    assert change[change != 0].to_dict() == {
        ("10001", "2006-2007"): 300,
        ("10001", "2007-2008"): 100,
    }


def test_of_two_vintages_the_later_is_used_whole(made_up):
    files = {
        "base.csv": samples.download_table(2020),
        "earlier.csv": samples.factfinder_table(2010),
    }
    old = samples.components(2010, 2020, births=0.02)
    new = samples.components(2010, 2021, births=0.01)
    alone = tables(made_up(files | {"new.csv": new}, 2020))
    for old_name, new_name in (("a.csv", "b.csv"), ("b.csv", "a.csv")):
        both = made_up(files | {old_name: old, new_name: new}, 2020)
        assert made_from(both, "births") == [new_name]
        assert tables(both) == alone


def test_a_census_comes_before_the_estimates_base(made_up):
    files = {
        "cc-est2024-agesex.csv": samples.wide_ages([2020]),
        "earlier.csv": samples.factfinder_table(2010),
    }
    assert "not a census count" in estimated(made_up(files, 2020), "population")
    folder = made_up(files | {"p12.csv": samples.download_table(2020)}, 2020)
    assert made_from(folder, "population") == ["p12.csv", "earlier.csv"]
    assert estimated(folder, "population") == ""


def test_with_no_earlier_total_the_missing_file_is_named(made_up):
    files = {
        "cc-est2023-agesex.csv": samples.wide_ages([2020, *range(2020, 2024)]),
        "p12.csv": FILES["base.csv"],
    }
    with pytest.raises(cohortbook.CohortbookError, match="five or ten years before"):
        made_up(files, 2023)


def test_two_censuses_alone_give_no_empty_table(made_up):
    folder = made_up({name: FILES[name] for name in ("earlier.csv", "base.csv")})
    written = ["areas", "population", "standard_fertility", "standard_mortality"]
    assert list(provenance(folder)) == written
    assert set(tables(folder)) == {f"{name}.csv" for name in written}


@pytest.mark.parametrize("method", ["recommended", "lancaster"])
def test_a_base_between_censuses_is_dated_july(made_up, method):
    files = FILES | {"co-est00int-agesex-5yr.csv": samples.intercensal_ages()}
    folder = made_up(files, 2005, method=method)
    assert settings(folder)["estimation"]["base_month"] == 7
    assert set(table(folder, "population")["year"]) == {2000, 2005}
    assert set(table(folder, "births")["period"]) == {
        f"{y}-{y + 1}" for y in range(2000, 2005)
    }
    assert cohortbook.check(folder) == []


def test_group_quarters_of_the_earlier_census_alone_do_no_harm(made_up):
    files = {
        "base.csv": samples.download_table(2020),
        "earlier.csv": samples.factfinder_table(2010),
        "quarters.json": samples.api_quarters(2010),
    }
    folder = made_up(files, 2020)
    assert set(table(folder, "group_quarters")["year"]) == {2010}
    assert cohortbook.check(folder) == []
    assert cohortbook.project(folder).group_quarters()["group_quarters"].sum() == 0


def test_a_file_of_flows_that_fills_no_row_is_not_cited(made_up):
    header = "year,fips,exmpt_in,exmpt_out"
    flows = {
        "whole.csv": f"{header}\n2002,10001,300,280\n",
        "inward.csv": f"{header}\n2003,10001,300,\n",
    }
    assert made_from(made_up(FILES | flows), "migration_flows") == ["whole.csv"]


def test_exports_that_overlap_are_not_added(made_up):
    pooled = {"pooled.csv": samples.some_deaths(30)}
    row = ("10001", "60-64", 70, 1000, 1)
    one_year = {"2010.csv": samples.wonder_deaths([row], years="2010")}
    assert tables(made_up(FILES | pooled | one_year)) == tables(made_up(FILES | pooled))


def test_each_kind_of_cell_keeps_its_mark(made_up):
    folder = made_up(FILES | {"deaths.csv": samples.some_deaths("Suppressed")})
    rows = (folder / "deaths_by_age.csv").read_text().splitlines()
    assert rows[1:6] == [
        "10001,2006,2010,female,45-49,,50000,1,1,9",
        "10001,2006,2010,female,50-54,0,5000,,,",
        "10001,2006,2010,female,55-59,12,5000,,,",
        "10001,2006,2010,female,60-64,80,5000,,,",
        "10001,2006,2010,female,65-69,,,,0,",
    ]


def test_single_ages_keep_every_group_of_the_census_table(made_up):
    rows = table(made_up(FILES, method="lancaster"), "population")
    men = rows.query("area == '10001' and sex == 'male' and year == 2010")
    counted = samples.by_age("10001", 2010, "male", samples.P12_AGES)
    assert men["population"].tolist() == counted


def test_the_published_methods_keep_their_own_horizon():
    assert usual_end(2010, "scripps") == 2050


def national_files(*readings, base_year=2010):
    sources = [Source(reading.title, "", reading) for reading in readings]
    return AvailableFiles(sources, DELAWARE, base_year)


def test_a_projection_of_one_sex_is_passed_over():
    def projection(edition, sex):
        rows = pd.DataFrame({"year": 2030, "sex": sex, "age": range(110)})
        rows = rows.assign(death_rate=0.02, projected=True)
        frames = {"national_mortality": rows}
        return Reading("SSA", f"{edition} {sex}", frames, edition=edition)

    files = national_files(
        projection(2009, "male"), projection(2020, "male"), projection(2020, "female")
    )
    outlook = outlook_table(files, Request(DELAWARE, 2010, 2040), "mortality")
    assert set(outlook.rows["made"]) == {2020}
    names = [source.name for source in outlook.provenance.sources]
    assert names == ["2020 male", "2020 female"]


@pytest.mark.parametrize(("last_year", "shipped"), [(1998, True), (2006, False)])
def test_national_rates_that_stop_long_before_give_way_to_the_shipped(
    last_year, shipped
):
    rows = pd.DataFrame({"year": last_year, "age": range(12, 56)})
    rows = rows.assign(asfr=0.05, projected=False)
    files = national_files(Reading("HFD", "rates", {"national_fertility": rows}))
    standard = standard_table(files, "fertility", 1980, 2010)
    assert ("national schedule" in standard.source) == shipped
    assert standard.rows["year"].max() == (2010 if shipped else last_year)


def test_a_base_before_the_shipped_schedule_takes_its_first_rates_and_says_so():
    standard = standard_table(national_files(base_year=1990), "mortality", 1960, 1990)
    assert set(standard.rows["year"]) == {1990}
    assert "starts in 1995, whose rates stand for 1990" in standard.estimated


@pytest.mark.parametrize(
    "query", [{"years": "2011; 2012"}, {"extra": ["Age of Mother: 15-19 years"]}]
)
def test_births_by_sex_of_later_years_or_of_some_mothers_are_not_used(made_up, query):
    rows = [("10001", "Male", 550), ("10001", "Female", 450)]
    files = FILES | {"sexes.csv": samples.births_by_sex(rows, **query)}
    assert "births_by_sex" not in provenance(made_up(files, method="scripps"))


def test_births_by_sex_of_other_counties_do_not_stop_the_chosen_one(made_up):
    rows = [("10001", "Male", 550), ("10001", "Female", 450)]
    files = FILES | {"sexes.csv": samples.births_by_sex(rows)}
    folder = made_up(files, method="scripps", counties=("10003",))
    assert cohortbook.check(folder) == []


def test_counties_of_several_states_make_one_region(made_up):
    counties = {f"{state}001": "Alder County" for state in UNITED_STATES.members}
    files = {f"{y}.csv": samples.factfinder_table(y, counties) for y in (2000, 2010)}
    folder = made_up(files, state="US", counties=("1001", "56001"))
    assert settings(folder)["project_only"] == ["01001", "56001"]
    assert settings(folder)["region"]["name"] == "Alder County, AL and Alder County, WY"
    areas = cohortbook.project(folder).population()["area"]
    assert set(areas) == {"total", "01001", "56001"}
