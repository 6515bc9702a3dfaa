"""Building a vintage from files that have been read."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from cohortbook.agencies.recognise import Collection, Source
from cohortbook.api import project
from cohortbook.building.base_tables import counted, group_quarters
from cohortbook.building.draft import Part
from cohortbook.building.evidence import Evidence, gather
from cohortbook.building.fertility import fertility
from cohortbook.building.folder import staged, write_settings, write_tables
from cohortbook.building.library import Library
from cohortbook.building.limits import limited_paths
from cohortbook.building.migration import migration
from cohortbook.building.mortality import Mortality, mortality
from cohortbook.building.request import Request
from cohortbook.building.wording import sentences, span
from cohortbook.inputs.settings import FORMAT_VERSION


@dataclass(frozen=True)
class Report:
    """What `new` tells its user."""

    title: str
    population: int
    used: list[tuple[str, list[str]]]  # each file, and the tables that it went into
    passed_over: list[tuple[str, str]]  # each file, and why
    estimated: list[str]  # the tables that are not wholly observed


def build(folder: Path, request: Request, files: Collection) -> Report:
    """Write the vintage. It is projected once on the way, so one that cannot be is never left behind."""
    library = Library(files.sources, request)
    evidence = gather(library, request)
    deaths = Mortality(evidence)
    parts = [
        counted(evidence),
        group_quarters(evidence),
        fertility(evidence),
        mortality(evidence, deaths),
        migration(evidence, deaths),
    ]
    title = f"{evidence.region.name}, {span(request.base_year, request.end_year)}"
    heading = f"{title}, built by `cohortbook new` from public files."
    with staged(folder) as stage:
        for part in parts:
            write_tables(stage, part)
        write_settings(stage, heading, _top_level(evidence), parts)
        parts.append(limited_paths(evidence, project(stage).migration_rates()))
        write_tables(stage, parts[-1])
        write_settings(stage, heading, _top_level(evidence), parts)
    return _report(title, evidence, parts, files)


def _top_level(evidence: Evidence) -> dict[str, object]:
    request, region = evidence.request, evidence.region
    note = sentences(
        "These projections were computed from the public files that each table names. They are not the work of the "
        "agencies that published those files.",
        f"Births and deaths by age may date from as late as {request.last_vital_year}."
        if request.last_vital_year > request.base_year
        else f"They use no figure for a date after {request.base_year}, though some figures were published later.",
    )
    return {
        "format_version": FORMAT_VERSION,
        "base_year": request.base_year,
        "end_year": request.end_year,
        "method": request.method,
        "control": "region" if len(region.area_codes) > 1 and not request.counties else "none",
        "hold_group_quarters_apart": evidence.quarters.known,
        "region": {name: getattr(region, name) for name in ("code", "name", "noun", "area_noun", "area_plural")},
        "publication": {"note": note},
    }


def _report(title: str, evidence: Evidence, parts: list[Part], files: Collection) -> Report:
    tables = [table for part in parts for table in part.tables]
    uses: dict[Source, list[str]] = defaultdict(list)
    for table in tables:
        for source in table.made_from:
            uses[source].append(table.name + " (switched off)" * bool(table.held_back))
    library = evidence.picker.library
    unused = [(source.name, library.why_unused(source, uses)) for source in files.sources if source not in uses]
    return Report(
        title,
        int(evidence.counties.population[evidence.counties.chosen].sum()),
        [(source.name, names) for source, names in uses.items()],
        sorted([*unused, *files.passed_over]),
        [table.name for table in tables if table.estimated and not table.held_back],
    )
