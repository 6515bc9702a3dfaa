"""Death rates for the last period, and the survival that follows from them."""

import numpy as np

from cohortbook.building.age_detail import AgeDetail, age_detail
from cohortbook.building.counties import AGES
from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.vital_cells import latest_window
from cohortbook.building.wording import derivation, sentences
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.demography.life_table import life_table
from cohortbook.exhibits.numbers import dashed
from cohortbook.vintage.schema.labels import SEXES, STEP

HIGHEST_RATE = 0.6


class Mortality:
    """Each county's death rates in the last period or two."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        national = evidence.national_mortality
        window = latest_window(
            evidence.picker, "deaths", national, evidence.request.last_vital_year
        )
        self._details = [
            age_detail(evidence, national, window, back)
            for back in range(evidence.ages.steps)
        ]

    @property
    def last(self) -> AgeDetail:
        return self._details[0]

    def rates(self, back: int = 0) -> Array:
        """Everyone's, by (county, sex, age)."""
        evidence = self._evidence
        rates = self._details[back].fitted(
            evidence.ages.exposure(back), evidence.deaths[:, -1 - back]
        )
        return np.minimum(rates, HIGHEST_RATE)

    def household_rates(self, back: int = 0) -> Array:
        """Group quarters are refilled from households, so households bear the deaths of both."""
        people = self._evidence.counties.population
        burden = ratio(people.sum(0), self._evidence.households(people).sum(0), 1.0)
        return np.minimum(self.rates(back) * burden, HIGHEST_RATE)

    def survival(self, back: int = 0) -> Array:
        return life_table(self.household_rates(back), STEP).survival


def mortality(evidence: Evidence, deaths: Mortality) -> Part:
    region, detail = evidence.region, deaths.last
    own = detail.window.own if detail.window else np.zeros_like(region.chosen)
    provenance = (
        detail.provenance
        + Provenance(evidence.counties.sources)
        + evidence.ages.provenance
    )
    provenance += evidence.events.of_last(1)
    source = derivation(provenance, detail.schedule.credit)
    codes, rates = _listed(evidence, deaths.rates(), own)
    rows = tidy_rows(
        {"area": codes, "year": [evidence.counties.year], "sex": SEXES, "age": AGES},
        death_rate=rates.round(6),
    )
    tables = [
        Table(
            "death_rates",
            rows,
            source,
            provenance.sources,
            _account(evidence, detail, own),
        )
    ]
    if evidence.quarters.known:
        survival = life_table(
            _listed(evidence, deaths.household_rates(), own)[1], STEP
        ).survival
        rows = tidy_rows(
            {"area": codes, "sex": SEXES, "age": AGES}, survival=survival.round(6)
        )
        estimated = (
            "These rates come from the modeled death rates, raised at each age so that the household population bears "
            "the deaths in group quarters too, whose places it fills."
        )
        tables.append(Table("survival", rows, source, provenance.sources, estimated))
    settings: dict[str, object] = {
        "survival": "given" if evidence.quarters.known else "life_table"
    }
    settings["scale_to_deaths"] = evidence.recorded()
    if not evidence.recorded():
        settings["note"] = (
            f"The sources lack deaths for {dashed(evidence.totals.periods[-1])} to scale the rates to."
        )
    return Part(tables, "mortality", settings)


def _listed(evidence: Evidence, rates: Array, own: Mask) -> tuple[list[str], Array]:
    """The region's rates, then those of the areas that have cells of their own."""
    region, exposure = evidence.region, evidence.ages.exposure() + 1e-9
    whole = ratio(region.with_sum(rates * exposure)[:1], region.with_sum(exposure)[:1])
    which = own & region.chosen
    return [region.code, *np.array(evidence.counties.codes)[which]], np.concatenate(
        [whole, rates[which]]
    )


def _account(evidence: Evidence, detail: AgeDetail, own: Mask) -> str:
    region, period = evidence.region, dashed(evidence.totals.periods[-1])
    return sentences(
        f"These rates are modeled, not observed, and stand for the five years to {evidence.counties.year}.",
        detail.account(region, "deaths"),
        f"The rates are scaled, by one factor for both sexes and all ages, to the deaths of {period}."
        if evidence.recorded()
        else f"The sources lack deaths for {period}, so the level of mortality is the nation's too.",
        ""
        if own[region.chosen].any()
        else f"Only the {region.noun} as a whole has a life table.",
    )
