"""The exhibits and facts of one area's profile."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters import (
    areas,
    base,
    derivation,
    fertility,
    migration,
    regressions,
    result_charts,
    results,
    summary,
    uncertainty,
)
from cohortbook.exhibits.marking import marked
from cohortbook.exhibits.model import Exhibit, Table, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_PERCENT,
    PERCENT,
    THOUSANDTHS,
    Number,
    Series,
)
from cohortbook.exhibits.view import SEXES, Facts, View, sentence
from cohortbook.vintage.areas import PARTS, REGION


def population_table(view: View, area: int) -> Table:
    cells = view.cells[:, area].swapaxes(0, 1)  # (sex, year, age)
    title = view.titled("Population by age and sex", area=area)
    rows = view.age_rows(cells, COUNT, cells.sum(-1))
    return Table(title, "Age", crossed(SEXES, view.years), rows, view.area_note(area))


_EXHIBITS: dict[str, Callable[[View, int], Exhibit | None]] = {
    "panels-summary": summary.panels,
    "fig-fan": uncertainty.fan_figure,
    "tbl-components": results.components_table,
    "fig-components": result_charts.components_figure,
    "tbl-components-by-sex": results.components_by_sex_table,
    "fig-pyramid": result_charts.pyramid_figure,
    "tbl-ages": results.ages_table,
    "tbl-population": population_table,
    "tbl-fertility-working": fertility.working_table,
    "tbl-migration": migration.totals_table,
    "tbl-migrants": migration.migrants_table,
    "fig-migration": regressions.rates_figure,
    "panels-regression": regressions.panels,
    "tbl-base": base.base_table,
    "tbl-schedules": base.schedules_table,
}


def makers(view: View, area: int) -> dict[str, Callable[[], Exhibit | None]]:
    """The maker of each exhibit that an area's profile can show, by its label."""

    def make(label: str) -> Exhibit | None:
        return marked(view, label, _EXHIBITS[label](view, area))

    return {label: partial(make, label) for label in _EXHIBITS}


def facts(view: View, area: int) -> Facts:
    """An area's facts, under `county`. A profile has the monograph's facts as well."""
    tfr = fertility.total_fertility_rates(view, view.fives.asfr)
    migration_rate = np.nan_to_num(view.migration_rate[:, area])
    migrants_by_age = view.integerized.migrants[:, area].sum((0, 1))
    share = ratio(view.population[:, area], view.population[:, REGION])
    other_series = []
    for run in view.run.others:
        last = run.integerized.population[-1, area].sum()
        other_series.append({"name": run.scenario, "population": COUNT(last)})
    reasons = [
        sentence(exception.reason)
        for exception in view.settings.exceptions
        if area in view.vintage.places(exception.areas)
    ]
    county = {
        "name": view.names[area],
        "code": view.vintage.areas.codes[area],
        **results.facts(view, area),
        "births": view.flows(view.births[:, area]),
        "deaths": view.flows(view.deaths[:, area]),
        "tfr": view.by_period(tfr[:, area], THOUSANDTHS),
        "net": view.flows(view.migrants[:, area]),
        "rate": view.rates(migration_rate, FINE_PERCENT),
        "migrants_by_age": Series(view.ages, migrants_by_age, COUNT),
        "quarters": view.by_year(view.group_quarters[:, area]),
        "share": view.by_year(share, PERCENT),
        "size_rank": _rank(view.population[-1], area),
        "growth_rank": _rank(areas.growth_rates(view), area),
        "series": other_series,
        "intervals": uncertainty.area_facts(view, area),
        "estimated": bool(view.run.assumptions.base.estimated[area]),
        "exceptions": reasons,
        "derived": derivation.area_facts(view, area),
    }
    return {"county": county}


def _rank(values: Array, area: int) -> Number:
    """An area's rank among the areas, where the highest value is first."""
    return COUNT(1 + (values[PARTS] > values[area]).sum())
