"""The exhibits and facts of one area's profile."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.chapters import (
    areas,
    base,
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
    Series,
)
from cohortbook.exhibits.view import SEXES, Facts, View, sentence
from cohortbook.vintage.areas import PARTS, REGION


def population_table(view: View, area: int) -> Table:
    cells = view.cells[:, area].swapaxes(0, 1)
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


def _of_area(
    maker: Callable[[View, int], Exhibit | None], area: int, view: View
) -> Exhibit | None:
    return maker(view, area)


def makers(view: View, area: int) -> dict[str, Callable[[], Exhibit | None]]:
    return {
        name: partial(marked, view, name, partial(_of_area, maker, area))
        for name, maker in _EXHIBITS.items()
    }


def facts(view: View, area: int) -> Facts:
    """These join the monograph's facts, in which `results` and the rest are the region's."""
    code, found = view.vintage.areas.codes[area], view.vintage.areas.find
    growth, last = areas.growth_rates(view), view.population[-1]
    tfr = fertility.total_fertility_rates(view, fertility.realised_rates(view))
    county = {
        "name": view.names[area],
        "code": code,
        **results.facts(view, area),
        "births": view.by_period(view.births[:, area]),
        "deaths": view.by_period(view.deaths[:, area]),
        "tfr": view.by_period(tfr[:, area], THOUSANDTHS),
        "net": view.by_period(view.migrants[:, area]),
        "rate": view.by_period(
            np.nan_to_num(view.migration_rate[:, area]), FINE_PERCENT
        ),
        "migrants_by_age": Series(
            view.ages, view.integerized.migrants[:, area].sum((0, 1)), COUNT
        ),
        "quarters": view.by_year(view.quarters[:, area]),
        "share": view.by_year(
            ratio(view.population[:, area], view.population[:, REGION]), PERCENT
        ),
        "size_rank": COUNT(1 + (last[PARTS] > last[area]).sum()),
        "growth_rank": COUNT(1 + (growth[PARTS] > growth[area]).sum()),
        "series": [
            {
                "name": run.scenario,
                "population": COUNT(run.integerized.population[-1, area].sum()),
            }
            for run in view.run.others
        ],
        "intervals": uncertainty.area_facts(view, area),
        "estimated": bool(view.run.assumptions.base.estimated[area]),
        "exceptions": [
            sentence(item.reason)
            for item in view.settings.exceptions
            if code in map(found, item.areas)
        ],
    }
    return {"county": county}
