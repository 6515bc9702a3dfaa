"""Each area's net migration rate in each period: its path, then limits and overrides.

The paths `cycle`, `linear`, `given` and `damped` give a rate. The paths `decade` and
`sum` give none, and `projection.target_migration` finds their totals in each step.
Under `none`, nobody moves.
"""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import (
    name_some,
    or_earlier_counts,
    projected_areas,
)
from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.migration.damped import Damped, damped_path
from cohortbook.components.migration.history import History, migration_history
from cohortbook.components.migration.immigration import Immigration
from cohortbook.components.migration.limits import booming_sums, limited_path
from cohortbook.demography.arrays import Array, Mask
from cohortbook.demography.migration_path import (
    aligned_target,
    cycle_path,
    linear_path,
    per_step,
)
from cohortbook.demography.regression import Regression, regress
from cohortbook.errors import InputError, some
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class MigrationRates:
    """The net migration rate, stage by stage.

    Paths are (period, area) and per step. Other rates are by area and per five years.
    """

    history: History
    regression: Regression
    trend: Array  # the regression line's path
    earlier: Array  # where the line of the odd periods starts
    later: Array  # where the line of the even periods starts
    recent: Array  # the rate that the first period is aligned to, or NaN
    target: Array  # where the lines end
    unbounded: Array  # the chosen path; NaN if it has no rate
    bounded: Array  # within the floor and the ceiling
    limited: Array  # within the lasting gain and loss too
    rate: Array  # with overrides; otherwise zero if the path has no rate
    given: Mask  # "path: given"
    overridden: Mask  # (period, area)
    on_path: Mask  # the areas whose path has a rate
    summed: Mask  # "path: sum", unless booming
    booming: Mask  # "path: sum" with a trend too high to last, which becomes its path
    decade_share: Array  # per step, of the population at the decade's start
    shift: Array  # per step: this × survivors is added to the total
    still: Mask  # "path: none"
    damps: Mask  # "path: damped"
    damped: Damped | None  # the working of those areas' paths

    @property
    def regressed(self) -> Mask:
        """The areas whose path leads to their regression line."""
        return self.on_path & ~self.given & ~self.damps & ~self.booming


def migration_rates(
    vintage: DerivedVintage, immigration: Immigration | None
) -> MigrationRates:
    """Project each area's rate along the path that its settings choose."""
    path = vintage.choice("migration", "path")
    given = path == "given"
    damps = path == "damped"
    history = migration_history(vintage)
    regression = regress(history.x, history.rate)
    trend = _trend(vintage, history, regression)
    lines = _lines(vintage, history, trend, cycles=path == "cycle")
    damped = damped_path(vintage, history, immigration) if damps.any() else None

    periods = len(vintage.settings.five_year_periods)
    paths = {
        "cycle": cycle_path(lines.earlier, lines.later, lines.target, periods),
        "linear": linear_path(lines.earlier, lines.target, periods),
        "given": _given_path(vintage),
    }
    if damped:
        paths["damped"] = damped.path
    chosen = [path == name for name in paths]
    on_path = np.logical_or.reduce(chosen)
    unbounded = np.select(chosen, list(paths.values()), np.nan)

    bounded = _floor_and_ceiling(vintage, history, unbounded, exempt=given)
    boom = booming_sums(vintage)
    booming = ~np.isnan(boom)
    on_path |= booming
    unbounded[:, booming] = bounded[:, booming] = boom[booming]
    limited = limited_path(vintage, history, bounded)
    rate, overridden = _override(vintage, np.where(on_path, limited, 0))
    _require_rates(vintage, rate, given)

    shift = vintage.choice("migration", "shift").astype(float)
    return MigrationRates(
        history=history,
        regression=regression,
        trend=_each_step(vintage, trend[2:]),
        earlier=lines.earlier,
        later=lines.later,
        recent=lines.recent,
        target=lines.target,
        unbounded=_each_step(vintage, unbounded),
        bounded=_each_step(vintage, bounded),
        limited=_each_step(vintage, limited),
        rate=_each_step(vintage, np.nan_to_num(rate)),
        given=given,
        overridden=overridden.take(vintage.settings.period_of_step, axis=0),
        on_path=on_path,
        summed=(path == "sum") & ~booming,
        booming=booming,
        decade_share=_decade_share(vintage),
        shift=_for_one_step(vintage, shift),
        still=path == "none",
        damps=damps,
        damped=damped,
    )


def _trend(vintage: Vintage, history: History, regression: Regression) -> Array:
    """The line of `eq-regression` in the last two past periods and each future one."""
    base_year = vintage.settings.base_year
    past = (base_year - 2 * STEP, base_year - STEP)
    ends = np.array([*past, *vintage.settings.fifth_years])
    middles = (ends[:-1] + ends[1:]) / 2
    return regression.at(middles[:, None] - history.origin)


@dataclass(frozen=True)
class _Lines:
    """The rates, by area, that fix the lines of the `cycle` and `linear` paths."""

    earlier: Array
    later: Array
    recent: Array
    target: Array


def _lines(vintage: Vintage, history: History, trend: Array, cycles: Mask) -> _Lines:
    """Find where each area's lines start and end.

    A cycle starts from observed rates, and a linear path from the trend. Both end on
    the trend, unless they are aligned to a recent rate (`eq-align`).
    """
    base_year = vintage.settings.base_year
    observed = history.mean(base_year - 2 * STEP, base_year - STEP)
    earlier = np.where(cycles, observed, trend[0])
    later = history.mean(base_year - STEP, base_year)
    recent = _recent_rate(vintage, history)
    aligned = aligned_target(earlier, recent, len(vintage.settings.five_year_periods))
    target = np.where(np.isnan(recent), trend[-1], aligned)
    return _Lines(earlier, later, recent, target)


def _recent_rate(vintage: Vintage, history: History) -> Array:
    """`align_to`, or else the mean rate of the last `align_years`, or else NaN."""
    base_year = vintage.settings.base_year
    stated = vintage.choice("migration", "align_to").astype(float)
    years = vintage.choice("migration", "align_years").astype(float)
    mean = history.mean(base_year - years[:, None], base_year)
    observed = np.where(years > 0, mean, np.nan)
    return np.where(np.isnan(stated), observed, stated)


def _given_path(vintage: Vintage) -> Array:
    """The rates that the table `migration_rates` gives for future periods."""
    rows = vintage.tables["migration_rates"]
    return vintage.array(rows, "rate", period=vintage.settings.five_year_periods).T


def _decade_share(vintage: Vintage) -> Array:
    """One step's part of `decade_rate`: R n / y in `eq-decade`."""
    decade_rate = vintage.choice("migration", "decade_rate").astype(float)
    return np.asarray(np.nan_to_num(decade_rate) * vintage.settings.step / DECADE)


def _floor_and_ceiling(
    vintage: Vintage, history: History, rates: Array, exempt: Mask
) -> Array:
    """Keep rates within each area's observed range, where the settings ask for it.

    No rate is ever below -1, at which everybody leaves.
    """
    floored = vintage.choice("migration", "floor").astype(bool) & ~exempt
    capped = vintage.choice("migration", "ceiling").astype(bool) & ~exempt
    floor = np.where(floored, np.fmin.reduce(history.rate, -1), np.nan)
    ceiling = np.where(capped, np.fmax.reduce(history.rate, -1), np.nan)
    return np.clip(rates, np.fmax(floor, -1), np.fmin(ceiling, np.inf))


def _override(vintage: Vintage, rates: Array) -> tuple[Array, Mask]:
    """Return the rates with `overrides` put in, and where they were."""
    by_area = vintage.choice("migration", "overrides")
    overrides = np.empty_like(rates)
    for n, period in enumerate(vintage.settings.five_year_periods):
        overrides[n] = [stated.get(period, np.nan) for stated in by_area]
    moves = vintage.choice("migration", "path") != "none"
    overridden = ~np.isnan(overrides) & moves
    return np.where(overridden, overrides, rates), overridden


def _each_step(vintage: Vintage, rates: Array) -> Array:
    """Turn rates by five-year period into rates for each of the projection's steps."""
    return _for_one_step(vintage, rates).take(vintage.settings.period_of_step, axis=0)


def _for_one_step(vintage: Vintage, rates: Array) -> Array:
    """Turn rates per five years into rates per step."""
    step = vintage.settings.step
    return rates if step == STEP else per_step(rates, STEP, step)


def _require_rates(vintage: Vintage, rate: Array, given: Mask) -> None:
    """Refuse a vintage in which a projected area lacks a rate in some period."""
    lacking = np.isnan(rate) & projected_areas(vintage)
    unstated = lacking & given
    unobserved = lacking.any(0) & ~given
    problems = []
    if unstated.any():
        areas = np.asarray(unstated.any(0))
        periods = np.array(vintage.settings.five_year_periods)[unstated.any(1)]
        message = (
            f'"path: given" needs a rate for {name_some(vintage, areas)} '
            f"in {some(periods)}. Add those rows."
        )
        problems.append(vintage.problem("migration_rates", message))
    if unobserved.any():
        earlier = or_earlier_counts(vintage)
        message = (
            "no migration is observed within history_years for "
            f"{name_some(vintage, unobserved)}. Add {earlier}rows to the table "
            "net_migration, migration_flows or migration_rates, or give overrides for "
            "every period in an exception. An area that had no people needs overrides, "
            "since it has no rate."
        )
        problems.append(vintage.lines.problem(("migration",), message))
    if problems:
        raise InputError(problems)
