"""How far the results move when one component's assumptions do."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cohortbook.demography.arrays import CELLS, Array, ratio
from cohortbook.exhibits.model import Column, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, POINTS
from cohortbook.exhibits.view import View
from cohortbook.projection.run import run
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.settings import AreaException, Settings
from cohortbook.vintage.vintage import Vintage

Trial = tuple[
    str, str, Callable[[Any], object]
]  # a component, one of its settings, and the change to that
TRIALS: dict[tuple[str, str], Trial] = {
    ("Fertility rates", "+10%"): ("fertility", "scale", lambda scale: scale * 1.1),
    ("Fertility rates", "−10%"): ("fertility", "scale", lambda scale: scale * 0.9),
    ("Risks of dying", "+10%"): ("mortality", "scale", lambda scale: scale * 1.1),
    ("Risks of dying", "−10%"): ("mortality", "scale", lambda scale: scale * 0.9),
    ("Five-year migration rate", "+1 point"): (
        "migration",
        "shift",
        lambda shift: shift + 0.01,
    ),
    ("Five-year migration rate", "−1 point"): (
        "migration",
        "shift",
        lambda shift: shift - 0.01,
    ),
    ("Group quarters", "constant"): ("group_quarters", "growth", lambda _: 0.0),
}
Outcomes = dict[tuple[str, str], Array]  # populations by (year, area)


def outcomes(vintage: Vintage) -> Outcomes:
    """`vintage` has the main series' settings. A trial that changes no setting in use is left out."""
    grows = (
        vintage.settings.hold_group_quarters_apart
        and (vintage.choice("group_quarters", "growth") != 0).any()
    )
    return {
        name: run(replace(vintage, settings=_tried(vintage.settings, trial)))
        .integerized.population.sum(CELLS)
        .astype(float)
        for name, trial in TRIALS.items()
        if grows or trial[0] != "group_quarters"
    }


def _tried(settings: Settings, trial: Trial) -> Settings:
    component, setting, change = trial

    def changed(block: Settings | AreaException) -> dict[str, Any]:
        section = getattr(block, component)
        return {
            component: section.model_copy(
                update={setting: change(getattr(section, setting))}
            )
        }

    exceptions = tuple(
        item.model_copy(update=changed(item))
        if setting in getattr(item, component).model_fields_set
        else item
        for item in settings.exceptions
    )
    return settings.model_copy(
        update={**changed(settings), "exceptions": exceptions, "scenarios": {}}
    )


def region_table(view: View, tried: Outcomes) -> Table:
    main = view.run.integerized.population.sum(CELLS)[:, REGION]
    years = view.settings.years
    shown = sorted({len(years) // 3 or 1, 2 * len(years) // 3, len(years) - 1})
    rows = [Row("As published", [*COUNT.each(main[shown]), ""], True)]
    for name, people in tried.items():
        change = people[:, REGION] - main
        rows.append(
            Row(
                " ".join(name),
                [
                    *COUNT.each(change[shown]),
                    FINE_POINTS(ratio(change[-1], main[-1], np.nan)),
                ],
            )
        )
    heading = [
        *columns([years[n] for n in shown], "Population, and change from it"),
        Column(f"Change in {years[-1]} (%)"),
    ]
    return Table(
        view.titled("Sensitivity to each component"), "Assumption", heading, rows
    )


def areas_table(view: View, tried: Outcomes) -> Table:
    change = np.stack(
        [
            ratio(people[-1], view.population[-1], np.nan) - 1
            for people in tried.values()
        ],
        axis=1,
    )
    title = view.titled(
        f"Sensitivity by {view.region.area_noun}, in percent of the population",
        view.years[-1],
    )
    return Table(
        title,
        view.area_heading,
        [Column(size, name) for name, size in tried],
        view.area_rows(map(POINTS.each, change)),
    )
