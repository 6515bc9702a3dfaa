"""Fertility and mortality along the national outlook, and which edition is followed."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cohortbook.evaluation.results import derived_tables
from counted import by_county, rows
from projection.helpers import column
from recent import TIED, outlook
from vintages import AGES, ALDER, BIRCH, SEXES, national_deaths

GOMPERTZ = np.outer([1, 0.7], 0.0005 + 0.00004 * np.exp(0.095 * np.arange(101)))
STANDARD = national_deaths({2005: GOMPERTZ.round(6)}, width=1)
LONGER_LIVES = outlook(male_expectancy=[76, 80], female_expectancy=[81, 83])
EVERY_YEAR = {"tabulate": "steps"}


def nations_rates(projection, year):
    table = derived_tables(projection)["national_mortality"]
    return table.loc[table["year"] == year, "death_rate"].to_numpy().reshape(2, 101)


def expectancy(mx):
    """Life expectancy by sex, with a constant force of mortality within each age."""
    lx = np.exp(mx - mx.cumsum(1))
    dying = 1 - np.exp(-mx)
    dying[:, -1] = 1
    return (lx * dying / mx).sum(1)


def yearly_fertility(projection):
    """Alder's total fertility in each year."""
    return column(projection.fertility(), "asfr", ALDER).reshape(-1, 30).sum(1)


@pytest.fixture(scope="module")
def improving(recent):
    tables = {"national_outlook": LONGER_LIVES, "standard_mortality": STANDARD}
    return recent(tables, outlook={"improvement_fade": "50-100"}, **EVERY_YEAR)


def test_fertility_keeps_its_ratio_to_the_outlooks(recent):
    """Alder starts at 1.8. The outlook falls from 2.0 by 1% of that a year."""
    falling = {"national_outlook": outlook(tfr=[2.0, 1.6])}
    found = yearly_fertility(recent(falling, **EVERY_YEAR))
    assert found == pytest.approx(1.8 * (1 - 0.01 * np.arange(10)), rel=1e-4)


def test_the_path_of_fertility_starts_where_the_estimates_end(recent):
    """The last estimated year starts in 2016, when the outlook is at 1.98."""
    falling = {"national_outlook": outlook(tfr=[2.0, 1.6])}
    projection = recent(falling, estimation=TIED, **EVERY_YEAR)
    observed = derived_tables(projection)["fertility"].query("area == @ALDER")
    start = 5 * observed["asfr"].sum()
    path = start * np.array([1.96, 1.94, 1.92]) / 1.98
    assert yearly_fertility(projection)[2:5] == pytest.approx(path, rel=1e-4)


def test_life_expectancy_gains_what_the_outlooks_does(improving):
    """In ten of its twenty years, men gain two years and women one."""
    then = expectancy(nations_rates(improving, 2015))
    assert then == pytest.approx(expectancy(GOMPERTZ), abs=0.01)
    gains = expectancy(nations_rates(improving, 2025)) - then
    assert gains == pytest.approx([2, 1], abs=0.01)


def test_the_improvement_fades_at_the_oldest_ages(improving):
    fall = np.log(nations_rates(improving, 2015) / nations_rates(improving, 2025))[0]
    at_ages = fall[[0, 50, 75, 90, 100]] / fall[0]
    assert at_ages == pytest.approx([1, 1, 0.5, 0.2, 0], abs=0.01)


def test_without_an_outlook_half_the_standards_own_gains_go_on(recent):
    """Its rates fell by a tenth from 1995 to 2005, and ten more give half the gain."""
    by_year = {1995: (GOMPERTZ / 0.9).round(6), 2005: GOMPERTZ.round(6)}
    standard = national_deaths(by_year, width=1)
    projection = recent({"national_outlook": None, "standard_mortality": standard})
    start, end = (expectancy(nations_rates(projection, year)) for year in (2015, 2025))
    past_gain = expectancy(by_year[2005]) - expectancy(by_year[1995])
    assert end - start == pytest.approx(past_gain / 2, abs=0.01)


@pytest.mark.parametrize("relative_risks", [True, False])
def test_a_county_keeps_its_risk_relative_to_the_nations(recent, relative_risks):
    """Birch's death rates are twice Alder's. As the nation's fall, they stay so.

    If it keeps its ratio of survival instead, it is their difference that stays.
    """
    own = rows(
        {"area": ALDER, "death_rate": 0.01},
        {"area": BIRCH, "death_rate": 0.02},
        year=2015,
        sex=SEXES,
        age=AGES,
    )
    tables = {"national_outlook": outlook(male_expectancy=[76, 96]), "death_rates": own}
    mortality = {"relative_risks": relative_risks}
    survival = recent(tables, mortality=mortality, **EVERY_YEAR).survival()
    alder, birch = (
        -np.log(column(survival, "survival", area, sex="male", age="30"))
        for area in (ALDER, BIRCH)
    )
    assert alder[0] == pytest.approx(0.01, rel=0.01)
    assert alder[-1] < 0.009
    if relative_risks:
        assert birch == pytest.approx(2 * alder)
    else:
        assert birch - alder == pytest.approx([0.01] * 10, rel=0.03)


def edition(made, publisher="Census Bureau"):
    """An edition that differs from every other in all its figures."""
    apart = (made - 2000) / 20
    return outlook(
        made,
        publisher,
        tfr=[2, 2 - apart],
        male_expectancy=[76, 76 + 5 * apart],
        female_expectancy=[81, 81 + 5 * apart],
        net_immigration=2e6 * apart,
    )


EDITIONS = pd.concat(
    [*map(edition, (2004, 2008, 2015, 2016, 2018)), edition(2012, "Budget Office")]
)


@pytest.mark.parametrize(
    ("settings", "made"),
    [
        pytest.param({}, 2015, id="the base year's"),
        pytest.param({"estimation": TIED}, 2016, id="the last before estimates end"),
        pytest.param({"outlook": {"published_by": 2018}}, 2018, id="a later, if asked"),
        pytest.param({"outlook": {"published_by": 2014}}, 2008, id="an earlier"),
        pytest.param({"outlook": {"publisher": "Budget Office"}}, 2012, id="another's"),
    ],
)
def test_a_launch_follows_one_edition_alone(recent, settings, made):
    among_others = recent({"national_outlook": EDITIONS}, **settings)
    alone = recent({"national_outlook": EDITIONS.query("made == @made")}, **settings)
    assert_frame_equal(among_others.population(), alone.population())
    run = among_others._run
    assert run.assumptions.immigration.edition.made == made
    assert [each.made for each in run.vintage.outlooks.values()] == [made, made]


def test_the_earlier_launch_sees_no_edition_after_its_own_year(recent):
    """It starts in 2005, whatever the vintage itself is allowed to see."""

    def launched(editions):
        people = rows(
            *by_county("population", 1), year=[1995, 2005, 2015], sex=SEXES, age=AGES
        )
        tables = {"national_outlook": editions, "population": people}
        projection = recent(tables, outlook={"published_by": 2018}, estimation=TIED)
        return derived_tables(projection)["past_projection"]

    def from_2005(editions):
        return editions.assign(year=editions["year"] - 10)

    with_all = launched(from_2005(EDITIONS))
    assert_frame_equal(with_all, launched(from_2005(edition(2004))))
    assert not with_all.equals(launched(from_2005(edition(2002))))
