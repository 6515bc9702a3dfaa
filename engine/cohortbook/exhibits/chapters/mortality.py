"""Survival, deaths and life tables."""

from collections.abc import Collection

import numpy as np

from cohortbook.components.mortality.schedules import SOURCES, life_tables
from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.demography.life_table import (
    GOMPERTZ_SLOPE,
    RADIX,
    LifeTable,
    census_survival,
)
from cohortbook.demography.standardization import PRIOR_EVENTS
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters import national_mortality, outlook
from cohortbook.exhibits.chapters.fitted_rates import life_table_period, life_table_year
from cohortbook.exhibits.model import Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_RATE,
    HUNDREDTHS,
    PER_THOUSAND,
    RATE,
    TENTHS,
    Series,
    dashed,
    exact,
)
from cohortbook.exhibits.view import SEXES, Facts, View, periods_of
from cohortbook.vintage.areas import PARTS, REGION


def _life_tables_by_year(view: View) -> dict[int, LifeTable]:
    rows = view.vintage.past("death_rates")
    return {
        int(year): life_tables(view.vintage, rows[rows["year"] == year])
        for year in sorted(rows["year"].unique())
    }


def _life_table_area(view: View) -> int:
    """The region, or else its only area if that has death rates of its own."""
    with_rates = view.vintage.past("death_rates")["area"]
    home = view.vintage.areas.codes[view.representative]
    return view.representative if (with_rates == home).any() else REGION


def life_years(view: View) -> list[int]:
    """The years for which the region has life tables."""
    rows = view.vintage.past("death_rates")
    code = view.vintage.areas.codes[_life_table_area(view)]
    years = rows[rows["area"] == code]["year"]
    return sorted(map(int, years.unique()))


def facts(view: View) -> Facts:
    """The region's deaths and life expectancy, and the choices and rules applied."""
    years = life_years(view)
    tables = _life_tables_by_year(view)
    expectancy = {}
    if years:
        area = _life_table_area(view)
        at_birth = np.array([tables[year].ex[area, :, 0] for year in years])
        expectancy["males"] = Series(years, at_birth[:, MALE], TENTHS)
        expectancy["females"] = Series(years, at_birth[:, FEMALE], TENTHS)
    crude_rate = ratio(view.deaths, view.person_years)
    factor = view.run.assumptions.mortality.factor
    scaled = view.vintage.choice("mortality", "scale_to_deaths").astype(bool)
    with_deaths = list(view.vintage.past("deaths")["area"].unique())
    registered = np.isin(view.vintage.areas.codes, with_deaths)
    return {
        "deaths": view.flows(view.deaths[:, REGION]),
        "crude_rate": view.by_period(crude_rate[:, REGION], PER_THOUSAND),
        "source": view.settings.mortality.survival,
        "uses": {
            choice: view.using("mortality", "survival", choice) for choice in SOURCES
        },
        "sources": {
            choice: choices.passage(view, "mortality", "survival", choice)
            for choice in SOURCES
        },
        "constant": choices.passage(view, "mortality", "trend", "constant"),
        "national": outlook.following_nation(view, "mortality"),
        "scale": choices.other_than(view, "mortality", "scale", 1),
        **national_mortality.facts(view),
        "borrowed": view.logged_areas("survival_borrowed"),
        "scaled": view.parts(scaled & registered & (not view.single)),
        "factor": Series(view.names[PARTS], factor[PARTS], HUNDREDTHS),
        "prior_deaths": exact(PRIOR_EVENTS),
        "floored": view.logged_areas("survival_floor"),
        "rate_capped": view.logged_areas("death_rate_capped"),
        "open_rate_borrowed": view.logged_areas("open_rate_borrowed"),
        "has_life_tables": bool(tables),
        "life_years": years,
        "expectancy": expectancy,
        "radix": COUNT(RADIX),
        "gompertz_slope": exact(GOMPERTZ_SLOPE),
    }


def life_table(view: View, year: int) -> Table:
    """The region's abridged life table for each sex, in one of `life_years`."""
    table = _life_tables_by_year(view)[year]
    area = _life_table_area(view)
    functions = {
        "Death rate,\u00a0m": (table.mx, FINE_RATE),
        "Probability of dying,\u00a0q": (table.qx, FINE_RATE),
        "Alive at start,\u00a0l": (table.lx, COUNT),
        "Deaths,\u00a0d": (table.dx, COUNT),
        "Years lived,\u00a0L": (table.Lx, COUNT),
        "Years left,\u00a0T": (table.Tx, COUNT),
        "Life expectancy,\u00a0e": (table.ex, HUNDREDTHS),
        "Survival into group,\u00a0S": (table.survival, FINE_RATE),
    }
    rows = []
    for sex, label in enumerate(SEXES):
        rows.append(Row(label))
        for age, group in enumerate(view.vintage.groups):
            cell = (area, sex, age)
            cells = [format(values[cell]) for values, format in functions.values()]
            rows.append(Row(dashed(group), cells))
    title = view.titled("Abridged life tables by sex", year)
    notes = [*_period_note(view, [year]), *view.sources("death_rates")]
    return Table(title, "Age", columns(functions), rows, notes)


def _period_note(view: View, years: Collection[int]) -> list[str]:
    """A note on the period that derived death rates stand for, if they are shown."""
    dated = life_table_year(view)
    if dated not in years:
        return []
    period = life_table_period(view)
    return [f"The derived rates that are dated {dated} stand for {period}."]


def expectancy_table(view: View) -> Table | None:
    """Life expectancy at birth by area. None unless areas have their own rates."""
    tables = _life_tables_by_year(view)
    if view.single or not tables:
        return None
    at_birth = np.array([table.ex[..., 0] for table in tables.values()])
    first_rates = np.array([table.mx[:, 0, 0] for table in tables.values()])
    known = ~np.isnan(first_rates)  # by (year, area)
    if not known[:, PARTS].any():
        return None
    by_area = np.where(known[..., None], at_birth, np.nan).swapaxes(0, 1)
    return Table(
        f"Life expectancy at birth by {view.region.area_noun}: {view.region.name}",
        view.area_heading,
        crossed(tables, SEXES),
        view.area_rows(map(TENTHS.each, by_area), known.any(0)),
        [*_period_note(view, tables), *view.sources("death_rates")],
    )


def census_survival_table(view: View) -> Table | None:
    """The region's census survival rates, for the latest period that has them all."""
    past = view.vintage.past("cohort_deaths")
    for period in reversed(periods_of(past)):
        rows = past[past["period"] == period]
        cohort = with_region_sum(view.vintage.cells(rows, "cohort"))[REGION]
        deaths = with_region_sum(view.vintage.cells(rows, "deaths"))[REGION]
        if not np.isnan(cohort).any():
            return _census_survival_table(view, period, cohort, deaths)
    return None


def _census_survival_table(
    view: View, period: str, cohort: Array, deaths: Array
) -> Table:
    counts = np.stack([cohort, deaths, cohort - deaths], axis=-1)
    survival = census_survival(cohort, deaths)
    rows = []
    for age, group in enumerate(view.vintage.groups):
        cells = []
        for sex in (MALE, FEMALE):
            cells += [*COUNT.each(counts[sex, age]), RATE(survival[sex, age])]
        rows.append(Row(dashed(group), cells))
    title = view.titled("Census survival rates by age and sex", dashed(period))
    heading = crossed(SEXES, ("Cohort", "Deaths", "Survivors", "Rate"))
    notes = ["The first row's cohort is the period's births."]
    notes += view.sources("cohort_deaths")
    return Table(title, "Age reached", heading, rows, notes)
