"""Intercensal totals and ages, and indirect standardization, worked by hand."""

import numpy as np
import pytest

from cohortbook.demography.intercensal import close_on_censuses, midway_ages
from cohortbook.demography.standardization import relative_levels


def test_the_error_of_closure_builds_up_evenly():
    """Three tenths of the way from a gap of 10 to one of 110 is a gap of 40."""
    estimate, opening_gap, closing_gap = np.array([[1000.0], [10], [110]])
    closed = close_on_censuses(estimate, opening_gap, closing_gap, 0.3)
    assert closed == pytest.approx([1040])


def test_midway_an_area_has_its_mean_share_of_each_age():
    """The first area has a quarter of every cell at the start, and half at the end."""
    cells = np.ones((2, 6))
    first = np.stack([100 * cells, 300 * cells])
    last = np.stack([200 * cells, 200 * cells])
    newborn = np.full((2, 2), 400.0)
    middle = midway_ages(first, last, newborn, 0.99 * cells)
    assert middle[0] / middle.sum(0) == pytest.approx(3 / 8 * cells)


def test_a_small_areas_level_is_shrunk_toward_the_common_one():
    """All areas have twice the events expected, so they are set against 198 and 4."""
    levels = relative_levels(np.array([200.0, 2]), np.array([99.0, 2]))
    assert levels == pytest.approx([210 / 208, 12 / 14])
