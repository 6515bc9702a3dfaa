"""From five-year groups to single ages, and from scattered years to every year."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cohortbook.demography.graduation import (
    fold,
    graduate,
    single_year_death_rates,
    split_open,
)
from cohortbook.demography.time_series import Yearly, faded
from cohortbook.demography.yearly_rates import (
    moving_average,
    over_cohorts,
    per_year,
    yearly_migration,
)

NAN = np.nan


@given(st.lists(st.integers(0, 10**6) | st.just(0), min_size=12, max_size=21))
def test_graduation_keeps_group_totals_and_is_never_negative(groups):
    single = graduate(np.array(groups, float), 5)
    assert single.min() >= 0
    assert_allclose(fold(single, 5, len(groups)), groups, atol=1e-6)


def test_graduation_follows_a_steady_decline():
    single = np.append(2000 - 10.0 * np.arange(85), 500)
    assert_allclose(graduate(fold(single, 5, 18), 5), single, rtol=1e-3)


def test_the_open_group_is_shared_as_the_years_lived_are():
    assert_allclose(
        split_open(np.array([7.0, 100]), np.array([9.0, 6, 3, 1])), [7, 60, 30, 10]
    )


def test_gompertz_death_rates_are_recovered_from_their_groups():
    single = 1e-4 * np.exp(0.09 * np.arange(86))
    grouped = np.append(fold(single[:-1], 5, 17) / 5, single[-1])
    assert_allclose(single_year_death_rates(grouped, 5), single)


def test_a_groups_rate_goes_to_the_middle_of_its_cohorts_passage():
    assert_allclose(
        per_year(np.array([3.0, 10, 20]), 5, 11), [1, 1, 1, 2, 2, 2, 2, 2, 4, 4, 4]
    )


def test_a_move_at_18_falls_on_the_cohorts_that_reach_15_and_20():
    assert_allclose(over_cohorts(np.eye(31)[18], 5, 7), [0, 0, 0, 0.4, 0.6, 0, 0])


def test_each_area_has_its_own_moving_average():
    spike = np.tile([0.0, 0, 0, 15, 0, 0, 0], (3, 1))
    expected = [spike[0], [0, 0, 5, 5, 5, 0, 0], [0, 3, 3, 3, 3, 3, 0]]
    assert_allclose(moving_average(spike, np.array([[1.0], [3], [5]])), expected)


@given(st.integers(0, 1000), st.booleans())
def test_yearly_rates_multiply_a_cohort_over_its_life_as_the_groups_rates_do(
    seed, with_college
):
    random = np.random.default_rng(seed)
    rates = np.append(random.uniform(-0.5, 1, 17), 0)
    college = with_college & (np.arange(86) >= 18) & (np.arange(86) <= 24)
    yearly = yearly_migration(
        rates, 5, np.array([5.0]), random.normal(0, 0.3, 86), college
    )
    assert_allclose(np.prod(1 + yearly), np.prod(1 + rates))


def test_a_series_is_linear_between_its_own_figures_and_level_beyond():
    series = Yearly(
        np.array([2000.0, 2010, 2020]),
        np.array([[1, NAN, NAN], [NAN, 5, NAN], [3, NAN, NAN]]),
    )
    assert_allclose(
        series.at([1990, 2005, 2030]), [[1, 5, NAN], [1.5, 5, NAN], [3, 5, NAN]]
    )
    assert_allclose(series.during(2000, 2005), [1.2, 5, NAN])
    assert_allclose(series.last_slope(), [0.1, 0, 0])
    assert_allclose(series.since_last([2015, 2025])[:, :2], [[0, 5], [5, 15]])


def test_a_fading_trend_builds_up_and_then_stops():
    assert_allclose(
        faded(np.array([0, 0.5, 1, 2, 9]), (1.0, 0.8)), [0, 0.5, 1, 1.8, 1.8]
    )
