"""Each area's migration by sex and age, both as counts and as rates."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import CELLS, Array, Mask, incomplete, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.damping import blended_rates, steady_ratios
from cohortbook.demography.yearly_rates import age_ratios, yearly_migration
from cohortbook.errors import InputError, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, oldest, period_years, youngest
from cohortbook.vintage.vintage import Vintage

# A rate that is worked out from counts has at least this denominator, so that one family cannot multiply a cohort.
FEWEST_AT_RISK = 10


@dataclass(frozen=True)
class Patterns:
    """Migration in one step by (area, sex, age reached), before `factors` and plus-minus."""

    cells: Array  # as counts
    rates: Array  # per survivor
    group_rates: Array  # (area, sex, group): over five years, before any smoothing
    age_ratios: Array  # the yearly rates that the base year gives college ages; NaN at other ages
    factors: Array  # (area, 1, age): from `age_factors` and `stop_age`
    own: Mask  # by area; the others borrow the region's
    as_rates: Mask  # by area
    blended: Mask  # by area


def migration_patterns(
    vintage: Vintage, grouped: Array, household: Array, survival: Array, log: Log
) -> Patterns:
    """`grouped` and `household` are the base year's household population, in the tables' and the projection's ages."""
    counts, group_rates, few = _counts_and_rates(vintage, grouped)
    own = ~incomplete(counts) & (vintage.choice("migration", "pattern") != "region")
    own[REGION] = not incomplete(counts)[REGION]
    _require_pattern(vintage, own)
    counts, group_rates = np.nan_to_num(counts), np.nan_to_num(group_rates)
    group_rates = np.where(own[:, None, None], group_rates, group_rates[REGION])
    if (blended := vintage.choice("migration", "pattern") == "blended").any():
        counts, group_rates = _blend(vintage, grouped, counts, group_rates, blended)
    if vintage.settings.step == STEP:
        cells = counts[..., vintage.group_of] * _shares_of_group(
            vintage, grouped, household
        )
        rates, ratios = (
            group_rates[..., vintage.group_of],
            np.full_like(household, np.nan),
        )
    else:
        rates, ratios = _single_years(vintage, group_rates, household, survival)
        cells = household * rates / (1 + rates)
    as_rates, factors = (
        vintage.choice("migration", "apply") != "counts",
        _factors(vintage),
    )
    instead = (
        "" if own[REGION] else "No migration pattern, so migrants follow the population"
    )
    log.add(Rule.FEW_AT_RISK, (np.abs(counts) * few).sum(CELLS) * (own & as_rates))
    log.add(
        Rule.PATTERN_ADJUSTED,
        (np.abs(cells) * np.abs(factors - 1)).sum(CELLS),
        where=_adjusted(vintage),
    )
    log.add(
        Rule.PATTERN_BORROWED,
        vintage.totals("population")[:, -1],
        where=~own,
        description=instead,
    )
    return Patterns(cells, rates, group_rates, ratios, factors, own, as_rates, blended)


def _blend(
    vintage: Vintage, household: Array, counts: Array, rates: Array, blended: Mask
) -> tuple[Array, Array]:
    """The counts and the rates, with those of the `blended` areas drawn toward the region's."""
    shares = (
        vintage.choice("migration", name).astype(float)[:, None, None]
        for name in ("own_share", "steady_share")
    )
    survivors, steady = (
        np.maximum(household - counts, 0),
        steady_ratios(household, household[REGION]),
    )
    drawn, chosen = (
        blended_rates(rates, survivors, rates[REGION], steady, *shares),
        blended[:, None, None],
    )
    return np.where(chosen, survivors * drawn, counts), np.where(chosen, drawn, rates)


def _counts_and_rates(vintage: Vintage, household: Array) -> tuple[Array, Array, Mask]:
    """Each is worked out from the other where it is lacking, since survivors and migrants make up the base year.

    A region that has neither takes the sum of its areas' counts.
    """
    counts, rates = (
        _observed(vintage, "migrants_by_age", "net_migrants"),
        _observed(vintage, "migration_by_age", "rate"),
    )
    counts = np.where(np.isnan(counts), household * ratio(rates, 1 + rates), counts)
    if incomplete(counts)[REGION]:
        counts[REGION] = counts[PARTS].sum(0)
    at_risk = household - counts
    few = np.isnan(rates) & (at_risk < FEWEST_AT_RISK)
    return (
        counts,
        np.where(np.isnan(rates), counts / np.maximum(at_risk, FEWEST_AT_RISK), rates),
        few,
    )


def _observed(vintage: Vintage, table: str, column: str) -> Array:
    """The mean of each area's chosen periods, per five years; NaN for an area that has none of them."""
    chosen, latest = vintage.choice("migration", "observed"), vintage.latest(table)
    periods = sorted({*latest["period"], *set().union(*chosen)})
    values = vintage.array(
        vintage.past(table), column, period=periods, sex=SEXES, age=vintage.groups
    )
    if table == "migrants_by_age":
        years = np.array([end - start for start, end in map(period_years, periods)])
        rescaled = vintage.choice("migration", "rescale_pattern").astype(bool)[:, None]
        values *= np.where(rescaled, STEP / years, 1.0)[..., None, None]
    named = np.array(
        [[period in listed for period in periods] for listed in chosen], bool
    )
    last = ~np.isnan(vintage.array(latest, "row", period=periods))
    used = (np.where(named.any(-1, keepdims=True), named, last) & ~incomplete(values))[
        ..., None, None
    ]
    return ratio(np.where(used, values, 0).sum(1), used.sum(1), np.nan)


def _require_pattern(vintage: Vintage, own: Mask) -> None:
    lacking = (
        ~own
        & ~own[REGION]
        & (vintage.choice("migration", "path") == "sum")
        & projected_areas(vintage)
    )
    if lacking.any():
        message = (
            f'"path: sum" adds up migrants by age and sex, but there are none for '
            f"{some(np.array(vintage.areas.names)[lacking])}. Add rows up to {vintage.settings.base_year} to the table "
            'migrants_by_age or migration_by_age, or set another "path".'
        )
        raise InputError([vintage.lines.problem(("migration", "path"), message)])


def _shares_of_group(vintage: Vintage, grouped: Array, household: Array) -> Array:
    """Each age's part of its group. The first age of an empty group takes all of it."""
    first = np.diff(vintage.group_of, prepend=-1) > 0
    whole = grouped[..., vintage.group_of]
    return np.where(whole > 0, ratio(household, whole), first)


def _single_years(
    vintage: Vintage, group_rates: Array, household: Array, survival: Array
) -> tuple[Array, Array]:
    spans = [
        (youngest(ages), oldest(ages)) if ages else (0, -1)
        for ages in vintage.choice("migration", "college_ages")
    ]
    first, last = np.array(spans).T[..., None, None]
    college = (first <= np.arange(len(vintage.ages))) & (
        np.arange(len(vintage.ages)) <= last
    )
    ratios = age_ratios(household, age_forward(household, household[..., 0]) * survival)
    terms = vintage.choice("migration", "smoothing").astype(float)[:, None, None]
    return yearly_migration(group_rates, STEP, terms, ratios, college), np.where(
        college, np.expm1(ratios), np.nan
    )


def _factors(vintage: Vintage) -> Array:
    stated = vintage.choice("migration", "age_factors")
    factors = np.array(
        [[given.get(group, 1.0) for group in vintage.groups] for given in stated]
    )
    stop = vintage.choice("migration", "stop_age").astype(float)[:, None]
    stopped = np.array([youngest(age) for age in vintage.ages]) >= stop
    return np.where(stopped, 0.0, factors[:, vintage.group_of])[:, None]


def _adjusted(vintage: Vintage) -> Mask:
    factors, stop = (
        vintage.choice("migration", setting).astype(bool)
        for setting in ("age_factors", "stop_age")
    )
    return np.asarray(factors | stop)
