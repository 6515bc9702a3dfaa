"""`new --blank`, filled in as by someone in another country."""

import math
import re
from itertools import pairwise

import pytest

import cohortbook
from built import estimated, relaxed, settings, table
from cohortbook.sources.blank import write_blank
from cohortbook.vintage.schema.tables import TABLES
from sources.samples import SEXES

METHODS = ["recommended", "ohio", "scripps", "lancaster"]
SIZES = {"N": 1, "S": 2}
BIRTHS = 800  # a year, in an area of size 1
DEATHS = 600


def cells(open_age):
    """List each sex and age, as the two columns of a row."""
    ages = [*(f"{age}-{age + 4}" for age in range(0, open_age, 5)), f"{open_age}+"]
    return [f"{sex},{age}" for sex in SEXES for age in ages]


def persons(year, cell):
    """Return a cell's people in an area of size 1, which grows by 0.5% a year."""
    age = int(re.search(r"\d+", cell)[0])
    return round(2000 * 1.005 ** (year - 2011) * math.exp(-((age / 70) ** 4))) + 1


def counts(sizes=SIZES, years=(2011, 2021), open_age=85, yearly=False):
    """Return the rows of the four starting tables."""
    periods = list(pairwise(years))
    if yearly:
        periods = [(year, year + 1) for year in range(*years)]
    rows = {"areas": [], "population": [], "births": [], "deaths": []}
    for area, size in sizes.items():
        if area != "total":
            rows["areas"].append(f"{area},Area {area}")
        for year in years:
            for cell in cells(open_age):
                people = size * persons(year, cell)
                rows["population"].append(f"{area},{year},{cell},{people}")
        for start, end in periods:
            scale = size * (end - start)
            rows["births"].append(f"{area},{start}-{end},{scale * BIRTHS}")
            rows["deaths"].append(f"{area},{start}-{end},{scale * DEATHS}")
    return rows


def filled(folder, rows, method="recommended", base_year=2021, scenarios=False):
    """Write a blank vintage, add rows to its templates, and list any further tables."""
    write_blank(folder, base_year, base_year + 5, method, None, scenarios)
    listed = settings(folder)["tables"]
    for name, lines in rows.items():
        with (folder / f"{name}.csv").open("a") as file:
            file.write("\n".join(lines))
        if name not in listed:
            with (folder / "vintage.yml").open("a") as file:
                file.write(f"  {name}:\n    source: Our own.\n")
    return folder


def first_step(folder):
    """Return the region's components in the first period of the main series."""
    return cohortbook.project(folder).components().iloc[0]


def assert_events_go_on(projection, size=3):
    """The first step, of one year or five, has about the past's births and deaths."""
    yearly = projection.yearly()
    step = yearly.iloc[1] if len(yearly) else projection.components().iloc[0]
    years = 1 if len(yearly) else 5
    assert step["births"] == pytest.approx(years * size * BIRTHS, rel=0.1)
    assert step["deaths"] == pytest.approx(years * size * DEATHS, rel=0.1)


def test_it_is_short_and_says_what_it_lacks(tmp_path):
    write_blank(tmp_path, 2021, 2051, "recommended", None)
    assert len((tmp_path / "vintage.yml").read_text().splitlines()) < 110
    assert "areas.csv" in {problem.file for problem in cohortbook.check(tmp_path)}
    for name, kind in TABLES.items():
        if kind.first_format == 1:
            assert tuple(table(tmp_path, name).columns) == kind.columns


def test_every_entry_in_a_comment_works_once_uncommented(tmp_path):
    write_blank(tmp_path, 2021, 2051, "recommended", None)
    text = (tmp_path / "vintage.yml").read_text()
    text = re.sub(r"^  # (\w+:  #|  source:)", r"  \1", text, flags=re.MULTILINE)
    (tmp_path / "vintage.yml").write_text(text)
    entries = settings(tmp_path)["tables"]
    assert {"totals", "deaths_by_age", "fertility"} < set(entries)
    for name, entry in entries.items():
        assert table(tmp_path, name).empty
        assert list(entry) == ["source"]


@pytest.mark.parametrize("method", METHODS)
def test_counts_alone_give_a_monograph(tmp_path, method):
    folder = filled(tmp_path, counts(), method)
    assert cohortbook.check(folder) == []
    monograph = cohortbook.Monograph(folder)
    sources = str(monograph.exhibit("tbl-sources"))
    assert sources.count("Source not yet stated") == 4
    assert_events_go_on(monograph.projection)


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"open_age": 75}, 3),
        ({"open_age": 100}, 3),
        ({"sizes": {"N": 1}}, 1),
    ],
    ids=["75+", "100+", "one area"],
)
def test_counts_of_other_shapes_serve(tmp_path, options, size):
    folder = filled(tmp_path, counts(**options))
    assert cohortbook.check(folder) == []
    assert_events_go_on(cohortbook.project(folder), size)


def test_of_a_census_seven_years_back_only_the_totals_serve(tmp_path):
    folder = filled(tmp_path, counts(years=(2014, 2021)))
    (doubt,) = cohortbook.check(folder)
    assert (doubt.file, doubt.row) == ("population.csv", 2)
    assert "only the totals of 2014 are used" in doubt.message
    assert_events_go_on(cohortbook.project(folder))


@pytest.mark.parametrize("method", ["recommended", "scripps"])
def test_with_one_date_it_asks_for_an_earlier_one(tmp_path, method):
    rows = counts()
    rows["population"] = [row for row in rows["population"] if ",2021," in row]
    with pytest.raises(cohortbook.InputError, match="2016 or an earlier year"):
        cohortbook.project(filled(tmp_path, rows, method))


def test_totals_serve_for_the_earlier_date(tmp_path):
    rows = counts()
    rows["population"] = [row for row in rows["population"] if ",2021," in row]
    total = sum(persons(2011, cell) for cell in cells(85))
    rows["totals"] = [f"{area},2011,{size * total}," for area, size in SIZES.items()]
    folder = filled(tmp_path, rows)
    assert cohortbook.check(folder) == []
    assert_events_go_on(cohortbook.project(folder))


@pytest.mark.parametrize(
    "options", [{"yearly": True}, {"sizes": SIZES | {"total": 3}}], ids=str
)
def test_yearly_events_or_the_regions_own_rows_change_nothing(tmp_path, options):
    """The years are some from which `skip_death_years` takes nothing."""
    plain = filled(tmp_path / "plain", counts(years=(2006, 2016)), base_year=2016)
    rows = counts(years=(2006, 2016), **options)
    other = filled(tmp_path / "other", rows, base_year=2016)
    assert first_step(other).equals(first_step(plain))


def test_with_no_national_tables_recommended_says_what_it_gives_up(tmp_path):
    assert relaxed(filled(tmp_path, counts())) == {
        "no_fertility_outlook",
        "no_immigration",
    }


def test_the_alternative_series_run_on_counts_alone(tmp_path):
    rows = counts(years=(2001, 2011, 2021))
    rows["totals"] = ["N,1991,40000,", "S,1991,80000,"]
    folder = filled(tmp_path, rows, scenarios=True)
    steps = cohortbook.project(folder).components().query("area == 'total'")
    migrants = steps.set_index("scenario")["net_migration"]
    assert migrants["low"] < migrants["middle"] < migrants["high"]
    assert migrants["zero"] == 0


def test_with_no_births_they_are_inferred_and_check_asks_for_them(tmp_path):
    folder = filled(tmp_path, counts() | {"births": []})
    assert [problem.file for problem in cohortbook.check(folder)] == ["births.csv"]
    assert_events_go_on(cohortbook.project(folder))


def test_a_base_year_before_the_shipped_schedule_serves(tmp_path):
    folder = filled(tmp_path, counts(years=(1981, 1991)), base_year=1991)
    assert "stand for 1991" in estimated(folder, "standard_mortality")
    assert_events_go_on(cohortbook.project(folder))


def test_rates_serve_in_place_of_counts(tmp_path):
    rows = {
        "areas": ["N,North", "S,South"],
        "population": [f"{a},2021,{cell},100" for a in "NS" for cell in cells(70)],
        "fertility": [
            f"total,2016-2021,{age},0.1" for age in ("20-24", "25-29", "30-34")
        ],
        "death_rates": [f"total,2021,{cell},0.02" for cell in cells(70)],
        "net_migration": ["N,2016-2021,30,", "S,2016-2021,-30,"],
    }
    assert first_step(filled(tmp_path, rows, "ohio"))["births"] == 2 * 5 * 0.1 * 300


@pytest.mark.parametrize(
    ("method", "oldest", "years"), [("scripps", "95+", 2), ("lancaster", "85+", 6)]
)
def test_so_they_do_under_the_methods_that_follow_the_nation(
    tmp_path, method, oldest, years
):
    rows = {
        "areas": ["N,North"],
        "population": [f"N,2020,{cell},100" for cell in cells(85)],
        "fertility": ["N,2015-2020,25-29,0.3"],
        "migrants_by_age": [f"N,2015-2020,{cell},1" for cell in cells(85)],
        "national_mortality": [f"2020,{cell},0.02" for cell in cells(95)],
    }
    if method == "scripps":
        rows["births_by_sex"] = ["N,2015-2020,male,77", "N,2015-2020,female,73"]
        rows["death_rates"] = [f"N,2020,{cell},0.02" for cell in cells(85)]
    else:
        rows["deaths"] = ["N,2015-2020,360"]
        rows["national_fertility"] = ["2020,25-29,0.1"]
        rows["national_migration"] = ["2020,0.003"]
    people = cohortbook.project(filled(tmp_path, rows, method, 2020)).population()
    assert people["age"].iloc[-1] == oldest
    assert people["year"].nunique() == years
