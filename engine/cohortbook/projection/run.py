"""Running a vintage through the engine."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cohortbook.components.assumptions import Assumptions, assume
from cohortbook.components.borrowing import projected_areas
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import CELLS, Array, Counts, Mask
from cohortbook.errors import InputError
from cohortbook.projection.control import Control
from cohortbook.projection.households import Households, project_households
from cohortbook.projection.integerizing import Integerized, round_to_persons
from cohortbook.projection.international import international_migrants
from cohortbook.projection.migration_review import Review, applied_as, review_migration
from cohortbook.projection.step import Blend, Step, Stepper
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import period_years
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.vintage import Vintage

MOST_PERSONS = (
    1e11  # beyond this, floats no longer hold the fractions that rounding needs
)


@dataclass(frozen=True, eq=False)
class Run:
    """One finished series with all its working, as arrays with the region first on the area axis.

    The settings of `vintage` have the scenario's changes. Only the main series has `others`.
    """

    scenario: str
    vintage: Vintage
    assumptions: Assumptions
    steps: tuple[Step, ...]
    integerized: Integerized
    international: (
        Counts | None
    )  # (period, area): the part of net migration that is international
    households: Households | None
    log: Log
    others: tuple["Run", ...] = ()

    @property
    def series(self) -> tuple["Run", ...]:
        return (self, *self.others)

    @cached_property
    def adjustments(self) -> pd.DataFrame:
        return self.log.frame()

    @cached_property
    def review(self) -> Review:
        return review_migration(self.vintage, self.assumptions)


def run(vintage: Vintage) -> Run:
    """The main series. Where counts replace implausible rates, they do so in every series, to keep them comparable."""
    first, *others = vintage.settings.series
    chosen = vintage.under(first)
    log = Log(chosen, projected_areas(chosen))
    given = assume(chosen, log)
    counted = _favours_counts(vintage, chosen, given)
    main = _finish(first, chosen, _reviewed(chosen, given, counted, log), None, log)
    return replace(
        main,
        others=tuple(
            _other(name, vintage.under(name), main, counted) for name in others
        ),
    )


def _other(name: str, vintage: Vintage, main: Run, counted: Mask) -> Run:
    log = main.log.about("base")
    given = _reviewed(vintage, assume(vintage, log, main.assumptions), counted, log)
    return _finish(
        name,
        vintage,
        given,
        Blend(main.assumptions, _weights(vintage.settings, name)),
        log,
    )


def _favours_counts(vintage: Vintage, main: Vintage, given: Assumptions) -> Mask:
    if any(
        (vintage.under(name).choice("migration", "apply") == "plausible").any()
        for name in vintage.settings.series
    ):
        return review_migration(main, given).favours_counts
    return np.zeros(len(vintage.areas), dtype=bool)


def _reviewed(
    vintage: Vintage, given: Assumptions, counted: Mask, log: Log
) -> Assumptions:
    switched = counted & (vintage.choice("migration", "apply") == "plausible")
    log.add(Rule.COUNTS_FOR_RATES, given.base.population.sum(CELLS), where=switched)
    return applied_as(given, given.patterns.as_rates & ~switched)


def _weights(settings: Settings, name: str) -> Array:
    starts = np.array(settings.years[:-1])
    weights = np.ones(len(starts))
    for period, weight in settings.scenarios[name].blend.items():
        start, end = period_years(period)
        weights[(start <= starts) & (starts < end)] = weight
    return weights


def _finish(
    name: str, vintage: Vintage, given: Assumptions, blend: Blend | None, log: Log
) -> Run:
    settings = vintage.settings
    control = Control(settings.control == "region", given.base.population.sum(CELLS))
    stepper, steps = Stepper(settings, given, control, blend), []
    for n, step in enumerate(stepper.steps()):
        if step.population[REGION] > MOST_PERSONS:
            message = f"the population passes {MOST_PERSONS:,.0f} in {settings.periods[n]}. Check the rates, or end sooner."
            raise InputError([vintage.lines.problem(("end_year",), message)])
        stepper.record(n, step, log)
        steps.append(step)
    whole = round_to_persons(given.base, steps, control.controlled)
    abroad, households = (
        international_migrants(vintage, whole, log),
        project_households(vintage, whole, log),
    )
    return Run(name, vintage, given, tuple(steps), whole, abroad, households, log)
