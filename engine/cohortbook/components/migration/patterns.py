"""Each area's migration by sex and age, both as counts and as rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.borrowing import (
    name_some,
    or_earlier_counts,
    projected_areas,
)
from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.log import Log, Rule
from cohortbook.components.migration.immigration import Immigration, yearly_immigrants
from cohortbook.demography.arrays import CELLS, Array, Mask, incomplete, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.damping import (
    beyond_coverage,
    blended_rates,
    sex_gap,
    steady_ratios,
    without_coverage,
)
from cohortbook.demography.migration_limits import FEWEST_AT_RISK, LOWEST_COHORT_RATE
from cohortbook.demography.special_populations import at_finer_ages
from cohortbook.demography.yearly_rates import age_ratios, yearly_migration
from cohortbook.errors import InputError
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, oldest, period_years, youngest
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Patterns:
    """Migration in one step by (area, sex, age reached), before `factors`.

    It leaves out any immigrants who are projected apart, and the `special` population.
    """

    cells: Array  # as counts
    rates: Array  # per survivor
    group_rates: Array  # (area, sex, group): over five years, before any smoothing
    age_ratios: Array  # the yearly rates of college ages; NaN at other ages
    factors: Array  # (area, 1, age): from `age_factors` and `stop_age`
    special: Array  # the students, prisoners and military who stay at their ages
    special_survivors: Array  # those of them who outlive one step, by the age reached
    sex_gap: float  # of the region's observed rates: the male less the female
    own: Mask  # by area; the others borrow the region's
    as_rates: Mask  # by area
    blended: Mask  # by area


def migration_patterns(
    vintage: DerivedVintage,
    grouped: Array,
    household: Array,
    survival: Array,
    immigration: Immigration | None,
    log: Log,
) -> Patterns:
    """Estimate each area's pattern: its own, the region's, or a blend of the two.

    `grouped` and `household` are the base year's household population, in the tables'
    groups and in the projection's ages. `survival` is that of the first step.
    """
    held = np.minimum(vintage.special_population, grouped)
    special = at_finer_ages(held, household, household[REGION], vintage.group_of)
    log.add(Rule.SPECIAL_ESTIMATED, held.sum(CELLS))
    grouped = grouped - held
    household = np.maximum(household - special, 0)

    choice = vintage.choice("migration", "pattern")
    counts, group_rates, few = counts_and_rates(vintage, grouped)
    if immigration:
        survivors = np.maximum(grouped - counts, FEWEST_AT_RISK)
        abroad = _past_immigrants(vintage, immigration)
        counts = counts - abroad
        lowest = np.minimum(group_rates, LOWEST_COHORT_RATE)
        group_rates = np.maximum(group_rates - abroad / survivors, lowest)

    own = ~incomplete(counts) & (choice != "region")
    own[REGION] = not incomplete(counts)[REGION]
    _require_pattern(vintage, own)
    counts = np.nan_to_num(counts)
    group_rates = np.nan_to_num(group_rates)
    group_rates[~own] = group_rates[REGION]

    blended = choice == "blended"
    survivors = np.maximum(grouped - counts, 0)
    gap = sex_gap(group_rates[REGION], survivors[REGION])
    if blended.any():
        blend = _blend(vintage, grouped, survivors, group_rates, gap)
        group_rates[blended] = blend[blended]
        counts[blended] = (survivors * blend)[blended]

    if vintage.settings.step == STEP:
        shares = _shares_of_group(vintage, grouped, household)
        cells = counts[..., vintage.group_of] * shares
        rates = group_rates[..., vintage.group_of]
        ratios = np.full_like(household, np.nan)
    else:
        rates, ratios = _single_years(vintage, group_rates, household, survival)
        cells = household * rates / (1 + rates)

    as_rates = vintage.choice("migration", "apply") != "counts"
    factors = _factors(vintage)
    log.add(Rule.FEW_AT_RISK, (np.abs(counts) * few).sum(CELLS) * (own & as_rates))
    _log_adjusted(vintage, cells, factors, log)
    _log_borrowed(vintage, own, log)
    unborn = np.zeros_like(special[..., 0])
    return Patterns(
        cells=cells,
        rates=rates,
        group_rates=group_rates,
        age_ratios=ratios,
        factors=factors,
        special=special,
        special_survivors=age_forward(special, unborn) * survival,
        sex_gap=gap,
        own=own,
        as_rates=as_rates,
        blended=blended,
    )


def counts_and_rates(vintage: Vintage, household: Array) -> tuple[Array, Array, Mask]:
    """Return net migrants N, their rates u, and where E_min limits a denominator.

    Each is derived from the other where its table lacks it: u = N / max(E_min, H - N),
    and N = H u / (1 + u). See `eq-migration-rates`. A region that has neither takes the
    sum of its areas' counts.
    """
    counts = _observed(vintage, "migrants_by_age", "net_migrants")
    rates = _observed(vintage, "migration_by_age", "rate")
    counts = np.where(np.isnan(counts), household * ratio(rates, 1 + rates), counts)
    if incomplete(counts)[REGION]:
        counts[REGION] = counts[PARTS].sum(0)
    at_risk = household - counts
    few = np.isnan(rates) & (at_risk < FEWEST_AT_RISK)
    derived = counts / np.maximum(at_risk, FEWEST_AT_RISK)
    return counts, np.where(np.isnan(rates), derived, rates), few


def _observed(vintage: Vintage, table: str, column: str) -> Array:
    """A column's mean over each area's `observed` periods, or else its latest period.

    The result is (area, sex, group), and NaN for an area that has none of them.
    """
    chosen = vintage.choice("migration", "observed")
    latest = vintage.latest(table)
    periods = sorted(set(latest["period"]).union(*chosen))
    values = vintage.array(
        vintage.past(table), column, period=periods, sex=SEXES, age=vintage.groups
    )
    if table == "migrants_by_age":
        years = np.array([end - start for start, end in map(period_years, periods)])
        rescaled = vintage.choice("migration", "rescale_pattern").astype(bool)
        values *= np.where(rescaled[:, None], STEP / years, 1.0)[..., None, None]
    used = ~np.isnan(vintage.array(latest, "row", period=periods))
    for area, named in enumerate(chosen):
        if named:
            used[area] = [period in named for period in periods]
    used = (used & ~incomplete(values))[..., None, None]
    return ratio(np.where(used, values, 0).sum(1), used.sum(1), np.nan)


def _past_immigrants(vintage: Vintage, immigration: Immigration) -> Array:
    """Return the immigrants in five years of each area's pattern, by (sex, group)."""
    tables = ("migrants_by_age", "migration_by_age")
    rows = pd.concat(
        [vintage.latest(table)[["area", "start", "end"]] for table in tables]
    )
    start = vintage.array(rows, "start")
    end = vintage.array(rows, "end")
    yearly = yearly_immigrants(vintage, immigration, start, end)
    return np.asarray(STEP * yearly[:, None, None] * immigration.groups)


def _require_pattern(vintage: Vintage, own: Mask) -> None:
    """Refuse "path: sum" for an area that has no pattern and cannot borrow one."""
    summed = vintage.choice("migration", "path") == "sum"
    lacking = summed & ~own & ~own[REGION] & projected_areas(vintage)
    if lacking.any():
        message = (
            '"path: sum" adds up migrants by age and sex, but there are none for '
            f"{name_some(vintage, lacking)}. Add {or_earlier_counts(vintage)}rows up "
            f"to {vintage.settings.base_year} to the table migrants_by_age or "
            'migration_by_age, or set another "path".'
        )
        raise InputError([vintage.lines.problem(("migration", "path"), message)])


def _blend(
    vintage: Vintage, household: Array, survivors: Array, rates: Array, gap: float
) -> Array:
    """Every area's rates, shrunk toward the region's. See `eq-blended`."""
    own_share = vintage.choice("migration", "own_share").astype(float)
    steady_share = vintage.choice("migration", "steady_share").astype(float)
    kept = kept_of_sex_gap(vintage, gap)[:, None, None]
    limit = vintage.choice("migration", "coverage_age").astype(float)[:, None, None]
    doubtful = np.array([youngest(age) for age in vintage.groups]) >= limit
    return blended_rates(
        rates,
        survivors,
        region=rates[REGION],
        prior=without_coverage(rates[REGION], survivors[REGION], kept, ~doubtful),
        steady=steady_ratios(household, household[REGION]),
        own_share=own_share[:, None, None],
        steady_share=steady_share[:, None, None],
    )


def kept_of_sex_gap(vintage: Vintage, gap: float) -> Array:
    """The part of the region's differences by sex that each area's prior keeps."""
    pooled = vintage.choice("migration", "pool_sexes").astype(bool)
    limit = vintage.choice("migration", "coverage_limit").astype(float)
    own_share = vintage.choice("migration", "own_share").astype(float)
    return np.where(pooled, own_share * beyond_coverage(gap, limit), 1.0)


def _shares_of_group(vintage: Vintage, grouped: Array, household: Array) -> Array:
    """Each age's part of its group. The first age of an empty group takes all of it."""
    first = np.diff(vintage.group_of, prepend=-1) > 0
    group_total = grouped[..., vintage.group_of]
    return np.where(group_total > 0, ratio(household, group_total), first)


def _single_years(
    vintage: Vintage, group_rates: Array, household: Array, survival: Array
) -> tuple[Array, Array]:
    """Return yearly rates by single age, and the part due to college ages' ratios."""
    college = np.zeros((len(vintage.areas), 1, len(vintage.ages)), dtype=bool)
    ages = np.arange(len(vintage.ages))
    spans = vintage.choice("migration", "college_ages")
    for span in set(filter(None, spans)):
        college[spans == span] = (youngest(span) <= ages) & (ages <= oldest(span))
    survivors = age_forward(household, household[..., 0]) * survival
    ratios = age_ratios(household, survivors)
    terms = vintage.choice("migration", "smoothing").astype(float)[:, None, None]
    rates = yearly_migration(group_rates, STEP, terms, ratios, college)
    return rates, np.where(college, np.expm1(ratios), np.nan)


def _factors(vintage: Vintage) -> Array:
    """The multipliers of each area's pattern: `age_factors`, or 0 from `stop_age`."""
    factors = np.ones((len(vintage.areas), len(vintage.groups)))
    for area, stated in enumerate(vintage.choice("migration", "age_factors")):
        if stated:
            factors[area] = [stated.get(group, 1.0) for group in vintage.groups]
    stop_age = vintage.choice("migration", "stop_age").astype(float)[:, None]
    stopped = np.array([youngest(age) for age in vintage.ages]) >= stop_age
    return np.where(stopped, 0.0, factors[:, vintage.group_of])[:, None]


def _log_adjusted(vintage: Vintage, cells: Array, factors: Array, log: Log) -> None:
    scaled = vintage.choice("migration", "age_factors").astype(bool)
    stopped = vintage.choice("migration", "stop_age").astype(bool)
    change = (np.abs(cells) * np.abs(factors - 1)).sum(CELLS)
    log.add(Rule.PATTERN_ADJUSTED, change, where=scaled | stopped)


def _log_borrowed(vintage: Vintage, own: Mask, log: Log) -> None:
    description = ""
    if not own[REGION]:
        description = "No migration pattern, so migrants follow the population"
    people = vintage.totals("population")[:, -1]
    log.add(Rule.PATTERN_BORROWED, people, where=~own, description=description)
