"""International and domestic migration, projected apart.

In the vintage of `recent`, the nation gains a million immigrants a year, of whom Alder
has 40, Birch 20 and Cedar 4. Each county loses as many to the rest of the nation.
"""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cohortbook.vintage.schema.labels import NATION
from projection.helpers import assert_adds_up, column, exception, logged
from recent import TIED, outlook
from vintages import ALDER, BIRCH, CEDAR, REGION, put

EVERY_YEAR = {"tabulate": "steps", "end_year": 2020}
# The domestic rate is the area's own recent one, undamped.
UNDAMPED = {
    "persistence": 1,
    "half_weight_size": 0,
    "natural_offset": 0,
    "latest_share": 0,
}


def origins(projection, origin, area=ALDER):
    return column(projection.migration_origins(), origin, area).tolist()


def test_a_county_has_its_share_of_the_outlook(recent):
    tripled = {"national_outlook": outlook(net_immigration=3_000_000)}
    projection = recent(tripled, migration={"immigration_fade": 0}, **EVERY_YEAR)
    for area, immigrants in {ALDER: 120, BIRCH: 60, CEDAR: 12, REGION: 192}.items():
        assert origins(projection, "international", area) == [immigrants] * 5


def test_a_share_is_that_of_ten_years_together(recent):
    """One year brought Alder 240 and not 40, so it had 600 of ten million."""
    surge = {"components": put("international", 240, area=ALDER, year=2008)}
    assert origins(recent(surge, **EVERY_YEAR), "international") == [60] * 5


def test_a_surge_fades_to_the_assumed_level(recent):
    """In 2015, everyone had five times the usual. The excess then halves each year."""

    def surge(rows):
        return rows.assign(
            international=rows["international"] * np.where(rows["year"] == 2015, 5, 1)
        )

    tables = {
        "components": surge,
        "national_immigration": put("net_migrants", 5_000_000, year=2015),
    }
    projection = recent(tables, migration={"immigration_fade": 0.5}, **EVERY_YEAR)
    assert origins(projection, "international") == [120, 80, 60, 50, 45]

    in_fives = recent(tables, migration={"immigration_fade": 0.5}, step=5)
    assert origins(in_fives, "international")[0] == 120 + 80 + 60 + 50 + 45


def test_without_an_outlook_the_last_ten_years_mean_is_assumed(recent):
    """The nation had 12 million in ten years, and Alder 400 of them."""
    tables = {
        "national_outlook": None,
        "national_immigration": put("net_migrants", 3_000_000, year=2015),
    }
    projection = recent(tables, migration={"immigration_fade": 0}, **EVERY_YEAR)
    assert origins(projection, "international") == [40] * 5


def test_one_setting_changes_immigration_and_nothing_else(recent):
    """Five million more for the nation are 200 for Alder, all aged 25-29."""

    def first_year(immigration):
        migration = {"immigration": immigration, "immigration_fade": 0}
        return recent(migration=migration, tabulate="steps", end_year=2016)

    usual, high = first_year(1_000_000), first_year(6_000_000)
    assert origins(high, "international") == [40 + 200]
    assert origins(high, "domestic") == origins(usual, "domestic")
    more = column(high.migrants(), "net_migrants", ALDER)
    more = more - column(usual.migrants(), "net_migrants", ALDER)
    assert more.reshape(2, -1)[:, 25:30].sum(1) == pytest.approx([100, 100], abs=2)


def test_past_immigrants_are_not_counted_twice(recent):
    """Alder's residual was nil, so it loses at home the 40 who come from abroad."""
    projection = recent(migration=UNDAMPED, **EVERY_YEAR)
    assert origins(projection, "international") == [40] * 5
    assert origins(projection, "domestic") == pytest.approx([-40] * 5, abs=1)


def test_the_latest_years_have_their_share_of_the_domestic_rate(recent):
    """Alder's estimates of 2013, 2014 and 2015 have the weights 1, 2 and 3."""

    def rising(rows):
        for year, migrants in {2013: 60, 2014: 120, 2015: 260}.items():
            rows = put("domestic", migrants, area=ALDER, year=year)(rows)
        return rows

    def rate(latest_share):
        migration = UNDAMPED | {"latest_share": latest_share}
        projection = recent({"components": rising}, migration=migration, **EVERY_YEAR)
        return projection._run.assumptions.migration.damped.first[1]

    latest = 5 * (60 + 2 * 120 + 3 * 260) / 6 / 36_000
    assert rate(1) == pytest.approx(latest)
    assert rate(0.25) == pytest.approx(0.25 * latest + 0.75 * rate(0))
    assert rate(0) < 0


def test_the_latest_years_leave_out_students_who_return_to_dormitories(recent):
    """Alder's group quarters rise by 120 in 2015, the year with half the weight."""

    def dormitories(residents_in_2015):
        def edit(rows):
            rows = rows.assign(group_quarters=1_000)
            return put("group_quarters", residents_in_2015, area=ALDER, year=2015)(rows)

        projection = recent({"estimates": edit}, **EVERY_YEAR)
        return projection._run.assumptions.migration.damped.latest[1]

    change = dormitories(1_120) - dormitories(1_000)
    assert change == pytest.approx(-5 * 120 / 2 / 36_000)


def test_a_launch_takes_the_last_ages_of_immigrants_that_were_made_by_then(recent):
    def usual_age(made):
        def with_older(rows):
            older = rows.assign(made=made, share=0.5 * (rows["age"] == "60-64"))
            return pd.concat([rows, older])

        projection = recent({"immigrant_ages": with_older})
        return projection._run.assumptions.immigration.ages.sum(0).argmax() // 5 * 5

    assert usual_age(made=2015) == 60
    assert usual_age(made=2016) == 25


def test_an_override_includes_the_immigrants(recent):
    nil = exception(ALDER, migration={"overrides": {"2015-2020": 0}})
    projection = recent(exceptions=[nil], **EVERY_YEAR)
    assert origins(projection, "international") == [40] * 5
    assert origins(projection, "domestic") == [-40] * 5


@pytest.fixture(scope="module")
def as_the_nation(recent):
    def project(code=NATION, **migration):
        region = {"code": code, "name": "The nation"}
        return recent(region=region, migration=migration, estimation=TIED, **EVERY_YEAR)

    return project


def test_domestic_migration_sums_to_zero_over_the_nation(as_the_nation):
    """It does so at each age, even against a shift, once the estimated years end."""
    projection = as_the_nation(shift=0.05)
    assert origins(projection, "domestic", NATION)[2:] == pytest.approx([0] * 3, abs=2)
    assert min(origins(projection, "domestic", ALDER)[2:]) > 10
    assert max(origins(projection, "domestic", BIRCH)[2:]) < -10
    assert_adds_up(projection)

    step = projection._run.steps[-1]
    by_age = step.migrants[1:].sum((0, 1))
    assert by_age[25:30].sum() == pytest.approx(step.immigrants[1:].sum())
    assert np.delete(by_age, range(25, 30)) == pytest.approx(0, abs=1e-9)


def test_the_closure_is_logged_with_what_it_adds(as_the_nation):
    unclosed = as_the_nation(close_nation=False)
    assert logged(unclosed, "nation_closed").empty
    surplus = origins(unclosed, "domestic", NATION)[2]
    assert abs(surplus) > 20
    log = logged(as_the_nation(), "nation_closed").query("period == '2017-2018'")
    assert log["persons"].sum() == pytest.approx(-surplus, abs=3)


def test_a_state_is_not_closed(as_the_nation):
    closed, unclosed = (as_the_nation(REGION, close_nation=on) for on in (True, False))
    assert_frame_equal(closed.population(), unclosed.population())


def test_with_no_path_nobody_moves_at_any_age(recent):
    """Not the immigrants, and not a college's students."""
    college = {"population": put("population", 300, area=CEDAR, age="20-24")}
    projection = recent(college, migration={"path": "none"}, **EVERY_YEAR)
    assert not projection.migrants()["net_migrants"].any()
    assert projection.migration_origins().empty
    aged = column(projection.population(), "population", CEDAR, year=2020)
    assert aged.reshape(2, -1)[:, 25:30].sum() == pytest.approx(600 * 0.95, rel=0.01)
