"""Fertility rates and births."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters import outlook
from cohortbook.exhibits.model import Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    PER_THOUSAND,
    RATE,
    THOUSANDTHS,
    Format,
    Series,
    dashed,
    exact,
)
from cohortbook.exhibits.view import Facts, View, periods_of, span_of
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import period_years
from cohortbook.vintage.schema.settings import MALE_SHARES

_TFR_NOTE = (
    "Rates are births per woman per year. "
    "The total fertility rate (TFR) is children per woman."
)
_COUNTED = {
    "births_first": "at the start of",
    "births_midway": "midway through",
    "births_last": "at the end of",
}


def total_fertility_rates(view: View, asfr: Array) -> Array:
    """Children per woman, from yearly rates with five-year ages on the last axis."""
    return total_fertility(asfr, view.step)


def _births(view: View) -> Array:
    """Integerized births, by (period, area, mother's age)."""
    return view.integerized.births[..., view.mothers].astype(float)


def _when_exposed(view: View) -> str:
    """When the women who bear a step's children are counted, as a phrase."""
    step = "each year" if view.yearly else "the period"
    return f"{_COUNTED[view.settings.order]} {step}"


def _past_rates(view: View, periods: list[str]) -> Array:
    """The fertility table's rates, by (area, period, mother's age)."""
    rows = view.vintage.past("fertility")
    ages = view.vintage.mother_groups
    return view.vintage.array(rows, "asfr", period=periods, age=ages)


def _region_past(view: View) -> tuple[list[str], Array]:
    """The region's past periods, and its rates by (period, mother's age).

    A region of one area takes that area's rates, if it has its own.
    """
    area = (
        REGION
        if view.run.assumptions.fertility.borrowed[view.representative]
        else view.representative
    )
    rows = view.vintage.past("fertility")
    periods = periods_of(rows[rows["area"] == view.vintage.areas.codes[area]])
    return periods, _past_rates(view, periods)[area]


def _is_also_run(view: View, periods: list[str]) -> bool:
    """Whether the last past period ends after the base year, so the run has it too."""
    return bool(periods) and period_years(periods[-1])[1] > view.years[0]


def _mother_ages(view: View) -> list[str]:
    return [view.ages[age] for age in view.mothers]


def _mother_rows(view: View, values: Array, format: Format) -> list[Row]:
    ages = _mother_ages(view)
    return [Row(age, format.each(values[..., n])) for n, age in enumerate(ages)]


def facts(view: View) -> Facts:
    """The region's fertility and births, and the choices and rules behind them."""
    settings = view.settings.fertility
    asfr = view.fives.asfr[:, REGION]
    ages = _mother_ages(view)
    by_age = {age: view.by_period(asfr[:, n], RATE) for n, age in enumerate(ages)}
    last_age = ages[-1].rpartition("–")[2]
    past_periods, past_rates = _region_past(view)
    observed = []
    if past_periods and not _is_also_run(view, past_periods):
        tfr = THOUSANDTHS(total_fertility_rates(view, past_rates[-1]))
        observed.append({"period": dashed(past_periods[-1]), "tfr": tfr})
    male_share = view.run.assumptions.fertility.male_share
    floored = view.logged("fertility_floor")
    return {
        "tfr": view.by_period(total_fertility_rates(view, asfr), THOUSANDTHS),
        "observed": observed,
        "births": view.flows(view.births[:, REGION]),
        "women": view.by_period(view.fives.women[:, REGION].sum(-1)),
        "ages": f"{view.youngest[view.mothers[0]]}–{last_age}",
        "ages_rising": [age for age, series in by_age.items() if series.direction > 0],
        "ages_falling": [age for age, series in by_age.items() if series.direction < 0],
        "trend": settings.trend,
        "exposed": _when_exposed(view),
        "constant": choices.passage(view, "fertility", "trend", "constant"),
        "linear": choices.passage(
            view, "fertility", "trend", "linear", quoting=["trend_share"]
        ),
        "national": outlook.following_nation(view, "fertility"),
        "national_held": view.logged_areas("national_fertility_held"),
        "national_years": choices.years_of(view, "national_fertility"),
        "scale": choices.other_than(view, "fertility", "scale", 1),
        "stated_share": choices.other_than(view, "fertility", "male_share", "own"),
        "own_share": choices.passage(view, "fertility", "male_share", "own"),
        "shares": Series(view.names[PARTS], male_share[PARTS], RATE),
        "share_limits": [exact(limit) for limit in MALE_SHARES],
        "share_borrowed": view.logged_areas("male_share_borrowed"),
        "share_limited": view.logged_areas("male_share_limited"),
        "hold_ages": [dashed(age) for age in settings.hold_ages],
        "hold_from": settings.hold_from or "",
        "borrowed": view.logged_areas("fertility_borrowed"),
        "trendless": view.logged_areas("trend_unknown"),
        "floored": view.logged_areas("fertility_floor"),
        "floored_cells": len(floored),
        "floored_births": COUNT(floored["persons"].sum()),
    }


def rates_table(view: View) -> Table:
    """The region's past and projected fertility rates by age."""
    past_periods, past_rates = _region_past(view)
    rates = np.concatenate([past_rates, view.fives.asfr[:, REGION]])
    rows = _mother_rows(view, rates, RATE)
    tfr = total_fertility_rates(view, rates)
    rows.append(Row("TFR", THOUSANDTHS.each(tfr), strong=True))
    past = "Estimated" if view.settings.tables["fertility"].estimated else "Observed"
    heading = columns(map(dashed, past_periods), past)
    notes = [_TFR_NOTE]
    if _is_also_run(view, past_periods):
        heading = columns(map(dashed, past_periods), "Starting rates")
        notes.append(
            "The starting rates are fitted to the same births as the estimated ones, "
            "but on a first approximation of the women."
        )
    heading += view.dated_columns(view.periods)
    span = span_of([*past_periods, *view.periods])
    title = view.titled("Age-specific and total fertility rates", span)
    return Table(title, "Age", heading, rows, [*notes, *view.sources("fertility")])


def births_table(view: View) -> Table:
    """The region's projected births by age of mother."""
    rows = _mother_rows(view, _births(view)[:, REGION], COUNT)
    rows.append(Row("Total", COUNT.each(view.births[:, REGION]), strong=True))
    title = view.titled("Projected births by age of mother")
    notes = [f"Age is that {_when_exposed(view)}.", *view.region_note()]
    return Table(title, "Age", view.period_columns(), rows, notes)


def working_table(view: View, area: int = REGION) -> Table:
    """An area's women, the rates that they are exposed to, and their births."""
    women = view.fives.women[:, area]
    asfr = view.fives.asfr[:, area]
    births = _births(view)[:, area]
    tfr = total_fertility_rates(view, asfr)
    general = ratio(births.sum(-1), view.lengths * women.sum(-1), np.nan)
    crude = ratio(births.sum(-1), view.person_years[:, area], np.nan)
    exposed = f"Women exposed, {_when_exposed(view)}"
    rows = [
        Row(f"{exposed} (mean)" if view.yearly else exposed),
        *_mother_rows(view, women, COUNT),
        Row("Total", COUNT.each(women.sum(-1)), strong=True),
        Row("Births per woman per year"),
        *_mother_rows(view, asfr, RATE),
        Row("Births"),
        *_mother_rows(view, births, COUNT),
        Row("Total", COUNT.each(births.sum(-1)), strong=True),
        Row("Summary rates"),
        Row("Total fertility rate", THOUSANDTHS.each(tfr)),
        Row("General fertility rate", PER_THOUSAND.each(general)),
        Row("Crude birth rate", PER_THOUSAND.each(crude)),
    ]
    note = (
        "The general rate is yearly births per 1,000 women exposed; "
        "the crude rate, per 1,000 of the mean population."
    )
    title = view.titled("Women, fertility rates and births", area=area)
    return Table(title, "Age", view.period_columns(), rows, [note])


def observed_table(view: View) -> Table | None:
    """The areas' past fertility rates. None if they add nothing to the region's."""
    past = view.vintage.past("fertility")
    periods = periods_of(past[past["area"] != view.region.code])
    if not periods or (view.single and periods == _region_past(view)[0]):
        return None
    rates = _past_rates(view, periods)
    tfr = total_fertility_rates(view, rates)
    cells = []
    for area in range(len(view.names)):
        row = []
        for period in range(len(periods)):
            row += [*RATE.each(rates[area, period]), THOUSANDTHS(tfr[area, period])]
        cells.append(row)
    return Table(
        view.titled(f"Past fertility rates{view.by_area}", span_of(periods)),
        view.area_heading,
        crossed(map(dashed, periods), [*_mother_ages(view), "TFR"]),
        view.area_rows(cells, ~np.isnan(tfr).all(1)),
        [_TFR_NOTE, *view.sources("fertility")],
    )


def ratios_table(view: View) -> Table | None:
    """Fertility rates over the nation's, for the areas that follow its trend."""
    ratios = view.run.assumptions.fertility.to_nation[:, view.mothers]
    follows = ~np.isnan(ratios).all(1) & view.projected
    if not follows.any() or outlook.follows_outlook(view, "fertility"):
        return None
    return Table(
        f"Ratios of fertility rates to the nation's{view.by_area}: {view.region.name}",
        view.area_heading,
        columns(_mother_ages(view), "Age of mother"),
        view.area_rows(map(THOUSANDTHS.each, ratios), follows),
        view.sources("fertility", "national_fertility"),
    )


def projected_table(view: View) -> Table | None:
    """Each area's total fertility rate by period. None if there is only one area."""
    if view.single:
        return None
    tfr = total_fertility_rates(view, view.fives.asfr)
    controlled = f"Rates are those after scaling to the {view.region.noun}'s births."
    return Table(
        view.titled(f"Projected total fertility rates by {view.region.area_noun}"),
        view.area_heading,
        columns(view.periods, "Children per woman"),
        view.area_rows(map(THOUSANDTHS.each, tfr.T)),
        [controlled] if view.projected[REGION] else [],
    )
