"""Past migration by age: dividing a decade's residual, and shrinking cohorts' rates."""

import numpy as np
import pytest

from built import completed
from cohortbook.components.migration.cohort_residuals import control_rates
from cohortbook.demography.intercensal import steady_migrants
from cohortbook.demography.migration_limits import with_sexes_in_balance
from sources import samples


def test_a_decades_residual_is_split_into_five_year_migrants():
    survival = np.full(18, 0.98)
    migrants = np.zeros(18)
    migrants[3:8] = 300, 500, -200, -400, -100
    residual = migrants + survival * np.roll(migrants, 1)
    assert steady_migrants(residual, survival) == pytest.approx(
        migrants, abs=migrants.max() / 10
    )
    assert np.abs(residual / 2 - migrants).max() > 300  # which halving it would not do


def test_a_small_cohort_leans_on_like_counties(made_up):
    """A cohort of 100 gives its own rate half the weight, and one of 9,900 99%."""
    folder = made_up(samples.enough_for_2010(), method="scripps")
    cohorts = completed(folder).derivation.cohorts
    survivors = cohorts.survivors.sum(0)
    own = cohorts.migrants.sum(0) / survivors
    weight = survivors / (survivors + 100)
    prior = cohorts.shrinkage.prior
    assert not np.allclose(own, prior)
    assert cohorts.shrinkage.shrunk == pytest.approx(
        weight * own + (1 - weight) * prior
    )


def test_controlling_shrunk_rates_keeps_the_total():
    survivors = np.array([[[100.0, 9900.0]]])
    rates = control_rates(np.array([[[0.3, 0.496]]]), survivors, np.array([0.5]))
    assert (rates * survivors).sum() == pytest.approx(5000)


def test_a_prison_is_kept_but_does_not_open_again():
    male_excess = np.log([[1, 2, 1]])
    doubling_then_halving = np.array([[[0, 1.0, -0.5], [0, 0, 0]]])
    rates, limited = with_sexes_in_balance(doubling_then_halving, male_excess)
    assert rates == pytest.approx(doubling_then_halving)
    assert not limited.any()
    only_doubling = np.array([[[0, 1.0, 0], [0, 0, 0]]])
    rates, limited = with_sexes_in_balance(only_doubling, male_excess)
    assert rates[0, 0] == pytest.approx([0, 1, 1.1 / 2 - 1])
    assert rates[0, 1] == pytest.approx([0, 0, 0])
    assert limited.all()
