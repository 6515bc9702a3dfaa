"""The Scripps and Lancaster methods, which both follow the nation's projected rates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cohortbook.building.base_tables import counted
from cohortbook.building.cohort_rates import cohort_rates
from cohortbook.building.draft import Part, Table
from cohortbook.building.evidence import Evidence, Quarters
from cohortbook.building.fertility import fertility
from cohortbook.building.figures import Provenance
from cohortbook.building.international import international
from cohortbook.building.migration import migration
from cohortbook.building.mortality import Mortality, mortality
from cohortbook.building.outlook import Outlook, fertility_outlook, mortality_outlook
from cohortbook.building.series import Series
from cohortbook.building.sex_ratio import male_share
from cohortbook.building.single_ages import in_single_ages
from cohortbook.building.wording import publication_note, sentences
from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.numbers import dashed, listed
from cohortbook.vintage.schema.settings import LONGEST_LEAD
from cohortbook.vintage.schema.tables import TABLES

PLAUSIBLE_GROWTH, PLAUSIBLE_DECLINE = 0.2, 0.1  # per decade
TO_MIDDLE_YEAR = 3  # back from the base year, to the middle of the five years before it


def scripps(evidence: Evidence) -> list[Part]:
    evidence = _without_quarters(evidence)
    deaths, nation, sexes = (
        Mortality(evidence),
        mortality_outlook(evidence),
        male_share(evidence),
    )
    (residuals, history), cohorts = (
        _past_migration(evidence, deaths),
        cohort_rates(evidence, deaths),
    )
    moves = [
        *history,
        cohorts.as_rates(evidence.region, residuals),
        cohorts.as_counts(evidence.region, residuals),
    ]
    note = (
        f"Migration is carried forward as rates. Counts take their place where rates would give growth of over "
        f"{PLAUSIBLE_GROWTH:.0%} or decline of over {PLAUSIBLE_DECLINE:.0%} a decade, and counts give less change: a "
        "rate compounds, but a count does not."
    )
    limits = {
        "plausible_growth": PLAUSIBLE_GROWTH,
        "plausible_decline": PLAUSIBLE_DECLINE,
    }
    return [
        _top_level(evidence, [nation], open_age=95, order="births_last"),
        counted(evidence),
        Part(
            [*fertility(evidence).tables, *sexes.tables],
            "fertility",
            {"trend": "constant", **sexes.settings},
        ),
        _tracking_the_nation(evidence, mortality(evidence, deaths), nation),
        Part(
            moves,
            "migration",
            {"path": "sum", "apply": "plausible", **limits, "note": note},
        ),
    ]


def lancaster(evidence: Evidence) -> list[Part]:
    evidence = _without_quarters(evidence)
    births, deaths, sexes = (
        fertility_outlook(evidence),
        mortality_outlook(evidence, LONGEST_LEAD),
        male_share(evidence),
    )
    (abroad, arrivals), series, local = (
        international(evidence),
        Series.of(evidence),
        Mortality(evidence),
    )
    residuals, history = _past_migration(evidence, local)
    cohorts = cohort_rates(
        evidence,
        local,
        series.trend,
        f"its mean rate of {series.trend_years} at all ages",
    )
    tables = [*history, cohorts.as_rates(evidence.region, residuals), *abroad.tables]
    settings = {
        "path": "sum",
        "apply": "rates",
        "smoothing": 5,
        "college_ages": "18-24",
        "stop_age": 85,
    }
    note = sentences(series.rule, str(abroad.settings["note"]))
    base = counted(evidence).tables
    return [
        _top_level(
            evidence, [births, deaths, *([arrivals] if arrivals else [])], step=1
        ),
        Part(
            [
                in_single_ages(evidence, table) if table.name == "population" else table
                for table in base
            ]
        ),
        Part(
            [*fertility(evidence).tables, births.table, *sexes.tables],
            "fertility",
            {"trend": "national", **sexes.settings},
        ),
        Part([deaths.table], "mortality", _led(evidence, deaths)),
        Part(
            tables,
            "migration",
            {**settings, **abroad.settings, "note": note},
            abroad.exceptions,
        ),
        series.booms(),
        series.scenarios(),
    ]


NATIONAL_METHODS: Mapping[str, Callable[[Evidence], list[Part]]] = {
    "scripps": scripps,
    "lancaster": lancaster,
}


def _without_quarters(evidence: Evidence) -> Evidence:
    """Both methods project everyone together, so every rate must be over everyone."""
    return replace(
        evidence,
        quarters=Quarters(np.zeros_like(evidence.quarters.cells), Provenance()),
    )


def _named(tables: Sequence[Table], name: str) -> Table:
    return next(table for table in tables if table.name == name)


def _past_migration(evidence: Evidence, deaths: Mortality) -> tuple[Table, list[Table]]:
    """The residuals by age and sex, and the tables of totals."""
    tables = migration(evidence, deaths).tables
    by_age = _named(tables, "migrants_by_age")
    return by_age, [table for table in tables if table is not by_age]


def _top_level(
    evidence: Evidence, outlooks: Sequence[Outlook], **settings: object
) -> Part:
    base = evidence.counties.year
    later = [outlook for outlook in outlooks if (outlook.made or base) > base]
    named = [
        f"the {TABLES[outlook.table.name].title.lower()} date from {outlook.made}"
        for outlook in later
    ]
    projected = any(outlook.made for outlook in outlooks)
    note = sentences(
        publication_note(evidence.request, "national projections" * projected),
        f"Some of what they assume was projected after the base year: {listed(named)}."
        if later
        else "",
    )
    shared = {
        "control": "none",
        "hold_group_quarters_apart": False,
        "publication": {"note": note},
    }
    return Part(settings=shared | settings)


def _tracking_the_nation(evidence: Evidence, local: Part, nation: Outlook) -> Part:
    """The local rates are dated to the middle of their period, where their ratio to the nation's is taken."""
    rates, year = (
        _named(local.tables, "death_rates"),
        evidence.counties.year - TO_MIDDLE_YEAR,
    )
    estimated = sentences(
        rates.estimated, f"They are dated {year}, the middle of those years."
    )
    tables = [
        replace(rates, rows=rates.rows.assign(year=year), estimated=estimated),
        nation.table,
    ]
    return Part(tables, "mortality", {"trend": "national", **local.settings})


def _led(evidence: Evidence, nation: Outlook) -> dict[str, object]:
    """A lead needs deaths to fit, and later rates to lead into."""
    settings = {
        "survival": "national",
        "trend": "national",
        "lead": "fit",
        "scale_to_deaths": evidence.recorded(),
    }
    period = dashed(evidence.totals.periods[-1])
    if not evidence.recorded():
        note = f"The sources lack deaths for {period} to fit a lead to, so the nation's rates are taken as they are."
        return settings | {"lead": 0, "note": note}
    if nation.made:
        return dict(settings)
    chosen, last = evidence.counties.chosen, int(nation.table.rows["year"].max())
    expected = (
        evidence.ages.exposure()[chosen]
        * evidence.national_mortality.during(last, last).rates
    )
    scale = round(
        float(ratio(evidence.deaths[chosen, -1].sum(), expected.sum(), 1.0)), 3
    )
    note = (
        f"With no national projection there are no later rates to lead into. Instead, the nation's risks of dying are "
        f"multiplied by {scale}, the ratio of registered deaths in {period} to those that its rates would give."
    )
    return settings | {"lead": 0, "scale": scale, "note": note}
