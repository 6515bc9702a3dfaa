"""Fertility rates and births."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.exhibits import choices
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
from cohortbook.vintage.schema.settings import MALE_SHARES

TFR_NOTE = "Rates are births per woman per year. The total fertility rate (TFR) is children per woman."


def total_fertility_rates(view: View, asfr: Array) -> Array:
    return total_fertility(asfr, view.step)


def _women(view: View) -> Array:
    """By (period, area, mother's age), as are the next two. With yearly steps, the mean of the period's years."""
    women = view.mean_of_periods(
        view.in_groups(np.stack([step.women for step in view.run.steps]))
    )
    return women[..., view.mothers]


def _births(view: View) -> Array:
    return view.integerized.births[..., view.mothers].astype(float)


def realised_rates(view: View) -> Array:
    births = view.in_periods(
        view.in_groups(np.stack([step.births for step in view.run.steps]))
    )
    return ratio(births[..., view.mothers], view.step * _women(view))


def _exposed(view: View) -> str:
    """When the women who bear a step's children are counted."""
    step = "each year" if view.yearly else "the period"
    when = {
        "births_first": "at the start of",
        "births_midway": "midway through",
        "births_last": "at the end of",
    }
    return f"{when[view.settings.order]} {step}"


def _observed(view: View, periods: list[str]) -> Array:
    """By (area, period, mother's age)."""
    return view.vintage.array(
        view.vintage.past("fertility"),
        "asfr",
        period=periods,
        age=view.vintage.mother_groups,
    )


def _observed_area(view: View) -> int:
    """The area whose past rates are those of the whole."""
    return REGION if view.run.assumptions.fertility.borrowed[view.home] else view.home


def _region_periods(view: View) -> list[str]:
    rows = view.vintage.past("fertility")
    return periods_of(
        rows[rows["area"] == view.vintage.areas.codes[_observed_area(view)]]
    )


def _mother_rows(view: View, values: Array, format: Format) -> list[Row]:
    return [
        Row(view.ages[age], format.each(values[..., n]))
        for n, age in enumerate(view.mothers)
    ]


def facts(view: View) -> Facts:
    asfr, chosen = realised_rates(view)[:, REGION], view.settings.fertility
    ages = [view.ages[age] for age in view.mothers]
    by_age = {age: view.by_period(asfr[:, n], RATE) for n, age in enumerate(ages)}
    last_age = ages[-1].rpartition("–")[2]
    observed = _region_periods(view)[-1:]
    floored = view.logged("fertility_floor")
    return {
        "tfr": view.by_period(total_fertility_rates(view, asfr), THOUSANDTHS),
        "observed": [
            {
                "period": dashed(period),
                "tfr": THOUSANDTHS(total_fertility_rates(view, rates)),
            }
            for period, rates in zip(
                observed, _observed(view, observed)[_observed_area(view)], strict=True
            )
        ],
        "births": view.by_period(view.births[:, REGION]),
        "women": view.by_period(_women(view)[:, REGION].sum(-1)),
        "ages": f"{view.youngest[view.mothers[0]]}–{last_age}",
        "ages_rising": [age for age, series in by_age.items() if series.direction > 0],
        "ages_falling": [age for age, series in by_age.items() if series.direction < 0],
        "trend": chosen.trend,
        "exposed": _exposed(view),
        "constant": choices.passage(view, "fertility", "trend", "constant"),
        "linear": choices.passage(
            view, "fertility", "trend", "linear", quoting=["trend_share"]
        ),
        "national": choices.passage(view, "fertility", "trend", "national"),
        "national_held": view.logged_areas("national_fertility_held"),
        "national_years": choices.years_of(view, "national_fertility"),
        "scale": choices.other_than(view, "fertility", "scale", 1),
        "stated_share": choices.other_than(view, "fertility", "male_share", "own"),
        "own_share": choices.passage(view, "fertility", "male_share", "own"),
        "shares": Series(
            view.names[PARTS], view.run.assumptions.fertility.male_share[PARTS], RATE
        ),
        "share_limits": [exact(limit) for limit in MALE_SHARES],
        "share_borrowed": view.logged_areas("male_share_borrowed"),
        "share_limited": view.logged_areas("male_share_limited"),
        "hold_ages": [dashed(age) for age in chosen.hold_ages],
        "hold_from": chosen.hold_from or "",
        "borrowed": view.logged_areas("fertility_borrowed"),
        "trendless": view.logged_areas("trend_unknown"),
        "floored": view.logged_areas("fertility_floor"),
        "floored_cells": len(floored),
        "floored_births": COUNT(floored["persons"].sum()),
    }


def rates_table(view: View) -> Table:
    past = _region_periods(view)
    rates = np.concatenate(
        [_observed(view, past)[_observed_area(view)], realised_rates(view)[:, REGION]]
    )
    estimated = view.settings.tables["fertility"].estimated
    return Table(
        view.titled(
            "Age-specific and total fertility rates", span_of([*past, *view.periods])
        ),
        "Age",
        [
            *columns(map(dashed, past), "Estimated" if estimated else "Observed"),
            *columns(view.periods, "Projected"),
        ],
        [
            *_mother_rows(view, rates, RATE),
            Row("TFR", THOUSANDTHS.each(total_fertility_rates(view, rates)), True),
        ],
        [TFR_NOTE, *view.sources("fertility")],
    )


def births_table(view: View) -> Table:
    rows = _mother_rows(view, _births(view)[:, REGION], COUNT)
    return Table(
        view.titled("Projected births by age of mother"),
        "Age",
        columns(view.periods),
        [*rows, Row("Total", COUNT.each(view.births[:, REGION]), True)],
        [f"Age is that {_exposed(view)}.", *view.region_note()],
    )


def working_table(view: View, area: int = REGION) -> Table:
    women, asfr, births = (
        values(view)[:, area] for values in (_women, realised_rates, _births)
    )
    total = births.sum(-1)
    rows = [
        Row(f"Women exposed, {_exposed(view)}{' (mean)' * view.yearly}"),
        *_mother_rows(view, women, COUNT),
        Row("Total", COUNT.each(women.sum(-1)), True),
        Row("Births per woman per year"),
        *_mother_rows(view, asfr, RATE),
        Row("Births"),
        *_mother_rows(view, births, COUNT),
        Row("Total", COUNT.each(total), True),
        Row("Summary rates"),
        Row(
            "Total fertility rate", THOUSANDTHS.each(total_fertility_rates(view, asfr))
        ),
        Row(
            "General fertility rate",
            PER_THOUSAND.each(ratio(total, view.step * women.sum(-1), np.nan)),
        ),
        Row(
            "Crude birth rate",
            PER_THOUSAND.each(ratio(total, view.person_years[:, area], np.nan)),
        ),
    ]
    note = "The general rate is yearly births per 1,000 women exposed; the crude rate, per 1,000 of the mean population."
    return Table(
        view.titled("Women, fertility rates and births", area=area),
        "Age",
        columns(view.periods),
        rows,
        [note],
    )


def observed_table(view: View) -> Table | None:
    rows = view.vintage.past("fertility")
    periods = periods_of(rows[rows["area"] != view.region.code])
    if not periods or (view.single and periods == _region_periods(view)):
        return None
    rates = _observed(view, periods)
    tfr = total_fertility_rates(view, rates)
    cells = [
        [
            cell
            for n in range(len(periods))
            for cell in (*RATE.each(rates[area, n]), THOUSANDTHS(tfr[area, n]))
        ]
        for area in range(len(view.names))
    ]
    return Table(
        view.titled(f"Past fertility rates{view.by_area}", span_of(periods)),
        view.area_heading,
        crossed(
            map(dashed, periods), [*(view.ages[age] for age in view.mothers), "TFR"]
        ),
        view.area_rows(cells, ~np.isnan(tfr).all(1)),
        [TFR_NOTE, *view.sources("fertility")],
    )


def ratios_table(view: View) -> Table | None:
    ratios = view.run.assumptions.fertility.to_nation[:, view.mothers]
    follows = ~np.isnan(ratios).all(1) & view.projected
    if not follows.any():
        return None
    return Table(
        f"Ratios of fertility rates to the nation's{view.by_area}: {view.region.name}",
        view.area_heading,
        columns([view.ages[age] for age in view.mothers], "Age of mother"),
        view.area_rows(map(THOUSANDTHS.each, ratios), follows),
        view.sources("fertility", "national_fertility"),
    )


def projected_table(view: View) -> Table | None:
    if view.single:
        return None
    tfr = total_fertility_rates(view, realised_rates(view))
    scaled = f"Rates are those after scaling to the {view.region.noun}'s births."
    return Table(
        view.titled(f"Projected total fertility rates by {view.region.area_noun}"),
        view.area_heading,
        columns(view.periods, "Children per woman"),
        view.area_rows(map(THOUSANDTHS.each, tfr.T)),
        [scaled] if view.projected[REGION] else [],
    )
