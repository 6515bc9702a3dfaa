"""Running a vintage through the engine."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.errors import InputError
from cohortbook.inputs.areas import REGION
from cohortbook.inputs.vintage import Vintage
from cohortbook.projection.assumptions import Assumptions, assume
from cohortbook.projection.borrowing import projected_areas
from cohortbook.projection.control import Control
from cohortbook.projection.log import Log
from cohortbook.projection.step import Step, Stepper
from cohortbook.projection.whole import Whole, round_to_persons

MOST_PERSONS = 1e11  # beyond this, floats no longer hold the fractions that rounding needs


@dataclass(frozen=True, eq=False)
class Run:
    """A finished projection with all its working, as arrays with the region first on the area axis."""

    vintage: Vintage
    assumptions: Assumptions
    steps: tuple[Step, ...]
    whole: Whole
    log: Log

    @cached_property
    def adjustments(self) -> pd.DataFrame:
        return self.log.frame()


def run(vintage: Vintage) -> Run:
    settings, projected = vintage.settings, projected_areas(vintage)
    log = Log(vintage, projected)
    assumptions = assume(vintage, log)
    control = Control(bool(projected[REGION]), assumptions.base.population.sum(CELLS))
    stepper = Stepper(assumptions, settings.periods, control, log)
    steps: list[Step] = []
    for n, period in enumerate(settings.periods):
        steps.append(stepper.step(n, steps[-1].household if steps else assumptions.base.household))
        if steps[-1].household[REGION].sum() + steps[-1].group_quarters[REGION].sum() > MOST_PERSONS:
            message = f"the population passes {MOST_PERSONS:,.0f} in {period}. Check the rates, or end sooner."
            raise InputError([vintage.lines.problem(("end_year",), message)])
    whole = round_to_persons(assumptions.base, steps, control.controlled)
    return Run(vintage, assumptions, tuple(steps), whole, log)
