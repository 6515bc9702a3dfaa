"""From observed migration rates to future ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortbook.demography.migration_path import (
    aligned_target,
    cycle_path,
    linear_path,
    mean_rate,
    per_step,
    span_weights,
)


def test_rates_compound_to_five_years():
    rates = np.array([0.21, 0.1, 0.03, -1.5])
    years = np.array([10, 1, 5, 10])
    assert_allclose(per_step(rates, years, 5), [0.1, 0.61051, 0.03, -1])


@pytest.mark.parametrize(
    ("since", "until", "expected"),
    [
        pytest.param(
            1995, 2000, (1 * 0.01 + 4 * 0.06) / 5, id="those inside, by their length"
        ),
        pytest.param(1990, 1995, 0.5, id="else those that overlap"),
        pytest.param(1997, 1999, (0.06 + 0.5) / 2, id="by the length of the overlap"),
        pytest.param(1970, 1975, 0.5, id="else the nearest"),
    ],
)
def test_which_observations_make_a_mean(since, until, expected):
    rate, start, end = np.array(
        [[0.01, 1995, 1996], [0.06, 1996, 2000], [0.5, 1990, 2000], [np.nan] * 3]
    ).T
    weights = span_weights(start, end, since, until)
    assert mean_rate(rate, weights) == pytest.approx(expected)


def test_no_observation_gives_no_mean():
    nothing = np.full((1, 2), np.nan)
    weights = span_weights(nothing, nothing, 1995, 2000)
    assert np.isnan(mean_rate(nothing, weights)).all()


def test_a_cycle_alternates_between_two_lines_and_a_linear_path_keeps_to_one():
    # From 0 in period −1 the line rises by 2 a period; from 6 in period 0, by 1.
    earlier = np.array([0.0])
    later = np.array([6.0])
    target = np.array([10.0])
    assert_allclose(cycle_path(earlier, later, target, 4).T, [[4, 8, 8, 10]])
    assert_allclose(linear_path(earlier, target, 4).T, [[4, 6, 8, 10]])


def test_the_aligned_target_by_hand():
    assert aligned_target(np.array(1.0), np.array(3.0), 6) == 8


@pytest.mark.parametrize("periods", [1, 2, 5, 6])
def test_alignment_puts_the_first_period_on_the_recent_rate(periods):
    earlier = np.array([-0.03])
    recent = np.array([0.012])
    target = aligned_target(earlier, recent, periods)
    path = cycle_path(earlier, np.array([0.05]), target, periods)
    assert_allclose(path[0], recent)
