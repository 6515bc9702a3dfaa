"""Deriving past rates from a vintage's counts, with all the working kept."""

from dataclasses import dataclass, replace

import pandas as pd

from cohortbook.components.base.past_totals import totals_rows
from cohortbook.components.base.special_populations import (
    SpecialPopulations,
    special_populations,
)
from cohortbook.components.fertility.past_rates import (
    PastFertility,
    fertility_rows,
    past_fertility,
)
from cohortbook.components.migration.cohort_residuals import (
    CohortResiduals,
    cohort_residuals,
    pattern_rows,
)
from cohortbook.components.migration.decades import Decades, past_decades
from cohortbook.components.migration.residuals import (
    Residuals,
    net_migration_rows,
    residual_migration,
)
from cohortbook.components.mortality.past_rates import (
    PastMortality,
    death_rate_rows,
    past_mortality,
)
from cohortbook.components.observations import Observations
from cohortbook.components.past import Past, reconstruct_past
from cohortbook.components.past_events import rows_by_period
from cohortbook.components.standard import (
    Standard,
    fertility_standard,
    mortality_standard,
)
from cohortbook.demography.arrays import incomplete
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE


@dataclass(frozen=True)
class Derivation:
    """Every step from the counts to the past rates.

    There is no `fertility` without a standard schedule of it, and there are no
    `cohorts` unless every projected area has an earlier total.
    """

    past: Past
    fertility: PastFertility | None
    mortality: PastMortality
    residuals: Residuals
    decades: Decades
    cohorts: CohortResiduals | None
    special: SpecialPopulations  # in the base year alone

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the derived rows of each table, for the areas that need them."""
        past = self.past
        observed = past.observed
        tables = {
            "totals": totals_rows(observed, past.totals),
            "net_migration": net_migration_rows(past, self.residuals),
        }
        for name, events in (("births", past.births), ("deaths", past.deaths)):
            if (
                rows := rows_by_period(observed, past.totals, events, name)
            ) is not None:
                tables[name] = rows
        if self.fertility:
            tables["fertility"] = fertility_rows(past, self.fertility)
        if observed.vintage.chooses("mortality", "survival", "life_table"):
            tables["death_rates"] = death_rate_rows(past, self.mortality)
        if self.cohorts:
            tables |= pattern_rows(past, self.cohorts)
        return tables


def derive_rates(observed: Observations) -> Derivation | None:
    """Derive past rates, or return None if no death rates can serve as a standard."""
    standard = mortality_standard(observed.vintage)
    if standard is None:
        return None
    past = reconstruct_past(observed, standard)
    mortality = past_mortality(past, standard)
    fertility = None
    if fertility_rates := fertility_standard(observed.vintage):
        fertility = past_fertility(past, fertility_rates)
    residuals = residual_migration(past)
    decades = past_decades(past, residuals)
    special = special_populations(observed)
    cohorts = None
    if (past.totals.known[observed.projected].sum(1) > 1).all():
        cohorts = cohort_residuals(past, mortality, decades, special)
        cohorts = _between_censuses(past, standard, special) or cohorts
    return Derivation(past, fertility, mortality, residuals, decades, cohorts, special)


def _between_censuses(
    past: Past, standard: Standard, at_base: SpecialPopulations
) -> CohortResiduals | None:
    """Return the cohort residuals of the last two censuses, if they are to serve.

    They are if the residuals are wanted as rates, and the base year has no ages ten
    years before it. Rates, unlike counts, can pass from one date to another. They
    leave out the census's group quarters or, unless both years have some, the base
    year's, so that nobody is both held apart and moved by the rates.
    """
    vintage = past.observed.vintage
    settings = vintage.settings
    census = settings.base_year // DECADE * DECADE
    if settings.estimation.cohort_rates != "per_survivor" or past.ages.steps == 2:
        return None

    for year in (census - DECADE, census):
        ages = vintage.in_year("population", year)[PARTS]
        if incomplete(ages)[past.observed.projected].any():
            return None

    estimation = settings.estimation.model_copy(update={"estimates_through": None})
    at_census = settings.model_copy(
        update={"base_year": census, "estimation": estimation}
    )
    observed = Observations(replace(vintage, settings=at_census))
    held_apart = past.observed.group_quarters
    if not (held_apart.any() and observed.group_quarters.any()):
        observed = replace(observed, held_apart=held_apart)

    then = reconstruct_past(observed, standard)
    decades = past_decades(then, residual_migration(then))
    return cohort_residuals(then, past_mortality(then, standard), decades, at_base)
