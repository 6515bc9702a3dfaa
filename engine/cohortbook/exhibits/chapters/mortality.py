"""Survival, deaths and life tables."""

import numpy as np

from cohortbook.components.mortality.schedules import PRIOR_DEATHS, SOURCES, life_tables
from cohortbook.demography.arrays import FEMALE, MALE, ratio
from cohortbook.demography.life_table import (
    GOMPERTZ_SLOPE,
    RADIX,
    LifeTable,
    census_survival,
)
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters import national_mortality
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
from cohortbook.exhibits.view import SEXES, Facts, View, periods_of, with_region_sum
from cohortbook.vintage.areas import PARTS, REGION


def _by_year(view: View) -> dict[int, LifeTable]:
    rows = view.vintage.past("death_rates")
    return {
        int(year): life_tables(view.vintage, rows[rows["year"] == year])
        for year in sorted(rows["year"].unique())
    }


def _tabled(view: View) -> int:
    """The area whose life tables are those of the whole."""
    return (
        view.home
        if (
            view.vintage.past("death_rates")["area"]
            == view.vintage.areas.codes[view.home]
        ).any()
        else REGION
    )


def life_years(view: View) -> list[int]:
    """The years for which the region has life tables."""
    rows = view.vintage.past("death_rates")
    return sorted(
        map(
            int,
            rows[rows["area"] == view.vintage.areas.codes[_tabled(view)]][
                "year"
            ].unique(),
        )
    )


def facts(view: View) -> Facts:
    factor, years, tables = (
        view.run.assumptions.mortality.factor,
        life_years(view),
        _by_year(view),
    )
    scaled = view.vintage.choice("mortality", "scale_to_deaths").astype(bool)
    registered = np.isin(
        view.vintage.areas.codes, list(view.vintage.past("deaths")["area"].unique())
    )
    at_birth = np.array(
        [tables[year].expectancy[_tabled(view), :, 0] for year in years]
    ).reshape(-1, len(SEXES))
    return {
        "deaths": view.by_period(view.deaths[:, REGION]),
        "crude_rate": view.by_period(
            ratio(view.deaths, view.person_years)[:, REGION], PER_THOUSAND
        ),
        "source": view.settings.mortality.survival,
        "uses": {
            choice: view.using("mortality", "survival", choice) for choice in SOURCES
        },
        "sources": {
            choice: choices.passage(view, "mortality", "survival", choice)
            for choice in SOURCES
        },
        "constant": choices.passage(view, "mortality", "trend", "constant"),
        "national": choices.passage(view, "mortality", "trend", "national"),
        "scale": choices.other_than(view, "mortality", "scale", 1),
        **national_mortality.facts(view),
        "borrowed": view.logged_areas("survival_borrowed"),
        "scaled": view.parts(scaled & registered & (not view.single)),
        "factor": Series(view.names[PARTS], factor[PARTS], HUNDREDTHS),
        "prior_deaths": exact(PRIOR_DEATHS),
        "floored": view.logged_areas("survival_floor"),
        "rate_capped": view.logged_areas("death_rate_capped"),
        "open_rate_borrowed": view.logged_areas("open_rate_borrowed"),
        "has_life_tables": bool(tables),
        "life_years": years,
        "expectancy": {
            "males": Series(years, at_birth[:, MALE], TENTHS),
            "females": Series(years, at_birth[:, FEMALE], TENTHS),
        }
        if years
        else {},
        "radix": COUNT(RADIX),
        "gompertz_slope": exact(GOMPERTZ_SLOPE),
    }


def life_table(view: View, year: int) -> Table:
    table, area = _by_year(view)[year], _tabled(view)
    parts = (
        ("Death rate,\u00a0m", table.death_rate, FINE_RATE),
        ("Probability of dying,\u00a0q", table.qx, FINE_RATE),
        ("Alive at start,\u00a0l", table.lx, COUNT),
        ("Deaths,\u00a0d", table.deaths, COUNT),
        ("Years lived,\u00a0L", table.Lx, COUNT),
        ("Years left,\u00a0T", table.Tx, COUNT),
        ("Life expectancy,\u00a0e", table.expectancy, HUNDREDTHS),
        ("Survival into group,\u00a0S", table.survival, FINE_RATE),
    )
    rows = []
    for sex, label in enumerate(SEXES):
        rows.append(Row(label))
        for n, age in enumerate(map(dashed, view.vintage.groups)):
            rows.append(
                Row(age, [format(values[area, sex, n]) for _, values, format in parts])
            )
    heading = columns(label for label, *_ in parts)
    return Table(
        view.titled("Abridged life tables by sex", year),
        "Age",
        heading,
        rows,
        view.sources("death_rates"),
    )


def expectancy_table(view: View) -> Table | None:
    """For vintages whose areas have death rates of their own."""
    tables = _by_year(view)
    at_birth = np.array([table.expectancy[..., 0] for table in tables.values()])
    known = np.array(
        [~np.isnan(table.death_rate[:, 0, 0]) for table in tables.values()]
    )
    if view.single or not tables or not known[:, PARTS].any():
        return None
    values = np.where(known[..., None], at_birth, np.nan).swapaxes(0, 1)
    return Table(
        f"Life expectancy at birth by {view.region.area_noun}: {view.region.name}",
        view.area_heading,
        crossed(tables, SEXES),
        view.area_rows(map(TENTHS.each, values), known.any(0)),
        view.sources("death_rates"),
    )


def census_survival_table(view: View) -> Table | None:
    rows = view.vintage.past("cohort_deaths")
    for period in reversed(periods_of(rows)):
        chosen = rows[rows["period"] == period]
        cohort, deaths = (
            with_region_sum(view.vintage.cells(chosen, name))[REGION]
            for name in ("cohort", "deaths")
        )
        if not np.isnan(cohort).any():
            break
    else:
        return None
    survival = census_survival(cohort, deaths)
    parts = (
        (cohort, COUNT),
        (deaths, COUNT),
        (cohort - deaths, COUNT),
        (survival, RATE),
    )
    return Table(
        view.titled("Census survival rates by age and sex", dashed(period)),
        "Age reached",
        crossed(SEXES, ("Cohort", "Deaths", "Survivors", "Rate")),
        [
            Row(
                age,
                [
                    format(values[sex, n])
                    for sex in (MALE, FEMALE)
                    for values, format in parts
                ],
            )
            for n, age in enumerate(map(dashed, view.vintage.groups))
        ],
        [
            "The first row's cohort is the period's births.",
            *view.sources("cohort_deaths"),
        ],
    )
