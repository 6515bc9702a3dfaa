"""Whether the first projected births and deaths join the last ones observed."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, ratio
from cohortbook.evaluation.flags import kinds
from cohortbook.evaluation.flags.bounds import Bounds
from cohortbook.evaluation.flags.kinds import Kind
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.rows import latest_of
from cohortbook.vintage.schema.labels import STEP
from cohortbook.words import year_range


def births(run: Run) -> Bounds:
    return _break(run, kinds.BIRTHS, "births", unusual_years=())


def deaths(run: Run) -> Bounds:
    """A smooth join to a pandemic's deaths is a fault, so its years are passed over."""
    unusual_years = run.vintage.settings.flags.unusual_death_years
    return _break(run, kinds.DEATHS, "deaths", unusual_years)


def _break(run: Run, kind: Kind, table: str, unusual_years: Collection[int]) -> Bounds:
    """Bound the first projected events a year by the last observed.

    Growth and ageing change the events between the middles of the two periods. So the
    range reaches from the observed events to what the projection's own early trend
    would make of them, and a margin beyond. A count of n has a standard error of √n.
    """
    settings = run.vintage.settings
    limits = settings.flags
    counted, start, end = _last_observed(run, table, unusual_years)
    length = end - start
    first, trend = _first_projected(run, table)

    years_between = settings.last_observed + settings.step / 2 - (start + end) / 2
    observed = counted / length
    carried = observed * trend**years_between
    # Where chance gave few events or none, the projection tells how many were likely.
    likely = np.maximum(counted, first * length)
    chance = limits.standard_errors * np.sqrt(likely) / length

    years = np.nan_to_num([start, end]).astype(int).T
    return Bounds(
        kind=kind,
        period=year_range(
            settings.last_observed, settings.last_observed + settings.step
        ),
        value=first,
        low=np.minimum(observed, carried) * (1 - limits.largest_break) - chance,
        high=np.maximum(observed, carried) * (1 + limits.largest_break) + chance,
        reference_period=[year_range(*ends) for ends in years],
        reference=observed,
    )


def _first_projected(run: Run, events: str) -> tuple[Array, Array]:
    """Return the first projected events a year, and their yearly growth factor.

    The factor is the mean over the next five years, or as many as there are.
    """
    step = run.vintage.settings.step
    projected = [each for each in run.steps if not each.estimated]
    early = projected[: STEP // step + 1]
    areas = len(run.vintage.areas)
    first = getattr(early[0], events).reshape(areas, -1).sum(-1)
    later = getattr(early[-1], events).reshape(areas, -1).sum(-1)
    years = max(len(early) - 1, 1) * step
    growth = np.where(later > 0, ratio(later, first, 1.0), 1.0)
    return first / step, growth ** (1 / years)


def _last_observed(
    run: Run, table: str, unusual_years: Collection[int]
) -> tuple[Array, Array, Array]:
    """Return each area's events in its last usual period, and that period's two ends.

    A region without rows of its own has its areas' sum, if they share the period.
    """
    vintage = run.vintage
    rows = vintage.written.tables[table]
    rows = rows[rows["end"] <= vintage.settings.last_observed]
    if len(vintage.areas) < len(vintage.written.areas):
        # The region's own rows cover areas that are not projected.
        rows = rows[rows["area"] != vintage.areas.codes[REGION]]
    rows = latest_of(_usual(rows, unusual_years))
    counted = vintage.array(rows, table)
    start = vintage.array(rows, "start")
    end = vintage.array(rows, "end")
    share_a_period = np.ptp(start[PARTS]) == 0 and np.ptp(end[PARTS]) == 0
    if share_a_period and not end[REGION] >= end[PARTS][0]:
        counted[REGION] = counted[PARTS].sum()
        start[REGION] = start[PARTS][0]
        end[REGION] = end[PARTS][0]
    return counted, start, end


def _usual(rows: pd.DataFrame, unusual_years: Collection[int]) -> pd.DataFrame:
    """Drop the periods that run through an unusual year, where an area has others."""
    usual = pd.Series(True, index=rows.index)
    for year in unusual_years:
        usual &= (year < rows["start"]) | (rows["end"] <= year)
    has_usual = rows["area"].isin(rows["area"][usual])
    return rows[usual | ~has_usual]
