"""Spreading net migration over sex and age."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from cohortbook.demography.plus_minus import plus_minus, shift_needed, spread


def area(*cells):
    return np.array(cells, float).reshape(1, 1, -1)


def test_gains_and_losses_scale_in_opposite_directions():
    pattern = area(60, -40, 0)
    shift = shift_needed(pattern, area(30))
    assert_allclose(shift, area(0.1))
    assert_allclose(plus_minus(pattern, shift), area(66, -36, 0))


def test_an_ordinary_spread_needs_no_guard():
    result = spread(area(60, -40), area(0), area(500, 500))
    assert_allclose(result.migrants, area(48, -48))
    assert not result.remainder.any() and not result.withheld.any()


@pytest.mark.parametrize(
    ("net", "shift", "remainder", "migrants"),
    [(52, 1, 40, (12 + 10, 0 + 30)), (-48, -1, -40, (0 - 10, -8 - 30))],
)
def test_what_the_pattern_cannot_carry_follows_the_population(
    net, shift, remainder, migrants
):
    result = spread(area(6, -4), area(net), area(100, 300))
    assert (result.shift.item(), result.remainder.item()) == (shift, remainder)
    assert_allclose(result.migrants, area(*migrants))


@pytest.mark.parametrize("net", [-8, 0, 8])
def test_an_empty_pattern_follows_the_population(net):
    assert_allclose(
        spread(area(0, 0), area(net), area(100, 300)).migrants,
        area(net / 4, net * 3 / 4),
    )


def test_twenty_five_cannot_leave_a_cohort_of_ten():
    result = spread(area(-25, 0, 0), area(-25), area(10, 100, 200))
    assert_allclose(result.migrants, area(-10, -5, -10))
    assert_allclose(result.withheld, area(15, 0, 0))


@given(
    arrays(float, (1, 2, 4), elements=st.integers(-300, 300)),
    arrays(float, (1, 2, 4), elements=st.integers(0, 200)),
    st.floats(-1, 5),
)
def test_the_total_is_met_and_no_cohort_goes_negative(pattern, expected, rate):
    net = rate * expected.sum()
    migrants = spread(pattern, area(net), expected).migrants
    assert migrants.sum() == pytest.approx(net, abs=1e-8)
    assert (expected + migrants >= 0).all()
