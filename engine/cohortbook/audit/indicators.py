"""What the assumptions imply for each area, and which areas stand out."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.mortality.schedules import cohort_survival, life_tables
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import FEMALE, MALE, Array, Mask, ratio
from cohortbook.demography.life_table import implied_expectancy
from cohortbook.exhibits.model import Cell, Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    HUNDREDTHS,
    POINTS,
    RATE,
    TENTHS,
    Format,
    dashed,
)
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import PARTS, REGION

OUTLYING = 3.5  # robust standard deviations from the median area
FEWEST_COMPARED = 8
_NORMAL_MAD = 1.4826


@dataclass(frozen=True)
class Indicator:
    """`usual` is a range outside which any area is flagged, whatever the others do."""

    name: str
    when: str
    values: Array
    format: Format
    usual: tuple[float, float]

    @property
    def median(self) -> float:
        known = self.values[PARTS][~np.isnan(self.values[PARTS])]
        return float(np.median(known)) if len(known) else np.nan

    @property
    def flagged(self) -> Mask:
        distance = np.abs(self.values - self.median)
        known = distance[PARTS][~np.isnan(distance[PARTS])]
        spread = (
            _NORMAL_MAD * np.median(known) if len(known) >= FEWEST_COMPARED else np.inf
        )
        # Where the areas hardly differ, a gap that does not show in print is no finding.
        least = 5 * 10.0**-self.format.decimals / self.format.scale
        outside = (self.values < self.usual[0]) | (self.values > self.usual[1])
        return np.asarray(outside | (distance > max(OUTLYING * spread, least)))


def indicators(view: View) -> list[Indicator]:
    run, settings = view.run, view.settings
    ends = {dashed(settings.periods[n]): run.steps[n] for n in (0, -1)}
    found = [
        Indicator(
            "Total fertility",
            when,
            ratio(step.births, step.women).sum(-1),
            HUNDREDTHS,
            (1.0, 3.5),
        )
        for when, step in ends.items()
    ]
    last = run.steps[-1]
    expectancy = implied_expectancy(
        ratio(last.expected, last.cohorts, np.nan), settings.step
    )
    for sex, label in enumerate(SEXES):
        name = f"{label} life expectancy"
        found.append(
            Indicator(
                name,
                dashed(settings.periods[-1]),
                expectancy[:, sex],
                TENTHS,
                (65.0, 92.0),
            )
        )
    by_sex = run.integerized.population[-1].sum(-1)
    sex_ratio = ratio(by_sex[:, MALE], by_sex[:, FEMALE], np.nan)
    growth = (
        ratio(view.population[-1], view.population[0], np.nan)
        ** (1 / (settings.end_year - settings.base_year))
        - 1
    )
    return [
        *found,
        Indicator(
            "Males per 100 females",
            str(settings.end_year),
            sex_ratio,
            POINTS,
            (0.85, 1.2),
        ),
        Indicator("Yearly growth (%)", view.span, growth, FINE_POINTS, (-0.02, 0.03)),
    ]


def modelled_against_registered(
    view: View, events: str
) -> tuple[Array, Array, Indicator]:
    """Yearly events: those registered, and those that the first period's crude rate gives on the same people."""
    step, record = view.run.steps[0], registered(view.vintage, events)
    rows = view.vintage.latest(events)
    years = view.vintage.array(rows, "end") - view.vintage.array(rows, "start")
    exposure = view.settings.step * (view.population[0] + step.population) / 2
    projected = getattr(step, events).reshape(len(exposure), -1).sum(-1)
    modelled, counted = (
        ratio(projected, exposure) * record.person_years / years,
        record.events / years,
    )
    name = f"Modeled over registered {events}"
    return (
        counted,
        modelled,
        Indicator(name, "", ratio(modelled, counted, np.nan), HUNDREDTHS, (0.8, 1.25)),
    )


def all_indicators(view: View) -> list[Indicator]:
    return [
        *indicators(view),
        *(
            modelled_against_registered(view, events)[2]
            for events in ("births", "deaths")
        ),
    ]


def flags_table(view: View) -> Table | None:
    rows = []
    for item in all_indicators(view):
        areas = 1 + np.flatnonzero(item.flagged[PARTS])
        rows += (
            [Row(", ".join(filter(None, [item.name, item.when])))] if len(areas) else []
        )
        for area in areas[np.argsort(item.values[areas], kind="stable")]:
            cells = [
                *item.format.each([item.values[area], item.median]),
                COUNT(view.population[0, area]),
            ]
            rows.append(Row(view.names[area], cells))
    heading = columns(
        ("Value", f"Median {view.region.area_noun}", f"Population in {view.years[0]}")
    )
    return (
        Table(f"Outlying {view.region.area_plural}", view.area_heading, heading, rows)
        if rows
        else None
    )


def _marks(found: list[Indicator]) -> list[str]:
    return [
        "Yes" if flagged else ""
        for flagged in np.any([item.flagged for item in found], axis=0)
    ]


def indicators_table(view: View) -> Table:
    found = indicators(view)
    cells: list[list[Cell]] = [
        [*(item.format(item.values[n]) for item in found), mark]
        for n, mark in enumerate(_marks(found))
    ]
    heading = [*(Column(item.when, item.name) for item in found), Column("Flagged")]
    title = view.titled(f"Implied indicators by {view.region.area_noun}")
    return Table(
        title, view.area_heading, heading, view.area_rows(cells), view.estimate_note()
    )


def events_table(view: View) -> Table | None:
    kinds = [
        events for events in ("births", "deaths") if len(view.vintage.past(events))
    ]
    if not kinds:
        return None
    found = [modelled_against_registered(view, events) for events in kinds]
    cells: list[list[Cell]] = [
        [
            *(
                x
                for counted, modelled, item in found
                for x in (
                    *COUNT.each([counted[n], modelled[n]]),
                    HUNDREDTHS(item.values[n]),
                )
            ),
            mark,
        ]
        for n, mark in enumerate(_marks([item for *_, item in found]))
    ]
    heading = [
        *crossed(
            (f"{kind.capitalize()} a year" for kind in kinds),
            ("Registered", "Modeled", "Ratio"),
        ),
        Column("Flagged"),
    ]
    title = f"Modeled and registered {' and '.join(kinds)} by {view.region.area_noun}"
    return Table(
        title, view.area_heading, heading, view.area_rows(cells), view.sources(*kinds)
    )


def survival_table(view: View) -> Table | None:
    """The region's five-year survival by each method that it has the inputs for."""
    vintage = view.vintage
    tables = life_tables(vintage, vintage.latest("death_rates"))
    sources = {
        "Census": cohort_survival(vintage)[REGION],
        "Life table": np.where(np.isnan(tables.death_rate), np.nan, tables.survival)[
            REGION
        ],
        "Given": vintage.cells(vintage.tables["survival"], "survival")[REGION],
    }
    sources = {
        name: rates for name, rates in sources.items() if not np.isnan(rates).all()
    }
    if len(sources) < 2:
        return None
    first, second, *_ = sources
    parts = {
        **sources,
        f"{first} less {second.lower()}": sources[first] - sources[second],
    }
    values = np.stack(list(parts.values()), axis=1)
    rows = [
        Row(dashed(age), RATE.each(values[..., n]))
        for n, age in enumerate(vintage.groups)
    ]
    title = f"Survival rates by source: {view.region.name}"
    return Table(
        title,
        "Age reached",
        crossed(SEXES, list(parts)),
        rows,
        view.sources("cohort_deaths", "death_rates", "survival"),
    )
