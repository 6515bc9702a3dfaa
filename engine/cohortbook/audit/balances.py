"""Checks of the published figures against one another, and against the inputs."""

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.evaluation.results import Projection
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import COUNT
from cohortbook.projection.run import Run
from cohortbook.publish.release.data import has_yearly_files
from cohortbook.vintage.schema.labels import STEP, period_years, youngest

Gaps = dict[str, "pd.Series[float]"]
_FLOWS = ["births", "deaths", "net_migration", "group_quarters_change"]


def gaps(run: Run) -> Gaps:
    """Each check's discrepancies in persons, from the frames of the data files."""
    projection = Projection(run)
    people = projection.population()
    components = projection.components()
    births = components["births"]
    deaths = components["deaths"]
    migrants = components["net_migration"]

    stated_base = pd.Series(run.vintage.totals("population")[:, -1])
    base = run.integerized.population[0].sum(CELLS)

    totals = people.groupby(["scenario", "area", "year"], sort=False)["population"]
    paths = totals.sum().groupby(["scenario", "area"], sort=False)
    at_start = paths.head(-1).to_numpy()
    at_end = paths.tail(-1).to_numpy()
    change = births - deaths + migrants + components["group_quarters_change"]

    region = run.vintage.settings.region
    add_up = f"The {region.area_plural} add up to the {region.noun}"
    cell_keys = ["year", "sex", "age"]
    cell_gaps = _less_region(people, region.code, cell_keys, ["population"])
    flow_gaps = _less_region(components, region.code, ["period"], _FLOWS)

    birth_gaps = births - _sum_by_period(projection.fertility(), "births")
    migrant_gaps = migrants - _sum_by_period(projection.migrants(), "net_migrants")
    counts = pd.concat([people["population"], births, deaths])
    return {
        "The base population equals the input totals": stated_base - base,
        "Ages and sexes add up to each total": components["population"] - at_end,
        "Components add up to each change": change - (at_end - at_start),
        f"{add_up} in every age and sex": cell_gaps,
        f"{add_up} in every component": flow_gaps,
        "Births by age of mother add up to births": birth_gaps,
        "Migrants by age and sex add up to net migration": migrant_gaps,
        "No population, births or deaths are negative": counts.clip(upper=0),
        **(_yearly_gaps(projection) if has_yearly_files(run.vintage.settings) else {}),
        **_estimate_gaps(projection, run),
    }


def _estimate_gaps(projection: Projection, run: Run) -> Gaps:
    """The discrepancies from the input rows, in the years controlled to estimates."""
    settings = run.vintage.settings
    if settings.last_observed == settings.base_year:
        return {}
    tables = run.vintage.written.tables
    keys = ["area", "year"]
    yearly = projection.yearly()
    is_estimated = yearly["year"].between(
        settings.base_year + 1, settings.last_observed
    )
    yearly = yearly[is_estimated & (yearly["area"] != settings.region.code)]

    def less_inputs(column: str, rows: pd.DataFrame) -> "pd.Series[float]":
        stated = yearly[keys].merge(rows, "left", on=keys)[column]
        return yearly[column].astype(float) - stated.round().to_numpy()

    totals = tables["estimates"].dropna(subset="population").sort_values("series")
    totals = totals[totals["month"] == settings.estimation.base_month]
    totals = totals.drop_duplicates(keys, keep="last")
    event_gaps = []
    for table in ("births", "deaths"):
        rows = tables[table].assign(year=tables[table]["end"])
        event_gaps.append(less_inputs(table, rows[rows["end"] - rows["start"] == 1]))
    return {
        "Estimated years have the input totals": less_inputs("population", totals),
        "Estimated years have the input births and deaths": pd.concat(event_gaps),
    }


def _yearly_gaps(projection: Projection) -> Gaps:
    """The discrepancies within the yearly files, and between them and the others."""
    series = ["scenario", "area"]
    yearly = projection.yearly()
    change = yearly["births"] - yearly["deaths"] + yearly["net_migration"]
    change += yearly["group_quarters_change"]
    change_gaps = change - yearly.groupby(series)["population"].diff()

    components = projection.components()
    ends = components["period"].map(lambda period: period_years(period)[1]).unique()
    events = yearly.dropna()
    period = pd.Series(np.searchsorted(ends, events["year"]), events.index)
    by_period = events.groupby([*series, period], sort=False)[_FLOWS].sum()
    period_gaps = by_period.to_numpy(int) - components[_FLOWS].to_numpy()

    single = projection.single_ages()
    by_year = single.groupby([*series, "year"], sort=False)["population"].sum()
    people = projection.population()
    shown = single[single["year"].isin(people["year"].unique())]
    first_ages = {age: youngest(age) for age in shown["age"].unique()}
    group = (shown["age"].map(first_ages) // STEP).clip(
        upper=people["age"].nunique() - 1
    )
    cells = shown.groupby([*series, "year", "sex", group], sort=False)
    total_gaps = yearly["population"] - by_year.to_numpy()
    group_gaps = people["population"] - cells["population"].sum().to_numpy()
    return {
        "Each year's components add up to its change": change_gaps.dropna().astype(int),
        "Years add up to each period's components": pd.Series(period_gaps.ravel()),
        "Single ages add up to each year's total": total_gaps,
        "Single ages add up to each age group": group_gaps,
    }


def _less_region(
    rows: pd.DataFrame, region: str, keys: list[str], values: list[str]
) -> "pd.Series[float]":
    """The sum of the areas less the region, for each series, key and value."""
    signs = np.where(rows["area"] == region, -1, 1)
    signed = rows[values].mul(signs, axis=0)
    sums = signed.groupby([rows[key] for key in ("scenario", *keys)]).sum()
    return pd.Series(sums.to_numpy().ravel())


def _sum_by_period(rows: pd.DataFrame, value: str) -> Array:
    periods = rows.groupby(["scenario", "area", "period"], sort=False)
    return periods[value].sum().to_numpy()


def table(found: Gaps) -> Table:
    rows = []
    for check, gap in found.items():
        result = "FAILS" if gap.any() else "Holds"
        rows.append(Row(check, [COUNT(len(gap)), COUNT(gap.abs().max()), result]))
    heading = columns(("Cases", "Largest gap", "Result"))
    return Table("Balance checks", "Check", heading, rows)
