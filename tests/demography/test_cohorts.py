"""Ageing, fertility and the array helpers, on cases small enough to check by eye."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from cohortbook.demography.arrays import incomplete, ratio, total
from cohortbook.demography.cohorts import age_forward, by_starting_age
from cohortbook.demography.fertility import births_by_age, extrapolate, total_fertility


def test_ratio_gives_the_stated_value_for_a_nil_denominator():
    assert_array_equal(ratio([6, 1, 0], [3, 0, 0], otherwise=9.0), [2, 9, 9])


def test_ratio_does_not_hide_a_missing_value():
    assert np.isnan(ratio([1, np.nan], [np.nan, 2])).all()


def test_total_sums_each_area_and_still_broadcasts():
    assert total(np.arange(8.0).reshape(2, 2, 2)).tolist() == [[[6]], [[22]]]


def test_one_missing_cell_makes_an_area_incomplete():
    assert incomplete(np.array([[[1, 2], [3, 4]], [[1, 2], [np.nan, 4]]])).tolist() == [
        False,
        True,
    ]


def test_births_come_first_and_the_two_oldest_groups_pool():
    population = np.array([[10.0, 20, 30, 40], [1, 2, 3, 4]])
    assert age_forward(population, np.array([7.0, 8])).tolist() == [
        [7, 10, 20, 70],
        [8, 1, 2, 7],
    ]


def test_the_two_oldest_starting_ages_share_the_open_rate():
    assert by_starting_age(np.array([0.99, 0.9, 0.8, 0.5])).tolist() == [
        0.9,
        0.8,
        0.5,
        0.5,
    ]


def test_half_the_last_change_is_added_each_period():
    assert_allclose(
        extrapolate(np.array(0.06), np.array(0.05), np.array([0, 1, 2, 12]), 0.5),
        [0.05, 0.045, 0.04, -0.01],
    )


def test_total_fertility_counts_every_year_of_each_group():
    assert_allclose(
        total_fertility(np.array([[0.1, 0.2, 0.1], [0.02, 0, 0]]), 5), [2, 0.1]
    )


def test_births_are_years_times_rate_times_women():
    assert_allclose(
        births_by_age(np.array([0.05, 0.1]), np.array([1000, 200]), 5), [250, 100]
    )
