"""The worksheet that takes one area through the plus-minus method (`eq-plus-minus`)."""

import numpy as np

from cohortbook.demography.arrays import CELLS, Mask
from cohortbook.exhibits.chapters.damping import only_pro_rata
from cohortbook.exhibits.model import Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, RATE, dashed
from cohortbook.exhibits.view import SEXES, View
from cohortbook.projection.step import Step
from cohortbook.vintage.areas import PARTS, REGION


def areas_with_targets(view: View) -> Mask:
    """The projected areas whose target net migration is not just their pattern's sum.

    These are the areas that the plus-minus method adjusts.
    """
    rates = view.run.assumptions.migration
    has_target = ~rates.summed | (rates.shift != 0) | rates.overridden.any(0)
    return np.asarray(has_target & ~rates.still & view.projected)


def worksheet_area(view: View) -> int:
    """The area that the worksheet shows.

    It is the one that the settings name, if that is projected. Otherwise it is the
    first with a target, preferring one with its own pattern, and the region only if
    no area has a target.
    """
    named = view.settings.publication.worksheet_area
    if named:
        area = view.vintage.areas.index[view.vintage.areas.find(named)]
        if view.projected[area]:
            return area
    has_target = areas_with_targets(view)
    own_pattern = view.run.assumptions.patterns.own
    for suited in (has_target & own_pattern, has_target):
        if suited[PARTS].any():
            return 1 + int(suited[PARTS].argmax())
    return REGION if has_target[REGION] else 1


def _shown(view: View) -> list[int]:
    """The places among the run's steps of the first that is projected in each period.

    If all are estimates, the last step is shown.
    """
    observed = view.last_observed - view.years[0]
    firsts = [max(steps.start, observed) for steps in view.fives.steps]
    last = len(view.run.steps) - 1
    return sorted({min(first, last) for first in firsts})


def _first_steps(view: View) -> tuple[list[Step], list[str]]:
    """The steps that are shown, and their labels."""
    steps = [view.run.steps[n] for n in _shown(view)]
    return steps, [dashed(view.settings.periods[n]) for n in _shown(view)]


def factors_table(view: View) -> Table | None:
    """How the worksheet area's factors are found. None if the method is not needed."""
    has_pattern = view.run.assumptions.patterns.own.any()
    if not has_pattern or not areas_with_targets(view).any() or only_pro_rata(view):
        return None
    area = worksheet_area(view)
    steps, labels = _first_steps(view)
    expected = [step.expected[area].sum() for step in steps]
    rate = view.target_rate[_shown(view), area]
    target = [step.spread.migrants[area].sum() for step in steps]
    pattern = np.stack([step.pattern[area] for step in steps])
    k = np.array([step.spread.shift[area].item() for step in steps])
    remainder = [step.spread.remainder[area].item() for step in steps]
    rows = [
        Row("Expected population", COUNT.each(expected)),
        Row("Net migration rate (%)", FINE_POINTS.each(rate)),
        Row("Net migrants wanted", COUNT.each(target), strong=True),
        Row("Sum of the pattern", COUNT.each(pattern.sum(CELLS))),
        Row("Sum of its absolute values", COUNT.each(np.abs(pattern).sum(CELLS))),
        Row("Constant, k", RATE.each(k)),
        Row("Factor for gains, 1 + k", RATE.each(1 + k), strong=True),
        Row("Factor for losses, 1 − k", RATE.each(1 - k), strong=True),
    ]
    if any(remainder):
        rows.append(Row("Remainder, spread by population", COUNT.each(remainder)))
    title = view.titled("Plus-minus factors", area=area)
    return Table(title, "Step", columns(labels), rows, view.estimate_note(area))


def worksheet_table(view: View) -> Table:
    """The worksheet area's pattern by age and sex, beside its adjusted net migrants."""
    area = worksheet_area(view)
    steps, labels = _first_steps(view)
    pattern = steps[0].pattern[area]
    adjusted = [step.spread.migrants[area] for step in steps]
    values = view.fives.in_groups(np.stack([pattern, *adjusted]))
    notes = ["Cells are rounded one by one, so they may not add up to their totals."]
    if any((step.pattern[area] != pattern).any() for step in steps):
        as_rates = view.run.assumptions.patterns.as_rates[area]
        why = "with the expected population" if as_rates else "where it is borrowed"
        notes.append(f"The pattern shown is that of {labels[0]}; it changes {why}.")
    if view.yearly:
        notes.append("The factors apply to single ages, which are added up here.")
    if view.projected[REGION] and area != REGION:
        notes.append(
            f"These are the migrants before the {view.region.area_plural} are scaled "
            f"to the {view.region.noun}."
        )
    return Table(
        view.titled("The pattern and its adjusted net migrants", area=area),
        "Age reached",
        crossed(["Pattern", *labels], SEXES),
        view.age_rows(values, COUNT, values.sum(-1)),
        [*notes, *view.sources("migrants_by_age", "migration_by_age")],
    )
