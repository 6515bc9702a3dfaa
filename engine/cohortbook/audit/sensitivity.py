"""How far the results move when one component's assumptions do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.model import Column, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, POINTS
from cohortbook.exhibits.view import View
from cohortbook.projection.run import run
from cohortbook.projection.tabulation import Tabulation
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.settings import AreaException, Settings
from cohortbook.vintage.vintage import Vintage

Block = TypeVar("Block", Settings, AreaException)
# Populations by (year, area), under the subject and the size of each trial.
Outcomes = dict[tuple[str, str], Array]


@dataclass(frozen=True)
class Trial:
    """A change to one setting of a component."""

    component: str
    setting: str
    new_value: Callable[[Any], float | None]  # from the old one

    def apply(self, settings: Settings) -> Settings:
        """The settings with this change, made also in each exception that sets it."""
        exceptions = []
        for exception in settings.exceptions:
            stated = getattr(exception, self.component).model_fields_set
            changed = self._change(exception) if self.setting in stated else exception
            exceptions.append(changed)
        update = {"exceptions": tuple(exceptions), "scenarios": {}}
        return self._change(settings).model_copy(update=update)

    def _change(self, block: Block) -> Block:
        section = getattr(block, self.component)
        value = self.new_value(getattr(section, self.setting))
        section = section.model_copy(update={self.setting: value})
        return block.model_copy(update={self.component: section})


def _scale(component: str, factor: float) -> Trial:
    return Trial(component, "scale", lambda scale: scale * factor)


def _shift_migration(rate: float) -> Trial:
    return Trial("migration", "shift", lambda shift: shift + rate)


def _immigration(migrants: int) -> Trial:
    """Set the nation's level, for the areas whose immigrants are projected apart."""
    return Trial(
        "migration", "immigration", lambda level: None if level is None else migrants
    )


TRIALS = {
    ("Fertility rates", "+10%"): _scale("fertility", 1.1),
    ("Fertility rates", "−10%"): _scale("fertility", 0.9),
    ("Risks of dying", "+10%"): _scale("mortality", 1.1),
    ("Risks of dying", "−10%"): _scale("mortality", 0.9),
    ("Five-year migration rate", "+1 point"): _shift_migration(0.01),
    ("Five-year migration rate", "−1 point"): _shift_migration(-0.01),
    ("Yearly immigration to the nation", "0.5 million"): _immigration(500_000),
    ("Yearly immigration to the nation", "1.5 million"): _immigration(1_500_000),
    ("Group quarters", "constant"): Trial("group_quarters", "growth", lambda _: 0.0),
}


def outcomes(vintage: Vintage) -> Outcomes:
    """Project each trial of `vintage`, which has the main series' settings.

    The trial of constant group quarters is left out where they are constant already,
    and those of immigration where it adds to no area's total.
    """
    group_quarters_grow = (
        vintage.settings.hold_group_quarters_apart
        and (vintage.choice("group_quarters", "growth") != 0).any()
    )
    adds_immigrants = any(
        level is not None and path in ("damped", "sum")
        for level, path in zip(
            vintage.choice("migration", "immigration"),
            vintage.choice("migration", "path"),
            strict=True,
        )
    )
    applies = {"growth": group_quarters_grow, "immigration": adds_immigrants}
    found = {}
    for name, trial in TRIALS.items():
        if applies.get(trial.setting, True):
            result = run(replace(vintage, settings=trial.apply(vintage.settings)))
            found[name] = result.integerized.totals.astype(float)
    return found


def region_table(view: View, tried: Outcomes) -> Table:
    """Each trial's effect on the region, at each third of the horizon."""
    results = Tabulation.as_published(view.run)
    published = results.in_years(view.totals)[:, REGION]
    years = results.years
    shown = sorted({max(len(years) // 3, 1), 2 * len(years) // 3, len(years) - 1})
    rows = [Row("As published", [*COUNT.each(published[shown]), ""], strong=True)]
    for name, people in tried.items():
        change = results.in_years(people)[:, REGION] - published
        share = FINE_POINTS(ratio(change[-1], published[-1], np.nan))
        rows.append(Row(" ".join(name), [*COUNT.each(change[shown]), share]))
    heading = columns([years[n] for n in shown], "Population, and change from it")
    heading.append(Column(f"Change in {years[-1]} (%)"))
    title = view.titled("Sensitivity to each component")
    return Table(title, "Assumption", heading, rows)


def areas_table(view: View, tried: Outcomes) -> Table:
    """Each trial's effect on each area in the last year, in percent."""
    last = np.stack([people[-1] for people in tried.values()])  # (trial, area)
    change = ratio(last, view.population[-1], np.nan) - 1
    rows = view.area_rows(map(POINTS.each, change.T))
    heading = [Column(size, subject) for subject, size in tried]
    title = f"Sensitivity by {view.region.area_noun}, in percent of the population"
    return Table(view.titled(title, view.years[-1]), view.area_heading, heading, rows)
