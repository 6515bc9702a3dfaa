"""Yearly migration as tax returns show it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.building.counties import counties_only
from cohortbook.building.draft import Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.wording import boundaries, citation
from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.schema.labels import period_label

FAULTY_YEAR = 2015  # the file for 2014-15 has far fewer moves than any other, through a change in processing
FEWEST_YEARS = 2


@dataclass(frozen=True)
class Flows:
    """Persons by (county, year), NaN where absent or suppressed. A year is the second of its pair."""

    years: list[int]
    arrivals: Array
    departures: Array
    provenance: Provenance

    def yearly_net(self, start: int, end: int) -> Array:
        """Each county's mean over the years that it has in a period; NaN if they are too few."""
        net = (self.arrivals - self.departures)[
            :, [start < year <= end for year in self.years]
        ]
        years = (~np.isnan(net)).sum(1)
        return np.where(years >= FEWEST_YEARS, ratio(np.nansum(net, 1), years), np.nan)


def read_flows(evidence: Evidence) -> Flows:
    held = {
        int(year)
        for _, rows in evidence.picker.library.of("flows")
        for year in rows["year"].unique()
    }
    years = sorted(
        year for year in held - {FAULTY_YEAR} if year > evidence.totals.years[0]
    )
    persons, provenance = (
        np.full((2, len(evidence.counties.codes), len(years)), np.nan),
        Provenance(),
    )
    for n, year in enumerate(years):
        for way, direction in enumerate(("in", "out")):
            found = evidence.picker.pick(
                "flows", [partial(_persons, year, direction)], 1
            )
            persons[way, :, n] = found.values[:, 0].round()
            provenance += found.provenance
    return Flows(years, persons[0], persons[1], provenance)


def _persons(year: int, direction: str, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["year"] == year]
    return counties_only(
        rows[rows["direction"] == direction].set_index("area")[["persons"]]
    )


def flows_table(evidence: Evidence, flows: Flows) -> list[Table]:
    region = evidence.region
    keys = {
        "area": region.codes,
        "period": [period_label(year - 1, year) for year in flows.years],
    }
    rows = tidy_rows(
        keys,
        in_migrants=region.with_sum(flows.arrivals),
        out_migrants=region.with_sum(flows.departures),
    )
    if rows.dropna().empty:
        return []
    source = f"{citation(flows.provenance)} The {region.noun}'s flows are the sum of its {region.area_plural}' flows."
    held_back = (
        "Tax returns miss most immigrants, and many students and poor people, so their net flows are on another level "
        "than the residuals, and would tilt a line fitted through both. To add them anyway, uncomment this entry."
    )
    estimated = boundaries(flows.provenance, evidence.counties.year)
    return [
        Table(
            "migration_flows",
            rows.dropna(),
            source,
            flows.provenance.sources,
            estimated,
            held_back,
        )
    ]
