"""Tilting a standard age structure to fit registered events."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from cohortbook.demography.age_structure import (
    RATE_NOISE,
    TILT_SPREAD,
    CrudeRate,
    tilt,
    tilts,
)

MIDPOINTS = np.arange(18) * 5 + 2.5
STANDARD = np.full((2, 18), 1 / 36)
QX = np.broadcast_to(np.exp(0.09 * MIDPOINTS) / 10_000, (1, 2, 18))
USUAL = (QX * STANDARD).sum()


def tilted(times_usual, events):
    deaths = CrudeRate(QX, np.array([USUAL * times_usual]), np.array([events], float))
    return tilt(STANDARD, MIDPOINTS, [deaths])[0]


def test_the_three_shapes_by_hand():
    assert_allclose(
        tilts(np.array([2.5, 10, 27.5, 45, 80])),
        [[0, 0, 0, 1 / 8, 1], [0, 0, 1, 0, 0], [1, 2 / 3, 0, 0, 0]],
    )


@pytest.mark.parametrize(("times_usual", "events"), [(1, 5000), (2, 0), (0, 0)])
def test_a_usual_or_absent_crude_rate_leaves_the_standard(times_usual, events):
    assert_allclose(tilted(times_usual, events), STANDARD)


def test_more_deaths_mean_more_old_people_and_few_events_count_for_less():
    oldest = [
        tilted(*case)[:, -1].sum()
        for case in ((0.7, 5000), (0.7, 5), (1, 5000), (1.4, 5), (1.4, 5000))
    ]
    assert (np.diff(oldest) > 0).all()


def test_the_fit_is_the_minimum_that_a_general_optimiser_finds():
    def shares(strength):
        cells = STANDARD * np.exp(strength @ tilts(MIDPOINTS))
        return cells / cells.sum()

    def cost(strength):
        misfit = np.log(1.4 * USUAL / (QX * shares(strength)).sum())
        return (
            misfit**2 / (1 / 300 + RATE_NOISE**2) + (strength**2).sum() / TILT_SPREAD**2
        )

    assert_allclose(tilted(1.4, 300), shares(minimize(cost, np.zeros(3)).x), rtol=1e-5)
