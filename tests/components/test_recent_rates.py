"""The starting rates of `recommended`, fitted to the latest years' births and deaths.

In the vintage of `recent`, every county's events are those of the standard: 0.06 births
per woman aged 15-44, and 0.01 deaths per person. The ages between its censuses are
estimated, and come out level only to within a thousandth.
"""

import numpy as np
import pandas as pd
import pytest

from cohortbook.components.derived_vintage import derive
from cohortbook.components.local_rates import is_normal
from cohortbook.vintage.loading import load
from recent import TIED, period, recent_vintage
from vintages import ALDER, BIRCH, CEDAR, REGION, picked


def about(expected):
    return pytest.approx(expected, rel=0.001)


@pytest.fixture
def derived(tmp_path):
    def derived(changes=None, **estimation):
        return derive(load(recent_vintage(tmp_path, changes, estimation=estimation)))

    return derived


def times(factor, table, years, **where):
    """Multiply the births or deaths of the years that end in `years`."""

    def edit(rows):
        chosen = picked(rows, period=list(map(period, years)), **where)
        events = rows[table].mask(chosen, (rows[table] * factor).round())
        return rows.assign(**{table: events})

    return {table: edit}


def rates(vintage, table, area):
    rows = vintage.derived[table].query("area == @area")
    return rows["asfr" if table == "fertility" else "death_rate"].to_numpy()


def test_fertility_starts_at_the_latest_years_level(derived):
    """Births fell by a quarter in the last year. A mean of five would give 0.057."""
    vintage = derived(times(0.75, "births", [2015]))
    assert set(vintage.derived["fertility"]["period"]) == {"2014-2015"}
    assert vintage.derived["fertility"]["asfr"].tolist() == about([0.045] * 24)


def test_a_countys_difference_in_fertility_is_that_of_three_years(derived):
    """Birch had 270 births in 2013, and 180 in each later year.

    So it had 630 of the state's 1,818. It expects 5/16 of them, and Alder 10/16. Ten
    births are added to both the observed and the expected.
    """
    vintage = derived(times(1.5, "births", [2012, 2013], area=BIRCH), fertility_years=3)
    birch = (630 + 10) / (1818 * 5 / 16 + 10)
    alder = (1080 + 10) / (1818 * 10 / 16 + 10)
    found = rates(vintage, "fertility", BIRCH) / rates(vintage, "fertility", ALDER)
    assert found == pytest.approx([birch / alder] * 6)
    assert rates(vintage, "fertility", REGION) == about([0.06] * 6)


def test_the_latest_year_is_the_last_with_estimates(derived):
    """The 551 births of 2016-2017 are 4% fewer than the 576 of each year to 2015."""
    vintage = derived(**TIED)
    assert set(vintage.derived["fertility"]["period"]) == {"2016-2017"}
    women = vintage.derivation.fertility.recent.latest_exposure[:, 1, 3:9].sum(0)
    assert rates(vintage, "fertility", REGION) @ women == about(551)
    assert women.sum() == pytest.approx(6 * 1600, rel=0.02)


def test_mortality_starts_at_the_level_of_the_last_two_years(derived):
    """The last year had half as many deaths again, and the one before was as usual."""
    vintage = derived(times(1.5, "deaths", [2015]))
    found = vintage.derived["death_rates"]
    assert found["death_rate"].tolist() == pytest.approx([0.0125] * 4 * 36)


def test_the_deaths_of_skipped_years_are_left_out(derived):
    """A year runs from July, so skipping 2014 takes out two of them."""
    epidemic = times(2, "deaths", [2014, 2015])
    vintage = derived(epidemic, skip_death_years=[2014], mortality_years=5)
    assert vintage.derivation.mortality.recent.years == (2009, 2010, 2011, 2012, 2013)
    assert rates(vintage, "death_rates", ALDER) == pytest.approx([0.01] * 36)
    unskipped = derived(epidemic, skip_death_years=[])
    assert rates(unskipped, "death_rates", ALDER) == pytest.approx([0.02] * 36)


def test_a_skipped_years_deaths_still_count_against_past_migration(derived):
    """Alder's population was steady, so its 720 more deaths mean as many migrants."""
    vintage = derived(times(2, "deaths", [2014, 2015]), skip_death_years=[2014])
    residuals = vintage.derived["net_migration"].query("area == @ALDER")
    assert residuals["net_migrants"].sum() == pytest.approx(720)


def test_a_count_is_skipped_if_over_a_fifth_of_its_time_is():
    starts = pd.Series([2018.5, 2019.5, 2022.5, 2023.5, 2015.25, 2017.0])
    ends = pd.Series([2019.5, 2020.5, 2023.5, 2024.5, 2020.25, 2022.0])
    normal = is_normal(starts, ends, [2020, 2021, 2022])
    assert normal.tolist() == [True, False, False, True, True, False]


def test_a_countys_difference_in_mortality_fades_with_age(derived):
    """Cedar has twice the deaths. From 60 to 100, its excess falls evenly to nothing.

    The groups from 60-64 to 85+ have their middles 1/16, 3/16 … 11/16 of the way.
    """
    deadly = times(2, "deaths", range(2006, 2016), area=CEDAR)
    level = derived(deadly, mortality_fade=None)
    fading = derived(deadly, mortality_fade="60-100")
    state = rates(level, "death_rates", REGION)
    excess = (rates(fading, "death_rates", CEDAR) / state - 1)[:18]
    kept = [1] * 12 + [1 - n / 16 for n in range(1, 12, 2)]
    assert excess / excess[0] == pytest.approx(kept)

    # Every cell has the same exposure, so the county keeps its deaths.
    assert np.mean(rates(fading, "death_rates", CEDAR)) == about(
        np.mean(rates(level, "death_rates", CEDAR))
    )
