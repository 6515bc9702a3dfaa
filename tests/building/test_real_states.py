import re
from dataclasses import replace

import pandas as pd
import pytest
from cohortbook.building.schedules import (
    SHIPPED,
    summarise_fertility,
    summarise_mortality,
)

import cohortbook
from building.built import estimated, made_from, settings, table, tables, totals
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import Collection, collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES, find_state


@pytest.fixture(scope="module")
def published(shared):
    """Counts by (state, year), from the state rows of files that the base population does not come from."""
    counts = {}
    for path, column, year in [
        ("census-to-2010/co-est2010-alldata.csv", "CENSUS2000POP", 2000),
        ("census-to-2010/co-est00int-tot.csv", "CENSUS2010POP", 2010),
        ("census-after-2010/co-est2024-alldata.csv", "ESTIMATESBASE2020", 2020),
    ]:
        rows = pd.read_csv(shared / "public-data" / path, encoding="latin-1").query(
            "COUNTY == 0"
        )
        counts |= {
            (f"{state:02d}", year): int(count)
            for state, count in zip(rows["STATE"], rows[column], strict=True)
        }
    return counts


def projected_totals(folder):
    return (
        cohortbook.project(folder)
        .population()
        .groupby(["area", "year"])["population"]
        .sum()
        .unstack()
    )


@pytest.mark.parametrize("year", [2000, 2010, 2020])
@pytest.mark.parametrize("state", ["OH", "NM", "GA"])
def test_base_totals_are_the_census_and_the_text_is_this_vintages(
    real, published, state, year
):
    folder, place = real(state, year), find_state(state)
    assert projected_totals(folder).loc[place.code, year] == published[place.code, year]
    assert cohortbook.check(folder) == []
    text = (folder / "vintage.yml").read_text("utf-8")
    assert [other.name for other in STATES.values() if other.name in text] == [
        place.name
    ]
    assert not re.search(r"(^|\s)/\w|\\", text)


@pytest.mark.parametrize("state", STATES.values(), ids=lambda state: state.postal)
def test_every_state_projects_from_2010(public_files, published, state, tmp_path):
    build(tmp_path, Request(state, 2010, 2040), public_files)
    people = projected_totals(tmp_path)
    assert people.loc[state.code, 2010] == published[state.code, 2010]
    assert totals(tmp_path).loc[state.code, 2000] == pytest.approx(
        published[state.code, 2000], abs=3
    )
    # From 1980 to 2010 the counties' own extremes were 0.44 and 11.35.
    assert (people[2040] / people[2010]).between(1 / 3, 4).all()


def test_the_nation(real):
    folder = real("US", 2010)
    assert len(table(folder, "areas")) == 3143
    assert totals(folder).loc["US", [1990, 2000, 2010]].tolist() == pytest.approx(
        [248_709_873, 281_421_906, 308_745_538], abs=5
    )
    assert (
        table(folder, "areas").set_index("area")["name"]["01001"]
        == "Autauga County, AL"
    )


def test_one_county(real):
    people = projected_totals(real("NE", 2010, counties=("31109",)))
    assert people[2010].to_dict() == {"31109": 285_407, "total": 285_407}


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_nothing_dated_after_the_base_year_matters(real, public_files, year, tmp_path):
    def spoiled(frame):
        figures = [
            name for name in frame.select_dtypes(float) if name not in ("start", "end")
        ]
        return frame.assign(
            **{
                name: frame[name].mask(frame["year"] > year, frame[name] * 3)
                for name in figures
            }
        )

    sources = [
        replace(
            source,
            reading=replace(
                source.reading,
                frames={k: spoiled(f) for k, f in source.reading.frames.items()},
            ),
        )
        for source in public_files.sources
    ]
    build(tmp_path, Request(find_state("OH"), year, year + 30), Collection(sources))
    assert tables(tmp_path) == tables(real("OH", year))


def test_later_rates_are_used_only_when_asked_for(real):
    plain, asked = real("OH", 2020), real("OH", 2020, rates_through=2024)
    assert not any("2019-2023" in name for name in made_from(plain, "death_rates"))
    assert table(asked, "death_rates")["area"].nunique() == 89
    assert re.search(r"\d+ suppressed", estimated(asked, "death_rates"))
    assert "2024" in settings(asked)["publication"]["note"]


def test_the_census_files_alone_are_enough(shared, real, tmp_path):
    build(
        tmp_path,
        Request(find_state("OH"), 2010, 2040),
        collect([shared / "public-data/census-to-2010"]),
    )
    assert "national schedule" in settings(tmp_path)["tables"]["fertility"]["source"]
    assert "borrowed from the nation" in estimated(tmp_path, "fertility")
    alone, with_all = (
        projected_totals(folder).loc["39", 2020]
        for folder in (tmp_path, real("OH", 2010))
    )
    assert alone == pytest.approx(with_all, rel=0.01)


def test_the_shipped_schedule_is_a_true_summary(public_files):
    summaries = [
        summarise(rows[~rows["projected"]]).assign(measure=measure)
        for source in public_files.sources
        for measure, summarise in (
            ("fertility", summarise_fertility),
            ("mortality", summarise_mortality),
        )
        if (rows := source.reading.frames.get(f"national_{measure}")) is not None
        and not rows["projected"].all()
    ]
    both = pd.read_csv(SHIPPED, comment="#").merge(
        pd.concat(summaries), "left", ["measure", "year", "sex", "age"]
    )
    assert both["rate_x"].tolist() == pytest.approx(both["rate_y"].tolist(), abs=5e-7)


@pytest.mark.parametrize("year", [2000, 2010, 2020])
def test_dona_ana_has_one_name_whatever_file_it_comes_from(real, year):
    assert set(
        cohortbook.project(real("NM", year))
        .population()
        .query("area == '35013'")["name"]
    ) == {"Doña Ana County"}


@pytest.mark.parametrize("year", [2000, 2010])
def test_a_college_county_keeps_its_students_young(real, year):
    athens = cohortbook.project(real("OH", year)).population().query("area == '39009'")
    ages = athens.groupby(["year", "age"])["population"].sum().unstack()
    assert (ages["20-24"] > 2 * ages["25-29"]).all()


def test_recoded_and_merged_counties_keep_their_past(real):
    assert totals(real("SD", 2020)).loc["46102", 2010] == 13_586
    assert totals(real("FL", 2000)).loc["12086", 1990] == 1_937_094
    assert totals(real("VA", 2010)).loc["51005", 2000] == 12_926 + 4_289
    assert totals(real("CO", 2010)).loc["08014", 2000] == pytest.approx(39_177, abs=5)
    assert "Shannon County became Oglala Lakota County (2015)" in estimated(
        real("SD", 2020), "totals"
    )


def test_connecticuts_planning_regions_are_refused_with_what_can_be_done(real):
    with pytest.raises(
        cohortbook.CohortbookError,
        match=r"(?s)3,574,097 people.*--crosswalk.*--pool-unmatched",
    ):
        real("CT", 2020)
    pooled = real("CT", 2020, pool_unmatched=True)
    assert totals(pooled).loc["09", 2010] == pytest.approx(3_574_097, abs=5)
    assert "were pooled" in estimated(pooled, "net_migration")
    assert settings(pooled)["region"]["area_plural"] == "planning regions"


def test_a_base_year_between_censuses(real):
    folder = real("OH", 2024)
    assert "estimate for July 1, 2024" in estimated(folder, "population")
    assert set(table(folder, "migrants_by_age")["period"]) == {"2014-2024"}
    assert cohortbook.check(folder) == []
