"""Net migration: its totals, its spread over age and sex, and the plus-minus worksheet."""

import numpy as np

from cohortbook.demography.arrays import CELLS, ratio
from cohortbook.demography.regression import CONFIDENCE
from cohortbook.exhibits.model import Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_PERCENT, FINE_POINTS, POINTS, RATE, Series, exact
from cohortbook.exhibits.view import SEXES, Facts, View, periods_of, span_of
from cohortbook.inputs.areas import PARTS, REGION


def worksheet_area(view: View) -> int:
    named, areas = view.settings.publication.worksheet_area, view.vintage.areas
    if named and view.projected[place := areas.index[areas.find(named)]]:
        return place
    return 1 + int(view.run.assumptions.patterns.own[PARTS].argmax())


def facts(view: View) -> Facts:
    rates, patterns, chosen = view.run.assumptions.migration, view.run.assumptions.patterns, view.settings.migration
    rows, fitted = rates.history.rows, ~rates.given & (rates.regression.observations > 0)
    counts = rates.regression.observations[PARTS]
    observed = periods_of(view.vintage.latest("migrants_by_age"))
    by_age = view.run.whole.migrants[:, REGION].sum((0, 1))
    return {
        "net": view.by_period(view.migrants[:, REGION]),
        "rate": view.by_period(np.nan_to_num(view.migration_rate[:, REGION]), FINE_PERCENT),
        "by_age": Series(view.ages, by_age, COUNT),
        "sources": {source: span_of(list(group["period"])) for source, group in rows.groupby("source")},
        "history_years": chosen.history_years,
        "fewest": int(counts.min()),
        "most": int(counts.max()),
        "overlapping": bool((rows["start"] < rows.groupby("area")["end"].shift()).any()),
        "confidence": exact(CONFIDENCE, percent=True),
        "fitted": view.areas(fitted),
        "tested": view.parts(fitted & ~np.isnan(rates.regression.slope.p)),
        "significant": view.parts(fitted & (rates.regression.slope.p < 1 - CONFIDENCE)),
        "path": chosen.path,
        "uses": {path: view.using("migration", "path", path) for path in ("cycle", "linear", "given")},
        "aligned": view.areas(fitted & ~np.isnan(rates.recent)),
        "align_years": chosen.align_years,
        "align_to": [] if chosen.align_to is None else [exact(chosen.align_to, percent=True)],
        "floor": chosen.floor,
        "ceiling": chosen.ceiling,
        **{name: _effect(view, rule) for name, rule in _EFFECTS.items()},
        "has_pattern": bool(patterns.own.any()),
        "region_has_pattern": bool(patterns.own[REGION]),
        "pattern_span": span_of(observed) if observed else "",
        "pattern_years": sorted({int(period[-4:]) - int(period[:4]) for period in observed}),
        "rescale_pattern": chosen.rescale_pattern,
        "own_pattern": view.parts(patterns.own),
        "borrowed_pattern": view.parts(~patterns.own),
        "worksheet_area": view.names[worksheet_area(view)],
    }


_EFFECTS = {
    "floored": "rate_floor",
    "capped": "rate_ceiling",
    "abandoned": "pattern_abandoned",
    "exhausted": "pattern_exhausted",
    "emptied": "cohort_floor",
}


def _effect(view: View, rule: str) -> Facts:
    persons = view.logged(rule)["persons"]
    return {"areas": view.logged_areas(rule), "times": len(persons), "persons": COUNT(persons.abs().sum())}


def totals_table(view: View, area: int = REGION) -> Table:
    by_sex = view.run.whole.migrants[:, area].sum(-1)
    rows = [
        Row("Net migrants", COUNT.each(view.migrants[:, area]), True),
        *(Row(sex, COUNT.each(by_sex[:, n])) for n, sex in enumerate(SEXES)),
        Row("Expected population", COUNT.each(view.expected[:, area].sum(CELLS))),
        Row("Net migration rate (%)", FINE_POINTS.each(view.migration_rate[:, area]), True),
    ]
    note = "The rate is net migrants over the whole period as a percentage of the population expected without them."
    return Table(view.titled("Projected net migration", area=area), "Measure", columns(view.periods), rows, [note])


def migrants_table(view: View, area: int = REGION) -> Table:
    migrants = view.run.whole.migrants[:, area].astype(float)
    rows = view.age_rows(migrants, COUNT, migrants.sum(-1))
    title = view.titled("Projected net migrants by age and sex", area=area)
    return Table(title, "Age reached", crossed(view.periods, SEXES), rows, view.area_note(area))


def migrant_rates_table(view: View, area: int = REGION) -> Table:
    migrants, expected = view.run.whole.migrants[:, area], view.expected[:, area]
    rows = view.age_rows(ratio(migrants, expected, np.nan), POINTS, ratio(migrants.sum(-1), expected.sum(-1), np.nan))
    title = view.titled("Projected net migration rates by age and sex, in percent", area=area)
    return Table(title, "Age reached", crossed(view.periods, SEXES), rows, view.area_note(area))


def factors_table(view: View) -> Table:
    area, steps = worksheet_area(view), view.run.steps
    pattern = np.stack([step.pattern[area] for step in steps])
    shift, remainder = (
        np.array([getattr(step.spread, name)[area].item() for step in steps]) for name in ("shift", "remainder")
    )
    rows = [
        Row("Expected population", COUNT.each(view.expected[:, area].sum(CELLS))),
        Row("Net migration rate (%)", FINE_POINTS.each(view.run.assumptions.migration.rate[:, area])),
        Row("Net migrants wanted", COUNT.each([step.spread.migrants[area].sum() for step in steps]), True),
        Row("Sum of the pattern", COUNT.each(pattern.sum(CELLS))),
        Row("Sum of its absolute values", COUNT.each(np.abs(pattern).sum(CELLS))),
        Row("Constant, k", RATE.each(shift)),
        Row("Factor for gains, 1 + k", RATE.each(1 + shift), True),
        Row("Factor for losses, 1 − k", RATE.each(1 - shift), True),
    ]
    if remainder.any():
        rows.append(Row("Remainder, spread by population", COUNT.each(remainder)))
    title = f"Plus-minus factors: {view.names[area]}, {view.span}"
    return Table(title, "Step", columns(view.periods), rows, view.estimate_note(area))


def worksheet_table(view: View) -> Table:
    area, steps = worksheet_area(view), view.run.steps
    values = np.stack([steps[0].pattern[area], *(step.spread.migrants[area] for step in steps)])
    notes = ["Cells are rounded one by one, so they may not add up to their totals."]
    if any((step.pattern[area] != steps[0].pattern[area]).any() for step in steps):
        notes.append(f"The pattern shown is that of {view.periods[0]}; it changes where it is borrowed.")
    if view.projected[REGION] and area != REGION:
        notes.append(
            f"These are the migrants before the {view.region.area_plural} are scaled to the {view.region.noun}."
        )
    return Table(
        f"The pattern and its adjusted net migrants: {view.names[area]}, {view.span}",
        "Age reached",
        crossed(["Pattern", *view.periods], SEXES),
        view.age_rows(values, COUNT, values.sum(-1)),
        [*notes, *view.sources("migrants_by_age")],
    )
