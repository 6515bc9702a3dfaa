"""What fertility and mortality share: rates by age for a period, fitted to known totals, and the account of them."""

from dataclasses import dataclass

import numpy as np

from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.region import Region
from cohortbook.building.schedules import National, Schedule
from cohortbook.building.vital_cells import PRIOR_EVENTS, RELIABLE, Window
from cohortbook.building.wording import sentences, span, years_of
from cohortbook.demography.arrays import CELLS, Array, ratio
from cohortbook.exhibits.numbers import listed
from cohortbook.sources.readers.wonder import ABSENT, SUPPRESSED, UNRELIABLE, ZERO
from cohortbook.vintage.schema.labels import STEP

_STATUS_WORDS = {
    SUPPRESSED: "suppressed",
    ABSENT: "not shown",
    UNRELIABLE: "flagged as unreliable",
    ZERO: "zero",
}


@dataclass(frozen=True)
class AgeDetail:
    """The nation's rates in one period, and how each county stood to the nation in the nearest years on hand."""

    schedule: Schedule
    window: Window | None

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.window.sources if self.window else ()) + Provenance(
            self.schedule.sources
        )

    def fitted(self, exposure: Array, events: Array) -> Array:
        """Rates by (county, sex, age) that give each county's events. With few, it leans on the level of all."""
        rates = self.schedule.rates * (
            self.window.relative if self.window else np.ones_like(exposure)
        )
        expected = (rates * exposure).sum(CELLS)
        common = ratio(events.sum(), expected.sum(), 1.0)
        level: Array = (
            common * (events + PRIOR_EVENTS) / (common * expected + PRIOR_EVENTS)
        )
        return rates * level[:, None, None]

    def account(self, region: Region, events: str) -> str:
        """Whose age pattern each county has, and what was imputed."""
        nation = f"the nation's rates of {years_of(self.schedule.years)}"
        if self.window is None:
            return f"The sources have no local {events} by age, so the age pattern is borrowed from {nation}."
        window = self.window
        national = ~window.own & ~window.from_state
        donor = (
            "the state's smaller counties taken together"
            if window.pooled
            else "the state"
        )
        kinds = [
            (f"the {region.area_noun}'s own", window.own),
            (f"borrowed from {donor}", window.from_state),
        ]
        kinds.append(("borrowed from the nation", national))
        whose = ", and ".join(
            f"{words} for {region.count(which)}"
            for words, which in kinds
            if which[region.chosen].any()
        )
        return sentences(
            f"The age pattern comes from registered {events} of {span(window.first, window.last)}. It is {whose}.",
            f"It is carried to the period by its ratio to {nation}.",
            _imputed(window, events),
        )


def age_detail(
    evidence: Evidence, national: National, window: Window | None, back: int = 0
) -> AgeDetail:
    end = evidence.counties.year - back * STEP
    return AgeDetail(national.during(end - STEP, end), window)


def _imputed(window: Window, events: str) -> str:
    cells = sum(window.statuses.values())
    if not cells:
        return ""
    odd = [
        f"{window.statuses[status]:,} {words}"
        for status, words in _STATUS_WORDS.items()
        if window.statuses[status]
    ]
    return sentences(
        f"The {cells:,} cells for these areas include {listed(odd)}." if odd else "",
        "A hidden count is imputed from the rates of the state, or else the nation, and never recovered from a total."
        * bool(window.statuses[SUPPRESSED] or window.statuses[ABSENT]),
        f"A rate that rests on fewer than {RELIABLE} {events} is drawn toward the wider area's.",
    )
