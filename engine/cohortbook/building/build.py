"""Building a vintage from files that have been read."""

import tempfile
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cohortbook.building.base_tables import counted, group_quarters
from cohortbook.building.draft import Part
from cohortbook.building.evidence import Evidence, gather
from cohortbook.building.fertility import fertility
from cohortbook.building.folder import staged, write_settings, write_tables
from cohortbook.building.hindsight import hindsight
from cohortbook.building.library import Library
from cohortbook.building.limits import limited_paths
from cohortbook.building.migration import migration
from cohortbook.building.mortality import Mortality, mortality
from cohortbook.building.national_methods import NATIONAL_METHODS
from cohortbook.building.recommended import recommended
from cohortbook.building.request import Request
from cohortbook.building.wording import publication_note, span
from cohortbook.evaluation.results import Projection
from cohortbook.projection.run import Run, run
from cohortbook.sources.readers.recognise import Collection, Source
from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.settings import FORMAT_VERSION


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
    evidence, parts = _derive(request, files)
    with staged(folder) as stage:
        _try_out(stage, evidence, parts)
        _add(stage, evidence, parts, hindsight(evidence, partial(launch, files=files)))
    return _report(_title(evidence), evidence, parts, files)


def launch(request: Request, files: Collection) -> tuple[Run, list[Source]]:
    """The run of a vintage that is not kept, and the files that it used."""
    evidence, parts = _derive(request, files)
    with tempfile.TemporaryDirectory(prefix="cohortbook-") as scratch:
        finished = _try_out(Path(scratch), evidence, parts) or run(load(scratch))
    tables = [table for part in parts for table in part.tables if not table.held_back]
    return finished, list(
        dict.fromkeys(source for table in tables for source in table.made_from)
    )


def _derive(request: Request, files: Collection) -> tuple[Evidence, list[Part]]:
    evidence = gather(Library(files.sources, request), request)
    return evidence, {"ohio": _ohio, "recommended": recommended, **NATIONAL_METHODS}[
        request.method
    ](evidence)


def _try_out(stage: Path, evidence: Evidence, parts: list[Part]) -> Run | None:
    """Write and project the vintage. Nothing is returned if what that showed led to a change in it."""
    for part in parts:
        write_tables(stage, part)
    _add(stage, evidence, parts, Part())
    finished = run(load(stage))
    if evidence.request.method != "ohio":
        return finished
    _add(
        stage,
        evidence,
        parts,
        limited_paths(evidence, Projection(finished).migration_rates()),
    )
    return None if parts[-1].tables else finished


def _add(stage: Path, evidence: Evidence, parts: list[Part], part: Part) -> None:
    parts.append(part)
    write_tables(stage, part)
    heading = f"{_title(evidence)}, built by `cohortbook new` from public files."
    write_settings(stage, heading, _top_level(evidence), parts)


def _title(evidence: Evidence) -> str:
    return f"{evidence.region.name}, {span(evidence.request.base_year, evidence.request.end_year)}"


def _ohio(evidence: Evidence) -> list[Part]:
    deaths = Mortality(evidence)
    return [
        counted(evidence),
        group_quarters(evidence),
        fertility(evidence),
        mortality(evidence, deaths),
        migration(evidence, deaths),
    ]


def _top_level(evidence: Evidence) -> dict[str, object]:
    request, region = evidence.request, evidence.region
    return {
        "format_version": FORMAT_VERSION,
        "base_year": request.base_year,
        "end_year": request.end_year,
        "method": request.method,
        "control": "region"
        if len(region.area_codes) > 1 and not request.counties
        else "none",
        "hold_group_quarters_apart": evidence.quarters.known,
        "region": {
            name: getattr(region, name)
            for name in ("code", "name", "noun", "area_noun", "area_plural")
        },
        "publication": {"note": publication_note(request)},
    }


def _report(
    title: str, evidence: Evidence, parts: list[Part], files: Collection
) -> Report:
    tables = [table for part in parts for table in part.tables]
    uses: dict[Source, list[str]] = defaultdict(list)
    for table in tables:
        for source in table.made_from:
            uses[source].append(table.name + " (switched off)" * bool(table.held_back))
    library = evidence.picker.library
    unused = [
        (source.name, library.why_unused(source, uses))
        for source in files.sources
        if source not in uses
    ]
    return Report(
        title,
        int(evidence.counties.population[evidence.counties.chosen].sum()),
        [(source.name, names) for source, names in uses.items()],
        sorted([*unused, *files.passed_over]),
        [table.name for table in tables if table.estimated and not table.held_back],
    )
