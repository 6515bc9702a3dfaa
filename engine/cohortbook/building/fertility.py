"""Fertility rates for the last two periods, and how they are carried forward."""

import numpy as np

from cohortbook.building.age_detail import AgeDetail, age_detail
from cohortbook.building.counties import AGES
from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.past_ages import MALE_SHARE
from cohortbook.building.schedules import MOTHERS
from cohortbook.building.vital_cells import PRIOR_EVENTS, latest_window
from cohortbook.building.wording import derivation, sentences
from cohortbook.demography.arrays import FEMALE, Array, ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.exhibits.numbers import dashed
from cohortbook.vintage.schema.labels import STEP

TREND_YEARS = 10
LARGEST_CHANGE = 0.15
FEWEST_BIRTHS = 500  # in a period; with fewer, chance alone moves a rate by over 6% from one period to the next


def fertility(evidence: Evidence) -> Part:
    details = _details(evidence)
    rates = np.stack(
        [_rates(evidence, detail, back) for back, detail in enumerate(details)][::-1],
        axis=1,
    )
    periods = evidence.totals.periods[-len(details) :]
    rows = tidy_rows(
        {"area": evidence.region.codes, "period": periods, "age": AGES[MOTHERS]},
        asfr=rates.round(5),
    )
    provenance = sum(
        (detail.provenance for detail in details), Provenance()
    ) + _counts_used(evidence, len(details))
    source = derivation(provenance, *(detail.schedule.credit for detail in details))
    table = Table(
        "fertility", rows, source, provenance.sources, _account(evidence, details)
    )
    if len(details) == 1:
        note = (
            "The sources give rates for one period only, which is too few for a trend."
        )
        return Part(
            [table],
            "fertility",
            {"trend": "constant", "male_share": MALE_SHARE, "note": note},
        )
    return Part(
        [table],
        "fertility",
        _trend(evidence),
        _unsteady(evidence, total_fertility(rates[1:], STEP)),
    )


def _details(evidence: Evidence) -> list[AgeDetail]:
    """The last period, then the one before. They differ in their local pattern only if both have the same counties."""
    picker, national, base = (
        evidence.picker,
        evidence.national_fertility,
        evidence.counties.year,
    )
    last = latest_window(picker, "births", national, evidence.request.last_vital_year)
    details = [age_detail(evidence, national, last)]
    if evidence.ages.steps == 2 and evidence.recorded() and evidence.recorded(back=1):
        earlier = latest_window(
            picker, "births", national, base - STEP, base - 2 * STEP + 1
        )
        alike = (
            earlier
            and last
            and (earlier.own == last.own).all()
            and (earlier.from_state == last.from_state).all()
        )
        details.append(
            age_detail(evidence, national, earlier if alike else last, back=1)
        )
    return details


def _rates(evidence: Evidence, detail: AgeDetail, back: int) -> Array:
    """By (the region and its areas, mother's age)."""
    women = STEP * evidence.households(evidence.ages.exposure(back) / STEP)
    rates = np.minimum(detail.fitted(women, evidence.births[:, -1 - back]), 1)
    region = evidence.region
    whole = ratio(region.with_sum(rates * women)[:1], region.with_sum(women)[:1])
    return np.concatenate([whole, rates[region.chosen]])[:, FEMALE, MOTHERS]


def _counts_used(evidence: Evidence, periods: int) -> Provenance:
    ages = (
        Provenance(evidence.counties.sources)
        + evidence.ages.provenance
        + evidence.quarters.provenance
    )
    return ages + evidence.events.of_last(periods)


def _account(evidence: Evidence, details: list[AgeDetail]) -> str:
    region, periods = evidence.region, evidence.totals.periods
    unrecorded = ~evidence.events.recorded[:, -1]
    earlier = ""
    if len(details) == 2:
        same = (
            "The same pattern"
            if details[1].window is details[0].window
            else "That period's own pattern"
        )
        earlier = f"{same} serves for {dashed(periods[-2])}, by its ratio to the nation's rates of the time."
        earlier = (
            earlier
            if details[0].window
            else f"For {dashed(periods[-2])} it is the nation's of the time."
        )
    return sentences(
        "These rates are modeled, not observed.",
        details[0].account(region, "births"),
        earlier,
        f"Each {region.area_noun}'s rates are scaled to its births at all ages, over its women aged 15–44"
        f"{' in households' * evidence.quarters.known}; {PRIOR_EVENTS} births at the common level are added to steady "
        "the smallest. Women between the dates of the sources are estimated.",
        f"No births are on record for {dashed(periods[-1])} for {region.count(unrecorded)}; they are inferred from the "
        "children under five in the base population."
        if not evidence.recorded()
        else "",
    )


def _trend(evidence: Evidence) -> dict[str, object]:
    settings: dict[str, object] = {
        "trend": "linear",
        "trend_share": 0.5,
        "male_share": MALE_SHARE,
    }
    hold_from = evidence.counties.year + TREND_YEARS
    if hold_from >= evidence.request.end_year:
        return settings
    note = (
        f"A line through two periods is weak evidence about later decades, and would take some rates to zero. It is "
        f"followed to {hold_from}, by when the last observed change has been repeated once."
    )
    return settings | {"hold_from": hold_from, "note": note}


def _unsteady(evidence: Evidence, tfr: Array) -> list[dict[str, object]]:
    """Exceptions for the areas whose change between the two periods is no guide. `tfr` is by (area, period)."""
    small = evidence.births[evidence.counties.chosen, -2:].min(1) < FEWEST_BIRTHS
    abrupt = np.abs(ratio(tfr[:, 1], tfr[:, 0], 1.0) - 1) > LARGEST_CHANGE
    reasons = {
        f"With fewer than {FEWEST_BIRTHS} births in a period, the change between periods is largely chance.": small,
        f"Total fertility moved by over {LARGEST_CHANGE:.0%} in five years, too much to take for a trend.": abrupt
        & ~small,
    }
    codes = np.array(evidence.region.area_codes)
    return [
        {
            "areas": codes[which].tolist(),
            "fertility": {"trend": "constant"},
            "reason": reason,
        }
        for reason, which in reasons.items()
        if which.any()
    ]
