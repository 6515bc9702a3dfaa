"""Deriving past rates from a vintage's counts, with all the working kept."""

from dataclasses import dataclass

import pandas as pd

from cohortbook.components.base.past_totals import totals_rows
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
from cohortbook.components.standard import fertility_standard, mortality_standard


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
    cohorts = None
    if (past.totals.known[observed.projected].sum(1) > 1).all():
        cohorts = cohort_residuals(past, mortality, decades)
    return Derivation(past, fertility, mortality, residuals, decades, cohorts)
