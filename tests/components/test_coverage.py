"""A change in the census's coverage is not migration."""

import numpy as np
import pytest

from cohortbook.demography.damping import beyond_coverage, sex_gap, without_coverage
from vintages import AGES, REGION, picked

OLD = ["75-79", "80-84", "85+"]


def missed_in_2005(share, **where):
    """The earlier census misses this share of some cells, in every county."""

    def edit(rows):
        missed = picked(rows, year=2005, **where)
        counted = (rows["population"] * (1 - share * missed)).round()
        return rows.assign(population=counted)

    return {"population": edit}


def in_2040(projection):
    people = projection.population()
    people = people[picked(people, area=REGION, year=2040)]
    return people["population"].to_numpy().reshape(2, len(AGES))


@pytest.fixture(scope="module")
def project(recent):
    def project(changes=None, **migration):
        steady = {"path": "decade", "decade_rate": 0}
        return in_2040(recent(changes, end_year=2040, migration=steady | migration))

    return project


def test_a_census_that_counts_more_men_does_not_move_the_sex_ratio(project):
    """In 2015 it finds the 1% of men whom it missed in 2005."""

    def males_per_100_females(*changes, **migration):
        males, females = project(*changes, **migration).sum(1)
        return 100 * males / females

    better_count = missed_in_2005(0.01, sex="male")
    usual = males_per_100_females()
    assert males_per_100_females(better_count) == pytest.approx(usual, abs=0.025)
    unpooled = males_per_100_females(pool_sexes=False)
    assert males_per_100_females(better_count, pool_sexes=False) > unpooled + 0.75

    too_many_for_coverage = missed_in_2005(0.04, sex="male")
    assert males_per_100_females(too_many_for_coverage) > usual + 1
    without_limit = males_per_100_females(too_many_for_coverage, coverage_limit=None)
    assert without_limit == pytest.approx(usual, abs=0.1)


def test_only_the_part_of_a_gap_beyond_the_limit_is_migration():
    """Men gained 3 points more than women among 100, and 1 more among 300."""
    rates = np.array([[0.05, 0.01], [0.02, 0]])
    gap = sex_gap(rates, survivors=np.array([[60, 100], [40, 200]]))
    assert gap == pytest.approx(0.015)
    limits = np.array([0, 0.006, 0.02, np.nan])
    assert beyond_coverage(gap, limits) == pytest.approx([1, 0.6, 0, 0])
    assert beyond_coverage(-gap, limits) == pytest.approx([1, 0.6, 0, 0])


def test_a_census_that_counts_more_of_the_old_does_not_bring_them_in(project):
    """In 2015 it finds the tenth of those past 75 whom it missed in 2005."""

    def oldest(*changes, **migration):
        return project(*changes, **migration)[:, -1].sum()

    better_count = missed_in_2005(0.1, age=OLD)
    trusting = {"coverage_age": None}
    assert oldest(better_count, **trusting) > 1.05 * oldest(**trusting)
    doubting = {"coverage_age": 75}
    assert oldest(better_count, **doubting) == pytest.approx(
        oldest(**doubting), rel=0.02
    )


def test_the_regions_rates_are_pooled_and_then_zero_from_the_coverage_age():
    """100 men gained 10% and 300 women lost 2%, which is a gain of 1% together."""
    rates = np.array([[0.1, 0.1], [-0.02, -0.02]])
    survivors = np.array([[100, 100], [300, 300]])
    kept = np.array([0, 1])[:, None, None]
    trusted = np.array([[[True, False]]])
    found = without_coverage(rates, survivors, kept, trusted)
    assert found[0].ravel() == pytest.approx([0.01, 0, 0.01, 0])
    assert found[1].ravel() == pytest.approx([0.1, 0, -0.02, 0])
