"""Residual net migration: its history, and its pattern by age and sex."""

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES
from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.flows import Flows, flows_table, read_flows
from cohortbook.building.mortality import Mortality
from cohortbook.building.past_ages import survivors
from cohortbook.building.past_totals import HISTORY_YEARS
from cohortbook.building.wording import boundaries, derivation, sentences, span
from cohortbook.demography.arrays import Array, Mask
from cohortbook.exhibits.numbers import dashed, listed
from cohortbook.vintage.schema.labels import SEXES, STEP, period_label

_NOTE = (
    "A line fitted to a few past periods can run far beyond them, so each path has a ceiling as well as a floor: it "
    "stays within the area's own past rates."
)


def migration(evidence: Evidence, deaths: Mortality) -> Part:
    flows = read_flows(evidence)
    tables = [
        _history(evidence, flows),
        _pattern(evidence, deaths),
        *flows_table(evidence, flows),
    ]
    settings = {
        "path": "cycle",
        "history_years": HISTORY_YEARS,
        "floor": True,
        "ceiling": True,
        "note": _NOTE,
    }
    return Part(tables, "migration", settings)


def residuals(evidence: Evidence) -> Array:
    """Change less natural increase, by (county, period)."""
    return np.diff(evidence.totals.population) - evidence.births + evidence.deaths


def _history(evidence: Evidence, flows: Flows) -> Table:
    """A row for each span between known totals. A decade is halved where tax returns show its timing."""
    region, totals = evidence.region, evidence.totals
    net, timed = _timed_by_flows(evidence, flows)
    known = totals.known | timed
    known, net = (
        np.vstack([known[region.chosen].all(0), known[region.chosen]]),
        region.with_sum(net),
    )
    spans = [
        (start, end)
        for start in range(len(totals.years))
        for end in range(start + 1, len(totals.years))
    ]
    values = [
        np.where(
            known[:, start] & known[:, end] & ~known[:, start + 1 : end].any(1),
            net[:, start:end].sum(1),
            np.nan,
        )
        for start, end in spans
    ]
    periods = [
        period_label(totals.years[start], totals.years[end]) for start, end in spans
    ]
    rows = tidy_rows(
        {"area": region.codes, "period": periods},
        net_migrants=np.stack(values, axis=1).round(),
    )
    provenance = totals.provenance + evidence.events.provenance
    provenance += (
        Provenance(flows.provenance.sources)
        if timed[region.chosen].any()
        else Provenance()
    )
    estimated = sentences(
        "Net migration is not counted. It is the change in population less births plus deaths, so it also holds any "
        "difference in the coverage of the censuses.",
        _unrecorded(evidence, rows),
        _timing(evidence, timed),
        boundaries(provenance, evidence.counties.year),
    )
    return Table(
        "net_migration", rows, derivation(provenance), provenance.sources, estimated
    )


def _timed_by_flows(evidence: Evidence, flows: Flows) -> tuple[Array, Mask]:
    """Share a decade's residual between its halves so that they differ as their net flows did."""
    net, known, years = (
        residuals(evidence),
        evidence.totals.known,
        evidence.totals.years,
    )
    timed = np.zeros_like(known)
    for n in range(1, len(years) - 1):
        rise = STEP * (
            flows.yearly_net(years[n], years[n + 1])
            - flows.yearly_net(years[n - 1], years[n])
        )
        timed[:, n] = known[:, n - 1] & ~known[:, n] & known[:, n + 1] & ~np.isnan(rise)
        halves = (
            net[:, n - 1 : n + 1].sum(1, keepdims=True) + np.outer(rise, [-1, 1])
        ) / 2
        net[timed[:, n], n - 1 : n + 1] = halves[timed[:, n]]
    return net, timed


def _unrecorded(evidence: Evidence, rows: pd.DataFrame) -> str:
    first = min(int(period[:4]) for period in rows["period"])
    gaps = (
        ~evidence.events.recorded
        & evidence.counties.chosen[:, None]
        & (np.array(evidence.totals.years[:-1]) >= first)
    )
    if not gaps.any():
        return ""
    periods = listed(
        dashed(period) for period in np.array(evidence.totals.periods)[gaps.any(0)]
    )
    return sentences(
        f"The sources lack births and deaths in {periods} for {evidence.region.count(gaps.sum(1) > 0)}. "
        "Those are modeled from each one's crude rates in the nearest periods.",
        "For the last period, births are inferred from the children under five, and deaths from national death rates."
        * (not evidence.recorded()),
    )


def _timing(evidence: Evidence, timed: Mask) -> str:
    middles = np.array(evidence.totals.years)[timed[evidence.counties.chosen].any(0)]
    if not len(middles):
        return ""
    decades = listed(span(year - STEP, year + STEP) for year in middles)
    return (
        f"For {evidence.region.count(timed.sum(1) > 0)}, the residual of {decades} is shared between its halves "
        "so that they differ as net flows on tax returns did."
    )


def cohort_residuals(evidence: Evidence, deaths: Mortality) -> tuple[Array, Array]:
    """Net migrants, and the survivors whom they joined, by (county, sex, age reached) and summed over the steps."""
    people = [
        evidence.households(population) for population in evidence.ages.populations
    ]
    migrants, stayers = np.zeros_like(people[0]), np.zeros_like(people[0])
    for back in range(evidence.ages.steps):
        expected = survivors(
            people[-2 - back], evidence.births[:, -1 - back], deaths.survival(back)
        )
        migrants += people[-1 - back] - expected
        stayers += expected
    return migrants, stayers


def _pattern(evidence: Evidence, deaths: Mortality) -> Table:
    ages, region, base = evidence.ages, evidence.region, evidence.counties.year
    migrants, _ = cohort_residuals(evidence, deaths)
    first = base - STEP * ages.steps
    keys = {
        "area": region.codes,
        "period": [period_label(first, base)],
        "sex": SEXES,
        "age": AGES,
    }
    rows = tidy_rows(keys, net_migrants=region.with_sum(migrants.round(1)).round(1))
    provenance = (
        Provenance(evidence.counties.sources) + ages.provenance + deaths.last.provenance
    )
    provenance += Provenance(evidence.totals.latest.sources) + evidence.events.of_last(
        ages.steps
    )
    source = derivation(provenance, deaths.last.schedule.credit)
    estimated = sentences(
        _pattern_account(evidence, first), boundaries(provenance, base)
    )
    return Table("migrants_by_age", rows, source, provenance.sources, estimated)


def _pattern_account(evidence: Evidence, first: int) -> str:
    region, everywhere = evidence.region, np.ones_like(evidence.counties.chosen)
    whole = "nation" if len(evidence.request.state.members) > 1 else "state"
    if not evidence.ages.observed:
        return (
            "The sources give no earlier population by age, so the pattern is modeled, not observed, for "
            f"{region.count(everywhere)}. It is the migration that would have kept each {region.area_noun}'s share of "
            f"the {whole}'s age groups steady, apart from its overall growth. So a college's students stay of college "
            f"age, but nothing is known of the ages at which people enter or leave the {whole}."
        )
    residual = "Migrants are the residual: each cohort less the survivors of the same cohort five years before."
    if evidence.ages.steps == 1:
        return residual
    return (
        f"{residual} The two steps from {first} are added, by the age reached in each. The population by age in "
        f"{first + STEP} is estimated, from the {whole}'s cohorts and each {region.area_noun}'s mean share of each age "
        "group at the two ends."
    )
