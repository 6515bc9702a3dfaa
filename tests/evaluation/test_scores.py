"""Baselines and scores, on figures that can be worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortbook.evaluation.baselines import (
    HAMILTON_PERRY,
    LINEAR_TREND,
    NO_CHANGE,
    Forecast,
    baselines,
    hamilton_perry,
)
from cohortbook.evaluation.record import Observed
from cohortbook.evaluation.scores import Score, Trial, classes


def counted(*per_cell):
    cells = np.array(per_cell, float)[:, None, None] * np.ones((2, 18))
    return Observed(2000, "census", cells.sum((1, 2)), cells)


def trial(actual, **methods):
    def forecast(totals):
        return Forecast(np.array(totals, float), np.array(totals, float)[:, None])

    sizes = np.array(actual, float)
    return Trial(
        2000,
        2010,
        "census",
        ["0+"],
        sizes,
        sizes,
        forecast(actual),
        {n: forecast(m) for n, m in methods.items()},
    )


def test_a_score_is_the_median_and_mean_size_of_the_errors_and_their_mean():
    score = trial([100, 100, 100], method=[110, 98, 100]).totals()["method"]
    assert (score.count, score.median, score.mean, score.bias) == pytest.approx(
        (3, 0.02, 0.04, 0.08 / 3)
    )


def test_all_methods_are_scored_on_the_same_areas_and_one_without_figures_on_none():
    found = trial(
        [100, 100, 0, np.nan],
        whole=[110, 200, 5, 5],
        partial=[90, np.nan, 5, 5],
        absent=[np.nan] * 4,
    )
    assert [score.count for score in found.totals().values()] == [1, 1, 0]
    assert (found.totals()["whole"].mean, found.sum_errors()["whole"]) == pytest.approx(
        (0.1, 0.1)
    )
    assert Score.of(np.array([np.nan])).count == 0


def test_the_trend_repeats_the_last_change_and_stops_at_nobody():
    found = baselines(counted(80, 300), counted(100, 100), 15)
    assert_allclose(found[NO_CHANGE].totals, [3600, 3600])
    assert_allclose(found[LINEAR_TREND].totals, [130 * 36, 0])


def test_without_an_earlier_count_only_no_change_has_figures():
    found = baselines(None, counted(100), 10)
    assert np.isnan([found[LINEAR_TREND].totals, found[HAMILTON_PERRY].totals]).all()


@pytest.mark.parametrize(("horizon", "people"), [(5, 112.5), (10, 125), (20, 156.25)])
def test_hamilton_perry_repeats_even_growth(horizon, people):
    assert_allclose(
        hamilton_perry(counted(80).cells, counted(100).cells, horizon), people
    )


def test_hamilton_perry_moves_a_large_cohort_on_and_gives_it_children():
    earlier = counted(100).cells
    launch = counted(100).cells
    earlier[..., 0] = 700
    launch[..., 2] = 700
    assert_allclose(
        hamilton_perry(earlier, launch, 10)[0, 0, :6], [200, 200, 100, 100, 700, 100]
    )


def test_a_value_on_an_edge_is_in_the_class_above():
    assert [members.tolist() for *_, members in classes(np.array([4, 5]), [5])] == [
        [True, False],
        [False, True],
    ]
