"""Building a vintage of counts from files that have been read."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counties import find_counties
from cohortbook.sources.counts import national, outlook
from cohortbook.sources.counts.births_by_sex import births_by_sex_table
from cohortbook.sources.counts.components import components_table, events_tables
from cohortbook.sources.counts.events_by_age import events_by_age_table
from cohortbook.sources.counts.flows import flows_table
from cohortbook.sources.counts.later_totals import with_later_totals
from cohortbook.sources.counts.populations import (
    earlier_populations,
    group_quarters_table,
    population_table,
)
from cohortbook.sources.counts.totals import HISTORY_YEARS, totals_tables
from cohortbook.sources.crosswalk import last_redrawn, read_changes
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.recognise import Collection, Source
from cohortbook.sources.region import area_names, region_of
from cohortbook.sources.request import Request, defaults_of, follows_outlook
from cohortbook.sources.scenarios import long_run_immigration, with_alternatives
from cohortbook.sources.selection import SourceSelection
from cohortbook.sources.settings_text import comment, described
from cohortbook.sources.writing import (
    blocks_last,
    method_settings,
    write_lines,
    write_tables,
)
from cohortbook.staging import new_folder
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import NATION
from cohortbook.vintage.schema.settings import LONGEST_TIME_SHIFT, Settings
from cohortbook.words import year_range

_HEADING = (
    "{title}, built by `cohortbook new`. The tables beside this file hold counts, and "
    "provenance.yml their sources. Every run derives the rates from them. Edit any "
    "setting or count, then run `cohortbook check` on this folder."
)
_DISCLAIMER = (
    "These projections were computed from the public files that each table names. They "
    "are not the work of the agencies that published those files."
)


@dataclass(frozen=True)
class Report:
    """What `new` tells its user."""

    title: str
    population: int
    used: list[tuple[str, list[str]]]  # each file, and the tables that it went into
    passed_over: list[tuple[str, str]]  # each file, and why
    estimated: list[str]  # the tables that are not wholly counted


def build(
    folder: Path,
    request: Request,
    files: Collection,
    try_out: Callable[[Path], object] | None = None,
) -> Report:
    """Write the vintage, whole or not at all.

    `try_out` is given the vintage before it is moved into `folder`, and may refuse it
    by raising an error.
    """
    available = AvailableFiles(
        files.sources,
        request.state,
        request.base_year,
        request.last_vital_year,
        request.last_observed,
        defaults_of(request.method).estimation.skip_death_years,
    )
    counties = find_counties(available, request)
    changes = read_changes(request.crosswalk)
    selection = SourceSelection(available, counties, changes, request.pool_unmatched)
    content = _settings(selection, request)
    settings = Settings.model_validate(content)
    selected = _count_tables(selection, request, settings)
    tables = [table for table in selected if table and len(table.rows)]
    tables = [
        with_later_totals(each, selection, files.sources, request) for each in tables
    ]
    if request.scenarios:
        rows = {table.name: table.rows for table in tables}
        immigration = long_run_immigration(settings, rows)
        is_closed = settings.migration.close_nation and settings.region.code == NATION
        own = content.get("scenarios")
        content["scenarios"] = with_alternatives(own, immigration, is_closed)
    title = f"{settings.region.name}, {year_range(request.base_year, request.end_year)}"
    with new_folder(folder) as stage:
        write_tables(stage, tables)
        heading = comment(_HEADING.format(title=title))
        write_lines(stage / FILE, [*heading, *described(blocks_last(content))])
        if try_out:
            try_out(stage)
    uses = _uses(tables)
    unused = [source for source in files.sources if source not in uses]
    reasons = [(source.name, available.why_unused(source, uses)) for source in unused]
    return Report(
        title=title,
        population=int(counties.population[counties.chosen].sum()),
        used=[(source.name, names) for source, names in uses.items()],
        passed_over=sorted([*reasons, *files.passed_over]),
        estimated=[table.name for table in tables if table.estimated],
    )


def _settings(selection: SourceSelection, request: Request) -> dict[str, Any]:
    counties = selection.counties
    settings = method_settings(request.method, request.base_year, request.end_year)
    settings["region"] = region_of(request, counties).model_dump()
    settings["publication"] = {"note": _DISCLAIMER}
    estimation = settings.setdefault("estimation", {})
    estimation["base_month"] = counties.month
    if request.rates_through:
        estimation["rates_through"] = request.rates_through
    if request.estimates_through:
        estimation["estimates_through"] = request.estimates_through
    if request.outlook_through:
        settings["outlook"] = {"published_by": request.outlook_through}
    if request.counties:
        settings["project_only"] = counties.chosen_codes
    if request.counties or len(counties.codes) == 1:
        settings["control"] = "none"
    return settings


def _count_tables(
    selection: SourceSelection, request: Request, settings: Settings
) -> Iterator[CountTable | None]:
    """Yield every table that the files can fill, and that the method can use."""
    is_blended = settings.migration.pattern == "blended"
    earlier = earlier_populations(selection, request, or_censuses=is_blended)
    yield _areas_table(selection, request, settings)
    population = population_table(selection, request, earlier, settings.step == 1)
    totals = totals_tables(selection, earlier, request.last_observed)
    yield population
    yield from totals
    yield _geography_table(selection, settings, [population, *totals])
    if settings.hold_group_quarters_apart:
        yield group_quarters_table(selection, request, earlier)
    yield from events_tables(selection, request.last_observed)
    yield events_by_age_table(selection, request, "births")
    yield events_by_age_table(selection, request, "deaths")
    components = components_table(selection, request.last_observed)
    yield components
    yield flows_table(selection)
    if settings.fertility.male_share == "own":
        yield births_by_sex_table(selection, request)
    yield from _national_tables(selection.files, request, settings)
    if follows_outlook(settings):
        yield outlook.national_outlook_table(settings.last_edition)
    if settings.migration.immigration is not None:
        immigration = outlook.national_immigration_table(components)
        yield immigration
        if immigration:
            yield outlook.immigrant_ages_table(settings.last_edition)


def _national_tables(
    files: AvailableFiles, request: Request, settings: Settings
) -> Iterator[CountTable | None]:
    base = request.base_year
    first = base - HISTORY_YEARS
    yield national.standard_table(files, "fertility", first, base)
    time_shift = LONGEST_TIME_SHIFT if settings.mortality.lead == "fit" else 0
    yield national.standard_table(files, "mortality", first - time_shift, base)
    if settings.fertility.trend == "national":
        yield national.outlook_table(files, request, "fertility")
    if settings.mortality.trend == "national":
        yield national.outlook_table(files, request, "mortality")
    if settings.migration.international is not None:
        yield national.migration_outlook_table(files, request)


def _areas_table(
    selection: SourceSelection, request: Request, settings: Settings
) -> CountTable:
    counties = selection.counties
    rows = pd.DataFrame({"area": counties.codes, "name": area_names(request, counties)})
    source = (
        f"US Census Bureau, names and FIPS codes of the {settings.region.area_plural} "
        "in the base population."
    )
    return CountTable("areas", rows, Provenance(counties.sources), source=source)


def _geography_table(
    selection: SourceSelection, settings: Settings, restated: list[CountTable]
) -> CountTable:
    """Return each county's state, if that is not the region, and when it was redrawn.

    Counties that were pooled are known only from the tables that were `restated`.
    """
    codes = selection.counties.codes
    changes = list(selection.changes)
    for table in restated:
        changes += table.provenance.changes
    redrawn = last_redrawn(changes, settings.base_year)
    years = np.array([redrawn.get(code, np.nan) for code in codes], float)
    states = np.array([code[:2] for code in codes])
    states = np.where(states == settings.region.code, np.nan, states.astype(float))
    rows = tidy_rows({"area": codes}, state=states, redrawn=years)
    source = "US Census Bureau, FIPS codes and changes to counties."
    return CountTable("geography", rows, Provenance(), source=source)


def _uses(tables: list[CountTable]) -> Mapping[Source, list[str]]:
    """Return the names of the tables that each file went into."""
    uses = defaultdict(list)
    for table in tables:
        for source in table.provenance.sources:
            uses[source].append(table.name)
    return dict(uses)
