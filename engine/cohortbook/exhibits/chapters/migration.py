"""Net migration: its totals, its spread over age and sex, and the plus-minus worksheet."""

import numpy as np

from cohortbook.components.migration.patterns import FEWEST_AT_RISK
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.regression import CONFIDENCE
from cohortbook.demography.yearly_rates import LOWEST_RATE, PRIOR_PERSONS
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters import review
from cohortbook.exhibits.chapters.damping import only_levelled
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.model import Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_PERCENT,
    FINE_POINTS,
    PERCENT,
    POINTS,
    RATE,
    Series,
    dashed,
    exact,
)
from cohortbook.exhibits.view import SEXES, Facts, View, span_of
from cohortbook.projection.step import Step
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE


def _set_totals(view: View) -> Mask:
    """The areas whose total is set apart from their pattern, so that plus-minus has work to do."""
    rates = view.run.assumptions.migration
    return np.asarray(
        (~rates.summed | (rates.shift != 0) | rates.overridden.any(0)) & view.projected
    )


def worksheet_area(view: View) -> int:
    named, areas = view.settings.publication.worksheet_area, view.vintage.areas
    if named and view.projected[place := areas.index[areas.find(named)]]:
        return place
    suited = _set_totals(view) * (1 + view.run.assumptions.patterns.own)
    return (
        1 + int(suited[PARTS].argmax())
        if suited[PARTS].any() or not suited[REGION]
        else REGION
    )


def facts(view: View) -> Facts:
    rates, patterns, chosen = (
        view.run.assumptions.migration,
        view.run.assumptions.patterns,
        view.settings.migration,
    )
    rows, fitted = (
        rates.history.rows,
        rates.regressed & (rates.regression.observations > 0),
    )
    counts = rates.regression.observations[PARTS]
    counts = counts[fitted[PARTS]] if fitted[PARTS].any() else counts
    observed, counted = (
        _pattern_periods(view, *_PATTERNS),
        _pattern_periods(view, "migrants_by_age"),
    )
    by_age = view.integerized.migrants[:, REGION].sum((0, 1))
    return {
        "net": view.by_period(view.migrants[:, REGION]),
        "rate": view.by_period(
            np.nan_to_num(view.migration_rate[:, REGION]), FINE_PERCENT
        ),
        "by_age": Series(view.ages, by_age, COUNT),
        "sources": {
            source: span_of(list(group["period"]))
            for source, group in rows.groupby("source")
        },
        "history_years": chosen.history_years,
        "fewest": int(counts.min()),
        "most": int(counts.max()),
        "overlapping": bool(
            (rows["start"] < rows.groupby("area")["end"].shift()).any()
        ),
        "confidence": exact(CONFIDENCE, percent=True),
        "fitted": view.areas(fitted),
        "tested": view.parts(fitted & ~np.isnan(rates.regression.slope.p)),
        "significant": view.parts(fitted & (rates.regression.slope.p < 1 - CONFIDENCE)),
        "path": chosen.path,
        "uses": {
            path: view.using("migration", "path", path)
            for path in ("cycle", "linear", "given")
        },
        "paths": {
            path: choices.passage(view, "migration", "path", path)
            for path in ("cycle", "linear", "given", "sum")
        },
        "decade": choices.passage(
            view, "migration", "path", "decade", quoting=["decade_rate"]
        ),
        "decade_years": DECADE,
        "shift": choices.other_than(view, "migration", "shift", 0),
        "overridden": view.areas(np.asarray(rates.overridden.any(0))),
        "one_rate": bool((rates.on_path & (rates.shift == 0))[view.projected].all()),
        "plus_minus": any(_set_totals(series).any() for series in view.series),
        "averaged": choices.other_than(view, "migration", "observed", ()),
        "several_periods": any(
            len(periods) > 1 for periods in view.vintage.choice("migration", "observed")
        ),
        "two_stages": bool(_set_totals(view).any()),
        **_pattern_inputs(view),
        "as_counts": choices.passage(view, "migration", "apply", "counts"),
        "as_rates": choices.passage(view, "migration", "apply", "rates"),
        "plausible": choices.passage(view, "migration", "apply", "plausible"),
        "fewest_at_risk": FEWEST_AT_RISK,
        "few_at_risk": view.logged_areas("few_at_risk"),
        "age_factors": choices.other_than(view, "migration", "age_factors", {}),
        "stop": choices.other_than(view, "migration", "stop_age", None),
        "smoothing": choices.other_than(view, "migration", "smoothing", 1),
        "college": choices.other_than(view, "migration", "college_ages", None),
        "prior_persons": PRIOR_PERSONS,
        "lowest_rate": exact(LOWEST_RATE, percent=True),
        "international": choices.other_than(view, "migration", "international", None),
        "national_years": choices.years_of(view, "national_migration"),
        "national_held": view.logged_areas("national_migration_held"),
        "origins": {
            name.lower(): view.by_period(values)
            for name, values in origins(view).items()
        },
        "review": review.facts(view),
        "aligned": view.areas(fitted & ~np.isnan(rates.recent)),
        "align_years": chosen.align_years,
        "align_to": []
        if chosen.align_to is None
        else [exact(chosen.align_to, percent=True)],
        "floor": chosen.floor,
        "ceiling": chosen.ceiling,
        **{name: _effect(view, rule) for name, rule in _EFFECTS.items()},
        "has_pattern": bool(patterns.own.any()),
        "region_has_pattern": bool(patterns.own[REGION]),
        "pattern_span": span_of(observed) if observed else "",
        "pattern_years": sorted(
            {int(period[-4:]) - int(period[:4]) for period in counted}
        ),
        "rescale_pattern": chosen.rescale_pattern,
        "own_pattern": view.parts(patterns.own),
        "borrowed_pattern": view.parts(~patterns.own),
        "worksheet_area": view.names[worksheet_area(view)],
    }


_PATTERNS = ("migrants_by_age", "migration_by_age")
_EFFECTS = {
    "floored": "rate_floor",
    "capped": "rate_ceiling",
    "abandoned": "pattern_abandoned",
    "exhausted": "pattern_exhausted",
    "emptied": "cohort_floor",
}


def _pattern_periods(view: View, *tables: str) -> list[str]:
    """The periods of these tables from which some area's pattern is drawn."""
    chosen, periods = (
        view.vintage.choice("migration", "observed")[view.projected],
        set(),
    )
    for table in tables:
        periods |= set().union(*chosen) & set(view.vintage.past(table)["period"])
        periods |= set() if all(chosen) else set(view.vintage.latest(table)["period"])
    return sorted(periods)


def _pattern_inputs(view: View) -> Facts:
    """Whether some area has its pattern only as counts, only as rates, or as both."""
    counted, rated = (
        set(rows["area"][rows["period"].isin(_pattern_periods(view, table))])
        for table, rows in ((table, view.vintage.past(table)) for table in _PATTERNS)
    )
    if (counted | rated) - {view.region.code} and not (
        view.projected[REGION] or view.logged_areas("pattern_borrowed")
    ):
        counted, rated = counted - {view.region.code}, rated - {view.region.code}
    return {
        "only_counts": bool(counted - rated),
        "only_rates": bool(rated - counted),
        "both": bool(counted & rated),
    }


def origins(view: View, area: int = REGION) -> dict[str, Array]:
    """Net migrants by period and by where they come from, if the vintage divides them."""
    if view.run.international is None:
        return {}
    abroad = view.in_periods(view.run.international)[:, area].astype(float)
    return {"Domestic": view.migrants[:, area] - abroad, "International": abroad}


def origins_figure(view: View) -> Figure | None:
    if not (parts := origins(view)):
        return None
    dates = charts.middles(view.periods)
    lines = {
        name: charts.points(list(dates), net)
        for name, net in {"Total": view.migrants[:, REGION], **parts}.items()
    }
    notes = [
        "Each value is the total for a period, and stands at its middle.",
        *view.sources("national_migration"),
    ]
    return charts.over_time(
        view.titled("Domestic and international net migration"),
        lines,
        COUNT,
        notes,
        labels=dates,
    )


def single_years_figure(view: View) -> Figure | None:
    if not view.yearly:
        return None
    step = view.run.steps[0]
    rates = ratio(step.migrants, step.expected, np.nan)[REGION]
    title = view.titled(
        "Net migration rates by single year of age", dashed(view.settings.periods[0])
    )
    notes = ["Rates are net migrants in the year, per survivor who reaches each age."]
    return charts.by_age(title, dict(zip(SEXES, rates, strict=True)), PERCENT, notes)


def _effect(view: View, rule: str) -> Facts:
    """Under a control the region's persons are also its areas', so they count only where no area has any."""
    entries = view.logged(rule)
    parts = entries[entries["area"] != view.region.code]
    persons = (parts if len(parts) else entries)["persons"]
    return {
        "areas": view.logged_areas(rule),
        "times": len(persons),
        "persons": COUNT(persons.abs().sum()),
    }


def totals_table(view: View, area: int = REGION) -> Table:
    by_sex = view.integerized.migrants[:, area].sum(-1)
    rows = [
        Row("Net migrants", COUNT.each(view.migrants[:, area]), True),
        *(Row(sex, COUNT.each(by_sex[:, n])) for n, sex in enumerate(SEXES)),
        *(Row(origin, COUNT.each(net)) for origin, net in origins(view, area).items()),
        Row("Expected population", COUNT.each(view.expected[:, area].sum(CELLS))),
        Row(
            "Net migration rate (%)",
            FINE_POINTS.each(view.migration_rate[:, area]),
            True,
        ),
    ]
    note = "The rate is net migrants over the whole period as a percentage of the population expected without them."
    if view.yearly:
        note = "The expected population is the mean of the period's years, and the rate compounds their rates."
    return Table(
        view.titled("Projected net migration", area=area),
        "Measure",
        columns(view.periods),
        rows,
        [note],
    )


def migrants_table(view: View, area: int = REGION) -> Table:
    migrants = view.integerized.migrants[:, area].astype(float)
    rows = view.age_rows(migrants, COUNT, migrants.sum(-1))
    title = view.titled("Projected net migrants by age and sex", area=area)
    return Table(
        title, "Age reached", crossed(view.periods, SEXES), rows, view.area_note(area)
    )


def migrant_rates_table(view: View, area: int = REGION) -> Table:
    migrants, expected = (
        view.integerized.migrants[:, area],
        view.expected[:, area] * view.steps_each,
    )
    rows = view.age_rows(
        ratio(migrants, expected, np.nan),
        POINTS,
        ratio(migrants.sum(-1), expected.sum(-1), np.nan),
    )
    title = view.titled(
        f"Projected net migration rates by age and sex, in percent{' a year' * view.yearly}",
        area=area,
    )
    return Table(
        title, "Age reached", crossed(view.periods, SEXES), rows, view.area_note(area)
    )


def _worked_steps(view: View) -> tuple[tuple[Step, ...], list[str]]:
    """The first step of each period, and the labels of those steps."""
    return view.run.steps[:: view.steps_each], [
        dashed(step) for step in view.settings.periods[:: view.steps_each]
    ]


def factors_table(view: View) -> Table | None:
    if not (
        view.run.assumptions.patterns.own.any() and _set_totals(view).any()
    ) or only_levelled(view):
        return None
    area, (steps, labels) = worksheet_area(view), _worked_steps(view)
    pattern = np.stack([step.pattern[area] for step in steps])
    shift, remainder = (
        np.array([getattr(step.spread, name)[area].item() for step in steps])
        for name in ("shift", "remainder")
    )
    rows = [
        Row(
            "Expected population",
            COUNT.each([step.expected[area].sum() for step in steps]),
        ),
        Row(
            "Net migration rate (%)",
            FINE_POINTS.each(view.asked_rate[:: view.steps_each, area]),
        ),
        Row(
            "Net migrants wanted",
            COUNT.each([step.spread.migrants[area].sum() for step in steps]),
            True,
        ),
        Row("Sum of the pattern", COUNT.each(pattern.sum(CELLS))),
        Row("Sum of its absolute values", COUNT.each(np.abs(pattern).sum(CELLS))),
        Row("Constant, k", RATE.each(shift)),
        Row("Factor for gains, 1 + k", RATE.each(1 + shift), True),
        Row("Factor for losses, 1 − k", RATE.each(1 - shift), True),
    ]
    if remainder.any():
        rows.append(Row("Remainder, spread by population", COUNT.each(remainder)))
    title = f"Plus-minus factors: {view.names[area]}, {view.span}"
    return Table(title, "Step", columns(labels), rows, view.estimate_note(area))


def worksheet_table(view: View) -> Table:
    area, (steps, labels) = worksheet_area(view), _worked_steps(view)
    values = view.in_groups(
        np.stack(
            [steps[0].pattern[area], *(step.spread.migrants[area] for step in steps)]
        )
    )
    notes = ["Cells are rounded one by one, so they may not add up to their totals."]
    if any((step.pattern[area] != steps[0].pattern[area]).any() for step in steps):
        why = (
            "with the expected population"
            if view.run.assumptions.patterns.as_rates[area]
            else "where it is borrowed"
        )
        notes.append(f"The pattern shown is that of {labels[0]}; it changes {why}.")
    if view.yearly:
        notes.append("The factors apply to single ages, which are added up here.")
    if view.projected[REGION] and area != REGION:
        notes.append(
            f"These are the migrants before the {view.region.area_plural} are scaled to the {view.region.noun}."
        )
    return Table(
        f"The pattern and its adjusted net migrants: {view.names[area]}, {view.span}",
        "Age reached",
        crossed(["Pattern", *labels], SEXES),
        view.age_rows(values, COUNT, values.sum(-1)),
        [*notes, *view.sources(*_PATTERNS)],
    )
