"""Scaling parts to known totals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortbook.demography.raking import prorate, prorate_within, rake, rake_within


def areas(*values):
    return np.array(values, float).reshape(-1, 1, 1)


def test_prorating_keeps_the_shares():
    assert_allclose(prorate(areas(1, 3), areas(20), areas(5, 5)), areas(5, 15))


def test_the_first_fallback_with_anything_in_it_is_used():
    assert_allclose(
        prorate(areas(0, 0), areas(20), areas(0, 0), areas(4, 1), areas(1, 1)),
        areas(16, 4),
    )


def test_the_excess_over_a_limit_goes_where_there_is_room():
    # Plain scaling gives 20, 10, 10. The first is 8 over, and the others have room for
    # 10 and 30.
    assert_allclose(
        prorate_within(areas(2, 1, 1), areas(40), areas(12, 20, 40)), areas(12, 12, 16)
    )


def test_limits_hold_even_where_the_control_cannot_be_met():
    assert_allclose(prorate_within(areas(1, 1), areas(40), areas(3, 4)), areas(3, 4))


def test_raking_meets_both_margins_and_keeps_the_odds_ratio():
    seed = np.array([[4.0, 1], [1, 1]])
    assert_allclose(
        rake(seed, np.array([30.0, 30]), np.array([30.0, 30])),
        [[20, 10], [10, 20]],
        atol=1e-5,
    )
    assert seed[0, 0] == 4


def test_raking_empties_a_row_or_column_whose_total_is_nil():
    assert_allclose(
        rake(np.ones((2, 2)), np.array([0.0, 6]), np.array([6.0, 0])), [[0, 0], [6, 0]]
    )


def test_raking_within_limits_makes_each_odds_a_row_factor_times_a_column_factor():
    # Odds of 1/4, 1 and 1, 4 take these shares of each limit: 0.2, 0.5 and 0.5, 0.8.
    limit = np.array([[100.0, 10], [40, 50]])
    table = rake_within(limit, np.array([25.0, 60]), np.array([40.0, 45]))
    assert_allclose(table, [[20, 5], [20, 40]], atol=1e-4)


@pytest.mark.parametrize(
    ("rows", "columns", "expected"),
    [((10, 2), (5, 7), ((4, 6), (1, 1))), ((0, 7), (3, 4), ((0, 0), (3, 4)))],
)
def test_raking_within_limits_copes_with_a_full_or_an_empty_row(
    rows, columns, expected
):
    table = rake_within(
        np.array([[4.0, 6], [50, 50]]), np.array(rows, float), np.array(columns, float)
    )
    assert_allclose(table, expected, atol=1e-3)
