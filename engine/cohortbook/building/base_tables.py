"""The tables of what was counted: areas, population, totals, group quarters, births and deaths."""

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES
from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.wording import boundaries, citation, sentences
from cohortbook.demography.arrays import Array
from cohortbook.exhibits.numbers import listed
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.vintage.schema.labels import DECADE, SEXES


def counted(evidence: Evidence) -> Part:
    tables = [_areas(evidence), _population(evidence), _totals(evidence)]
    if evidence.events.recorded[evidence.counties.chosen].any():
        tables += [_events(evidence, "births"), _events(evidence, "deaths")]
    return Part(tables)


def group_quarters(evidence: Evidence) -> Part:
    quarters, year = evidence.quarters, evidence.counties.year
    if not quarters.known:
        note = f"The sources do not give group quarters by age and sex for {year}."
        return Part((), "group_quarters", {"growth": 0.0, "note": note})
    cut = f"Cells that passed the base population's were cut to it, by {quarters.cut:,.0f} persons in all."
    rows = _by_cell(evidence, group_quarters=quarters.cells)
    table = Table(
        "group_quarters",
        rows,
        citation(quarters.provenance),
        quarters.provenance.sources,
        cut * bool(quarters.cut),
    )
    note = "Past change in group quarters is part of the measured migration, so it is not projected a second time here."
    return Part([table], "group_quarters", {"growth": 0.0, "note": note})


def _by_cell(evidence: Evidence, **columns: Array) -> pd.DataFrame:
    keys = {
        "area": evidence.region.codes,
        "year": [evidence.counties.year],
        "sex": SEXES,
        "age": AGES,
    }
    return tidy_rows(
        keys,
        **{name: evidence.region.with_sum(cells) for name, cells in columns.items()},
    )


def _areas(evidence: Evidence) -> Table:
    rows = pd.DataFrame(
        {"area": evidence.region.area_codes, "name": evidence.region.area_names}
    )
    source = f"US Census Bureau, names and FIPS codes of the {evidence.region.area_plural} in the base population."
    return Table("areas", rows, source, evidence.counties.sources)


def _population(evidence: Evidence) -> Table:
    counties = evidence.counties
    what = {
        BASE: f"the Census Bureau's estimates base for April 1, {counties.year}, which is the census as adjusted to "
        "start its yearly estimates",
        JULY: f"the Census Bureau's estimate for July 1, {counties.year}",
    }
    kinds = [what[basis] for basis in sorted(counties.bases - {CENSUS})]
    partly = "In some states the" if CENSUS in counties.bases else "The"
    estimated = (
        f"{partly} figures are not a census count. They are {' or '.join(kinds)}."
        if kinds
        else ""
    )
    rows = _by_cell(evidence, population=counties.population)
    return Table(
        "population",
        rows,
        citation(Provenance(counties.sources)),
        counties.sources,
        estimated,
    )


def _totals(evidence: Evidence) -> Table:
    totals, region = evidence.totals, evidence.region
    population = region.with_sum(np.where(totals.known, totals.population, np.nan))
    rows = tidy_rows(
        {"area": region.codes, "year": totals.years}, population=population
    )
    july = JULY in evidence.counties.bases
    between = [year for year in sorted(set(rows["year"]))[:-1] if july or year % DECADE]
    estimated = sentences(
        f"The totals for {listed(between)} come from the Census Bureau's yearly estimates. Any gap between those and "
        "the next census is spread evenly over the decade."
        if between
        else "",
        f"The totals for {listed(totals.revised)} are the estimates base, not the count."
        if totals.revised
        else "",
        boundaries(totals.provenance, evidence.counties.year),
    )
    return Table(
        "totals",
        rows,
        citation(totals.provenance),
        totals.provenance.sources,
        estimated,
    )


def _events(evidence: Evidence, name: str) -> Table:
    events, region = evidence.events, evidence.region
    keys = {"area": region.codes, "period": evidence.totals.periods}
    rows = tidy_rows(keys, **{name: region.with_sum(getattr(events, name))})
    estimated = sentences(
        f"The Census Bureau compiles these {name} from registrations, and estimates the last years of each series.",
        ""
        if JULY in evidence.counties.bases
        else "Its years run from July; one that a period cuts is divided evenly.",
        boundaries(events.provenance, evidence.counties.year),
    )
    return Table(
        name, rows, citation(events.provenance), events.provenance.sources, estimated
    )
