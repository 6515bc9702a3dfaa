"""What projection tests share: frame readers, identities, and tables to start from."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

from cohortbook import Projection
from vintages import AGES, BASE_YEAR, COUNTIES, MOTHER_AGES, REGION, cell_rows, picked

PERIODS = ("2015-2020", "2020-2025", "2025-2030")
FIRST = PERIODS[0]


def column(frame, name, area, **where):
    return frame.loc[picked(frame, area=area, **where), name].to_numpy()


def cells(frame, area, **where):
    """An area's values in the frame's last column, by (sex, age)."""
    return column(frame, frame.columns[-1], area, **where).reshape(2, len(AGES))


def at(ages, elsewhere=0.0):
    """A row of values by age, from {age: value}."""
    return np.array([ages.get(age, elsewhere) for age in AGES])


def logged(projection, rule):
    log = projection.adjustments()
    return log[log["rule"] == rule]


def exception(area, **settings):
    return {"areas": [area], "reason": "A test.", **settings}


def asfr_rows(by_area, period="2010-2015"):
    """From {area: one rate for all mothers' ages}."""
    rows = [
        (area, period, age, rate)
        for area, rate in by_area.items()
        for age in MOTHER_AGES
    ]
    return pd.DataFrame(rows, columns=["area", "period", "age", "asfr"])


def rate_rows(by_area):
    """From {area: migration rates for consecutive periods up to the base year}."""
    rows = [
        (area, f"{BASE_YEAR - 5 * back - 5}-{BASE_YEAR - 5 * back}", rate)
        for area, rates in by_area.items()
        for back, rate in enumerate(reversed(rates))
    ]
    return pd.DataFrame(rows, columns=["area", "period", "rate"])


def still_tables():
    """Three counties of 3,600, 100 in each cell, with no births, deaths or moves."""
    everywhere = (REGION, *COUNTIES)
    return {
        "areas": pd.DataFrame(COUNTIES.items(), columns=["area", "name"]),
        "population": cell_rows(
            "population", dict.fromkeys(COUNTIES, 100), year=BASE_YEAR
        ),
        "fertility": pd.concat(
            [
                asfr_rows(dict.fromkeys(everywhere, 0.0), when)
                for when in ("2005-2010", "2010-2015")
            ]
        ),
        "survival": cell_rows("survival", dict.fromkeys(everywhere, 1.0)),
        "migration_rates": rate_rows(dict.fromkeys(everywhere, (0.0, 0.0))),
        "migrants_by_age": cell_rows(
            "net_migrants", dict.fromkeys(everywhere, 0), period="2010-2015"
        ),
    }


def migration_rows(by_area, period="2010-2015"):
    """The table `migration_by_age` from {area: rates by (sex, age)}."""
    return cell_rows("rate", by_area, period=period)


def household_tables(headship=0.5, one_person=0.2, **types):
    """The region's rates, the same from age 20 up. Nine in ten live in households."""
    keys = {"area": [REGION], "year": BASE_YEAR}
    return {
        "household_shares": pd.DataFrame({**keys, "age": "0+", "in_households": 0.9}),
        "headship": pd.DataFrame(
            {**keys, "age": "20+", "headship": headship, "one_person": one_person}
        ),
        "household_types": pd.DataFrame(
            {**keys, "size": 2.0, "other_nonfamily": 0.1, "with_children": 0.5, **types}
        ),
    }


def swap(rows):
    """An edit that replaces all the rows of the areas in `rows`."""
    return lambda frame: pd.concat([frame[~frame["area"].isin(rows["area"])], rows])


def without_detail(tables, population, group_quarters):
    """The tables with only totals for the counties named, and the region's detail."""
    tables = dict(tables)
    totals = {}
    for name, areas in (("population", population), ("group_quarters", group_quarters)):
        rows = tables[name]
        region = (
            rows.groupby(["year", "sex", "age"], as_index=False, sort=False)[name]
            .sum()
            .assign(area=REGION)
        )
        totals[name] = rows.groupby(["area", "year"])[name].sum()
        tables[name] = pd.concat([rows[~rows["area"].isin(list(areas))], region])
    tables["totals"] = pd.concat(
        [tables.get("totals"), pd.DataFrame(totals).reset_index()]
    )
    return tables


def assert_adds_up(projection):
    for series in projection._run.series:
        _assert_series_adds_up(Projection(replace(series, others=())))


def _assert_series_adds_up(projection):
    """Counts are whole and not negative, and add up over ages, areas and time."""
    population = projection.population()
    components = projection.components()
    areas = population["area"].nunique()
    years = population["year"].nunique()
    names = ["births", "deaths", "net_migration", "group_quarters_change", "population"]
    people = population["population"].to_numpy().reshape(areas, years, -1)
    quarters = (
        projection.group_quarters()["group_quarters"].to_numpy().reshape(people.shape)
    )
    flows = components[names].to_numpy().reshape(areas, years - 1, -1)
    births, deaths, migration, quarters_change, closing = np.moveaxis(flows, -1, 0)
    by_mother = (
        projection.fertility()["births"].to_numpy().reshape(areas, years - 1, -1)
    )
    by_cell = (
        projection.migrants()["net_migrants"].to_numpy().reshape(areas, years - 1, -1)
    )
    for counts in (people, quarters, flows, by_mother, by_cell):
        assert counts.dtype.kind == "i"
        assert_array_equal(counts[0], counts[1:].sum(0))
    assert (
        min(quarters.min(), (people - quarters).min(), by_mother.min(), deaths.min())
        >= 0
    )
    assert_array_equal(closing, people.sum(-1)[:, 1:])
    assert_array_equal(
        np.diff(people.sum(-1)), births - deaths + migration + quarters_change
    )
    assert_array_equal(np.diff(quarters.sum(-1)), quarters_change)
    assert_array_equal(by_mother.sum(-1), births)
    assert_array_equal(by_cell.sum(-1), migration)
