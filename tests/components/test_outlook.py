"""The national rates that Scripps and Lancaster follow, from made-up public files."""

import numpy as np
import pytest

import cohortbook
from built import completed, events_between, projected, relaxed
from cohortbook.demography.oldest_ages import expectancy, pool_oldest, to_single_ages
from sources import samples

FILES = samples.enough_for_2010()


@pytest.fixture(scope="module")
def plain(made_up):
    """A vintage of each method, with no national file."""
    return {name: made_up(FILES, method=name) for name in ("scripps", "lancaster")}


@pytest.mark.parametrize("method", ["scripps", "lancaster"])
def test_without_national_files_the_shipped_rates_are_held(plain, method):
    outlook = completed(plain[method]).outlooks["national_mortality"]
    assert outlook.rows["year"].max() == outlook.last_observed == 2010
    assert outlook.made is None
    assert cohortbook.check(plain[method]) == []


def test_scripps_reaches_95_even_from_the_shipped_schedule(plain):
    assert "95+" in set(projected(plain["scripps"]).population()["age"])


def test_with_no_later_rates_to_shift_to_mortality_is_scaled_to_the_deaths(plain):
    folder = plain["lancaster"]
    assert "scaled" in relaxed(folder)
    assert completed(folder).settings.mortality.lead == 0
    state = projected(folder).components().query("area == '10' and scenario == 'trend'")
    registered = events_between(folder, "deaths", 2005, 2010).sum()
    assert state["deaths"].iloc[0] == pytest.approx(registered / 5, rel=0.1)


def test_yearly_steps_keep_every_group_of_the_census_table(plain):
    people = projected(plain["lancaster"]).population()
    people = people.query("scenario == 'trend' and year == 2010")
    men = people.query("area == '10001' and sex == 'male'")["population"]
    counted = samples.by_age("10001", 2010, "male", samples.P12_AGES)
    assert np.add.reduceat(men.to_numpy(), samples.P12_AGES).tolist() == counted


@pytest.mark.parametrize(
    ("editions", "taken"), [((2000, 2008, 2014), 2008), ((2014, 2023), 2014)]
)
def test_the_latest_projection_in_time_is_taken_or_else_the_earliest(
    made_up, editions, taken
):
    rates = {year: (year - 1990) / 1000 for year in editions}
    files = {
        f"np{year}.csv": samples.projected_fertility(year, rate)
        for year, rate in rates.items()
    }
    folder = made_up(FILES | files, method="lancaster")
    outlook = completed(folder).outlooks["national_fertility"]
    assert outlook.made == taken
    assert set(outlook.rows.query("year > 2010")["asfr"]) == {rates[taken]}
    assert rates[taken] not in set(outlook.rows.query("year <= 2010")["asfr"])


def test_dividing_or_pooling_the_oldest_keeps_their_life_expectancy():
    groups = np.append(0.08 * 1.5 ** np.arange(-16, 1.0), 0.17)
    single = to_single_ages(groups[None], 5)[0]
    assert expectancy(single[85:]) == pytest.approx(1 / 0.17)
    assert (np.diff(single[80:]) > 0).all()
    longer = 0.0001 * 1.09 ** np.arange(120)
    assert expectancy(pool_oldest(longer)) == pytest.approx(expectancy(longer))
