"""Steps from counts to past rates, on figures round enough to work by hand."""

import numpy as np
import pytest

from cohortbook.components.base.past_ages import PastAges
from cohortbook.components.derived_vintage import derive
from cohortbook.components.migration.decades import Decades
from cohortbook.vintage.loading import load
from counted import PERIODS, counted_vintage
from vintages import BIRCH, put

# Birch had 9,000 people in 2005, and has 18,000 in 2015.
BIRCH_DOUBLED = {"population": put("population", 250, area=BIRCH, year=2005)}


def derived(folder, changes=None, **settings):
    return derive(load(counted_vintage(folder, changes, **settings)))


def test_person_years_are_lived_at_the_mean_population(tmp_path):
    totals = derived(tmp_path, BIRCH_DOUBLED).derivation.past.totals
    assert totals.person_years[1] == pytest.approx([5 * 11_250, 5 * 15_750])


def test_exposure_has_the_mean_ages_of_a_periods_two_ends():
    opening = np.array([[[30.0, 10]]])
    closing = np.array([[[20.0, 40]]])
    ages = PastAges((opening, closing), np.array([[250.0]]), ())
    assert ages.exposure().ravel() == pytest.approx([125, 125])


def test_each_step_of_a_cohort_residual_has_its_own_periods_survival(tmp_path):
    """Deaths give a rate of 0.01 in the first period, and 0.02 in the second."""

    def doubled_later(deaths):
        later = deaths["period"] == PERIODS[1]
        return deaths.assign(deaths=deaths["deaths"] * (1 + later))

    survival = derived(tmp_path, {"deaths": doubled_later}).derivation.cohorts.survival
    assert survival[:, 0, 0, 8] == pytest.approx(np.exp([-0.05, -0.1]), abs=0.005)


def test_cohort_rates_are_pooled_among_areas_within_three_times_the_size(tmp_path):
    """Alder is twice the size of Birch, and Birch five times that of Cedar."""
    vintage = derived(tmp_path, BIRCH_DOUBLED, estimation={"cohort_rates": "shrunk"})
    cohorts = vintage.derivation.cohorts
    migrants = cohorts.migrants.sum((0, 2))
    survivors = cohorts.survivors.sum((0, 2))
    alder, birch, cedar = cohorts.shrinkage.prior[:, 0]
    assert alder == pytest.approx(migrants[:2].sum(0) / survivors[:2].sum(0))
    assert birch == pytest.approx(alder)
    assert cedar == pytest.approx(migrants[2] / survivors[2])


def test_the_trend_is_the_mean_of_the_last_two_decades():
    decades = Decades(np.array([[0.1, 0.3, 0.8]]), np.zeros(1), 10)
    assert decades.trend == pytest.approx([0.2])


@pytest.mark.parametrize(("trend", "year"), [("constant", 2015), ("national", 2012)])
def test_death_rates_that_follow_the_nation_are_dated_mid_period(tmp_path, trend, year):
    vintage = derived(tmp_path, mortality={"trend": trend})
    assert set(vintage.derived["death_rates"]["year"]) == {year}
