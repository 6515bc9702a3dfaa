"""Joining derived rows to a vintage's own, so that the projection reads both alike."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cohortbook.vintage.areas import Areas
from cohortbook.vintage.reading.reader import no_rows
from cohortbook.vintage.schema.labels import period_years
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage

DERIVED_ROW = 0  # in the column `row`, in place of a line of a file


def as_read(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Give derived rows the columns that the table reader gives a file's."""
    rows = rows.assign(row=DERIVED_ROW)
    if "period" in rows:
        place, periods = pd.factorize(rows["period"].to_numpy())
        years = np.array([period_years(period) for period in periods])[place]
        rows = rows.assign(start=years[:, 0], end=years[:, 1])
    return rows.reindex(columns=no_rows(TABLES[table]).columns).reset_index(drop=True)


def joined_tables(
    vintage: Vintage, areas: Areas, derived: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Return the projected areas' own rows of each table, with the derived ones."""
    tables = dict(vintage.tables)
    if areas is not vintage.areas:
        for name, rows in tables.items():
            if "area" in rows and not TABLES[name].wider_areas:
                tables[name] = rows[rows["area"].isin(areas.codes)]
    if vintage.settings.estimation.flows == "timing":
        tables["migration_flows"] = tables["migration_flows"].iloc[:0]
    for name, rows in derived.items():
        # Births and deaths are only regrouped, so those rows replace the table's own.
        keeps_own = TABLES[name].derived and len(tables[name])
        tables[name] = (
            pd.concat([tables[name], rows], ignore_index=True) if keeps_own else rows
        )
    for name in ("migration_flows", "net_migration"):
        tables[name] = _with_region_sums(name, tables[name], areas)
    tables["fertility"] = _at_every_age(tables["fertility"], vintage.mother_groups)
    return tables


def _with_region_sums(table: str, rows: pd.DataFrame, areas: Areas) -> pd.DataFrame:
    """Give a region that has no rows the sum of each period that all its areas have."""
    region, *parts = areas.codes
    if rows.empty or (rows["area"] == region).any():
        return rows
    by_period = rows.groupby("period")[[value.name for value in TABLES[table].values]]
    sums = by_period.sum(min_count=1)[by_period.size() == len(parts)].reset_index()
    if sums.empty:
        return rows
    return pd.concat(
        [rows, as_read(table, sums.assign(area=region))], ignore_index=True
    )


def _at_every_age(rows: pd.DataFrame, ages: tuple[str, ...]) -> pd.DataFrame:
    """Give a user's fertility table rates of zero at the standard's other ages."""
    given = rows[rows["row"] != DERIVED_ROW]
    lacking = [age for age in ages if age not in set(given["age"])]
    if given.empty or not lacking:
        return rows
    periods = given.drop_duplicates(["area", "period"])
    zeros = [periods.assign(age=age, asfr=0.0) for age in lacking]
    return pd.concat([rows, *zeros], ignore_index=True)
