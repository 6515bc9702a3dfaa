"""A vintage's own tables come before derived ones, and a region is its areas' sum."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.derived_vintage import derive
from cohortbook.evaluation.results import derived_tables
from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.tables import TABLES
from counted import PERIODS, by_county, counted_vintage, rows
from vintages import AGES, ALDER, BIRCH, CEDAR, MOTHER_AGES, REGION, SEXES, put

CELLS = {"sex": SEXES, "age": AGES}
OWN = {
    "fertility": rows(area=BIRCH, period=PERIODS[1], age=MOTHER_AGES[1:5], asfr=0.15),
    "death_rates": rows(area=BIRCH, year=2015, **CELLS, death_rate=0.03),
    "net_migration": rows(area=BIRCH, period=PERIODS, net_migrants=900),
    "migrants_by_age": rows(area=BIRCH, period=PERIODS[1], **CELLS, net_migrants=9),
}


@pytest.fixture
def project(tmp_path_factory):
    def project(changes=None, **settings):
        folder = tmp_path_factory.mktemp("counted")
        return cohortbook.project(counted_vintage(folder, changes, **settings))

    return project


def of(frame, area):
    return frame[frame["area"] == area].reset_index(drop=True)


@pytest.mark.parametrize("table", OWN)
def test_a_table_takes_precedence_for_the_areas_that_it_covers(project, table):
    unscaled = {"mortality": {"scale_to_deaths": False}}
    usual = project(**unscaled)
    projection = project({table: OWN[table]}, **unscaled)
    derived = derived_tables(projection)[table]
    assert BIRCH not in set(derived["area"])
    assert_frame_equal(of(derived, ALDER), of(derived_tables(usual)[table], ALDER))
    assert not of(projection.population(), BIRCH).equals(of(usual.population(), BIRCH))
    log = projection.adjustments()
    as_derived = log[log["description"].str.startswith(TABLES[table].title)]
    assert set(as_derived["area"]) == {ALDER, CEDAR}


def test_own_fertility_is_used_as_given_and_counts_in_the_regions(project):
    projection = project({"fertility": OWN["fertility"]})
    first = of(projection.fertility(), BIRCH).head(6)
    assert first["asfr"].tolist() == pytest.approx([0, 0.15, 0.15, 0.15, 0.15, 0])
    region = of(derived_tables(projection)["fertility"], REGION).tail(6)
    others = of(derived_tables(projection)["fertility"], ALDER)["asfr"].iloc[-1]
    assert region["asfr"].iloc[0] == pytest.approx(others * 1100 / 1600)
    assert region["asfr"].iloc[1] == pytest.approx((others * 1100 + 0.15 * 500) / 1600)


def test_the_regions_own_rates_are_the_shape_of_its_areas(project):
    own = rows(
        {"age": "20-24", "asfr": 0.1},
        {"age": "25-29", "asfr": 0.2},
        area=REGION,
        period=PERIODS[1],
    )
    alder = of(derived_tables(project({"fertility": own}))["fertility"], ALDER).tail(2)
    shares = alder["asfr"] / alder["asfr"].sum()
    assert shares.tolist() == pytest.approx([1 / 3, 2 / 3])


def test_without_births_an_area_takes_the_regions_own_rates(project):
    own = rows(area=REGION, period=PERIODS[1], age=MOTHER_AGES, asfr=0.07)
    projection = project({"fertility": own, "births": None})
    assert of(projection.fertility(), CEDAR)["asfr"].tolist() == pytest.approx(
        [0.07] * 18
    )


def test_the_regions_residual_is_the_sum_of_its_areas_own_and_derived(project):
    changes = {
        "net_migration": OWN["net_migration"],
        "births": put("births", 280, area=CEDAR, period=PERIODS[1]),
    }
    region = of(derived_tables(project(changes))["net_migration"], REGION)
    assert region["net_migrants"].sum() == 2 * 900 - 100


def test_a_regions_own_count_is_used_for_the_region_alone(project):
    """The state has 288 more births than its counties, a tenth of their 2,880."""
    state = pd.DataFrame([{"area": REGION, "period": PERIODS[1], "births": 2880 + 288}])
    given = derived_tables(project({"births": lambda table: pd.concat([table, state])}))
    summed = derived_tables(project())
    ratios = given["fertility"]["asfr"] / summed["fertility"]["asfr"]
    last = (given["fertility"]["area"] == REGION) & (
        given["fertility"]["period"] == PERIODS[1]
    )
    assert ratios[last].tolist() == pytest.approx([1.1] * 6)
    assert ratios[~last].tolist() == pytest.approx([1] * (~last).sum())
    assert given["net_migration"]["net_migrants"].tolist() == [-288, 0, 0, 0]


def test_yearly_counts_give_what_their_sums_give(project):
    years = [f"{year}-{year + 1}" for year in range(2005, 2015)]
    yearly = {
        name: rows(*by_county(name, 1.8 / 5), period=years)
        for name in ("births", "deaths")
    }
    assert_frame_equal(project(yearly).population(), project().population())


def test_a_derived_table_can_be_given_back_as_an_input(project):
    usual = project()
    given = project(derived_tables(usual))
    assert_frame_equal(given.population(), usual.population())


def test_a_fault_in_derived_rows_points_at_their_counts(tmp_path):
    vintage = derive(load(counted_vintage(tmp_path)))
    problem = vintage.problem("death_rates", "a rate is odd.", DERIVED_ROW)
    assert (problem.file, problem.row) == ("deaths.csv", None)
    assert "from deaths.csv, standard_mortality.csv and population.csv" in str(problem)
