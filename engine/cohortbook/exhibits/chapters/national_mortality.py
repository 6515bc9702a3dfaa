"""Mortality that follows the nation's: the ratios to it, the lead on it, and the length of life that results."""

import numpy as np

from cohortbook.demography.arrays import AGE, CELLS, Array, ratio
from cohortbook.exhibits import choices, palette
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, RATE, TENTHS, dashed
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.settings import LONGEST_LEAD


def _is_used(view: View) -> bool:
    """Single ages and a split open group take their shape from the nation, whatever the trend."""
    chosen = (
        choices.passage(view, "mortality", setting, "national")
        for setting in ("survival", "trend")
    )
    return any(chosen) or view.vintage.ages != view.vintage.groups


def facts(view: View) -> Facts:
    found, years = (
        view.run.assumptions.mortality.calibration,
        projected_expectancy(view)[:, REGION],
    )
    fit: Facts = {}
    if found:
        modelled = COUNT(found.modelled[found.leads == found.best].item())
        fit = {
            "lead": COUNT(found.best),
            "modeled": modelled,
            "registered": COUNT(found.registered),
        }
    shown = _is_used(view) and np.isfinite(years).all()
    return {
        "nation_used": _is_used(view),
        "nation_grouped": not (
            view.vintage.tables["national_mortality"]["age"] == "0"
        ).any(),
        "nation_years": choices.years_of(view, "national_mortality"),
        "nation_held": view.logged_areas("national_mortality_held"),
        "stated_lead": choices.other_than(view, "mortality", "lead", 0, "fit"),
        "fitted_lead": choices.passage(view, "mortality", "lead", "fit")
        if _fits_lead(view)
        else {},
        "fit": fit,
        "longest_lead": LONGEST_LEAD,
        "lead_limited": view.logged_areas("lead_limited"),
        "capped": view.logged_areas("survival_capped"),
        "outlook": [
            view.by_period(years[:, sex], TENTHS) for sex in range(len(SEXES)) if shown
        ],
    }


def _fits_lead(view: View) -> bool:
    return any(run.assumptions.mortality.calibration for run in view.run.series)


def expectancy_at_birth(survival: Array, step: int) -> Array:
    """The years lived per birth under survival rates by the age reached, whose last is that of the open group."""
    lived = step * np.cumprod(survival[..., :-1], AGE)
    return np.asarray(
        lived.sum(AGE)
        + lived[..., -1] * ratio(survival[..., -1], 1 - survival[..., -1], np.nan)
    )


def projected_expectancy(view: View) -> Array:
    """By (period, area, sex). A cohort with nobody in it has the rate that was assumed for it."""
    survival = [
        np.where(s.cohorts > 0, ratio(s.expected, s.cohorts), s.survival)
        for s in view.run.steps
    ]
    return view.mean_of_periods(
        expectancy_at_birth(np.stack(survival), view.settings.step)
    )


def outlook_table(view: View) -> Table | None:
    if not _is_used(view):
        return None
    years = projected_expectancy(view)[:, REGION]
    return Table(
        view.titled("Life expectancy at birth under the projected survival rates"),
        "Sex",
        columns(view.periods, "Years"),
        [Row(sex, TENTHS.each(years[:, n])) for n, sex in enumerate(SEXES)],
        ["The open age group keeps one survival rate to the end of life."],
    )


def ratios_table(view: View) -> Table | None:
    """For the areas that follow the nation from rates of their own."""
    choice = view.vintage.choice
    own = (choice("mortality", "survival") != "national") & view.projected
    chosen = own & ((choice("mortality", "trend") == "national") | view.yearly)
    ratios = view.run.assumptions.mortality.to_nation[chosen]
    if not len(ratios):
        return None
    varies = np.ptp(ratios, axis=0).sum(CELLS) > 0
    levels = (
        {"Lowest": 0.0, "Median": 0.5, "Highest": 1.0} if varies else {"Ratio": 0.5}
    )
    values = np.quantile(ratios, list(levels.values()), axis=0).swapaxes(0, 1)
    rows = [
        Row(dashed(age), RATE.each(values[..., n]))
        for n, age in enumerate(view.vintage.groups)
    ]
    notes = [
        f"These are the ratios of {view.areas(chosen)}, before any scaling.",
        *view.sources("national_mortality"),
    ]
    title = (
        f"Ratios of survival rates to the nation's, by age and sex: {view.region.name}"
    )
    return Table(title, "Age reached", crossed(SEXES, list(levels)), rows, notes)


def lead_figure(view: View) -> Figure | None:
    found = view.run.assumptions.mortality.calibration
    if not found:
        return None
    chart, best = plot.Plot(from_zero=False), found.modelled[found.leads == found.best]
    chart.line(
        found.leads,
        found.modelled,
        plot.Pen(palette.ORANGE, "4 2"),
        "At national rates",
    )
    chart.line(
        found.leads[[0, -1]],
        [found.registered] * 2,
        plot.Pen(palette.BLUE),
        "Registered",
    )
    chart.line([found.best], best, charts.pen(0))
    alt = (
        f"Line chart. Deaths at national rates run from {COUNT(found.modelled[0])} to {COUNT(found.modelled[-1])} as "
        f"the lead grows, and come nearest to the {COUNT(found.registered)} registered at {COUNT(found.best)} years."
    )
    title = f"Deaths under each lead on the nation, and those registered: {view.region.name}"
    rows = [
        Row(str(lead), [COUNT(deaths)])
        for lead, deaths in zip(found.leads, found.modelled, strict=True)
    ]
    notes = [
        "The lead in years runs along the bottom, and a square marks the one chosen."
    ]
    data = Table(title, "Lead", columns(["Deaths"]), rows)
    return Figure(
        title,
        chart.svg(found.leads[0], found.leads[-1]),
        alt,
        [*notes, *view.sources("deaths")],
        data,
    )
