"""Life tables and census survival."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cohortbook.demography.life_table import census_survival, greville, life_table


def test_greville_by_hand():
    # 0.02 / (1/5 + 0.02 × (1/2 + 5/12 × (0.02 − 0.095))) = 0.02 / 0.209375
    assert_allclose(greville(np.array([0, 0.02]), 5), [0, 0.0955224], atol=1e-7)


def test_a_three_row_table_by_hand():
    # At m = 0.095 Greville's correction vanishes, so q = 0.095 / 0.2475 = 38/99.
    table = life_table(np.array([0, 0.095, 0.2]), 5)
    assert_allclose(table.qx, [0, 38 / 99, 1])
    assert_allclose(table.lx, [100_000, 100_000, 61_616.16])
    assert_allclose(table.dx, [0, 38_383.84, 61_616.16])
    assert_allclose(table.Lx, [500_000, 404_040.4, 308_080.8])
    assert_allclose(table.Tx, [1_212_121.2, 712_121.2, 308_080.8])
    assert_allclose(table.ex, [12.121212, 7.121212, 5])
    assert_allclose(table.survival, [1, 404_040.4 / 500_000, 308_080.8 / 712_121.2])


def test_a_rate_of_six_tenths_still_leaves_survivors():
    table = life_table(np.array([0, 0.6, 0.7]), 5)
    assert table.qx[1] == pytest.approx(0.6 / 0.62625)
    assert table.lx[2] == pytest.approx(4191.6, abs=0.1)


def test_a_higher_death_rate_never_lowers_the_chance_of_dying():
    rates = np.linspace(0, 2, 201)
    qx = life_table(np.stack([rates, np.ones_like(rates)], axis=-1), 5).qx[:, 0]
    assert (np.diff(qx) >= 0).all()
    assert qx[-1] == pytest.approx(greville(np.sqrt(12) / 5, 5))


@given(st.lists(st.floats(0, 2), min_size=2, max_size=19), st.floats(0.01, 2))
def test_everyone_dies_once_and_survival_is_a_probability(closed, oldest):
    table = life_table(np.array([*closed, oldest]), 5)
    assert table.dx.sum() == pytest.approx(100_000)
    assert (table.dx >= 0).all()
    assert ((table.survival >= 0) & (table.survival <= 1)).all()


def test_census_survival_is_unknown_for_an_empty_cohort():
    assert_allclose(
        census_survival(np.array([200.0, 5, 0]), np.array([10.0, 5, 0])),
        [0.95, 0, np.nan],
    )
