"""Empty templates, for counts of the user's own from any country."""

from collections.abc import Iterator
from pathlib import Path

from cohortbook.sources.counts.national import MEASURES, shipped_standard
from cohortbook.sources.scenarios import with_alternatives
from cohortbook.sources.settings_text import block, comment
from cohortbook.sources.states import State
from cohortbook.sources.writing import (
    blocks_last,
    method_settings,
    write_lines,
    write_tables,
)
from cohortbook.staging import new_folder
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.schema.labels import STEP, period_label
from cohortbook.vintage.schema.tables import TABLES

_STARTING_TABLES = {
    "areas": "The code and name of each area. The region is not listed.",
    "population": (
        "Everyone by age and sex, in {base} and ten or five years before it. Of a "
        "census at any other distance, five years or more, only the totals are used."
    ),
    "births": "Births by residence between those dates, by period or by single year.",
    "deaths": "Deaths, likewise.",
}
_FURTHER_TABLES = {
    "totals": "Earlier totals, for years without ages",
    "group_quarters": "Prisons, colleges and barracks",
    "births_by_age": "Births by the mother's age",
    "deaths_by_age": "Deaths by age and sex",
    "national_outlook": "The nation's projected fertility, mortality and immigration",
    "national_immigration": "The nation's past net immigration",
    "immigrant_ages": "Its shares by age and sex",
}
# The tables of rates that each method reads. Listing them lets a user who has rates
# fill in those files and no others.
_OWN_RATES = {
    "recommended": ("fertility", "death_rates", "net_migration"),
    "ohio": ("fertility", "death_rates", "net_migration"),
    "scripps": (
        "births_by_sex",
        "fertility",
        "death_rates",
        "migrants_by_age",
        "national_mortality",
    ),
    "lancaster": (
        "fertility",
        "migrants_by_age",
        "national_fertility",
        "national_mortality",
        "national_migration",
    ),
}
# Of the tables that only format 2 has, the others follow the US agencies' files.
_TEMPLATES = [
    name
    for name, kind in TABLES.items()
    if kind.first_format == 1 or name in _FURTHER_TABLES
]
_NO_SOURCE = "source: Source not yet stated."
_UNNAMED_REGION = {
    "code": "total",
    "name": "My Region",
    "noun": "region",
    "area_noun": "area",
    "area_plural": "areas",
}
_HEADING = (
    "A blank vintage. Name the region, fill in the first four tables that are listed "
    "at the foot, and state their sources. `cohortbook check` on this folder says what "
    "is still missing. Write sexes as male and female, ages as 0-4, 5-9 and so on up "
    "to an open group like 85+, and periods as {period}.",
    "Every run derives the rates from those counts. Their shape by age comes from "
    "standard_fertility.csv and standard_mortality.csv, which hold US rates. Put your "
    "own country's there, and name their source in provenance.yml.",
    "The settings below are the method's own. docs/settings.md explains each.",
)


def write_blank(
    folder: Path,
    base_year: int,
    end_year: int,
    method: str,
    state: State | None,
    scenarios: bool = False,
) -> None:
    """Write vintage.yml, the shipped standard rates, and headers for other tables."""
    settings = method_settings(method, base_year, end_year)
    settings["region"] = _UNNAMED_REGION
    if state:
        settings["region"] = {"code": state.code, "name": state.name}
    if scenarios:
        settings["scenarios"] = with_alternatives(settings.get("scenarios"))
    how, standards, meanings = _HEADING
    lines = [
        *comment(how.format(period=period_label(base_year - STEP, base_year))),
        "#",
        *comment(standards),
        "#",
        *comment(meanings),
        *block(blocks_last(settings)),
        *_entries(base_year, method),
    ]
    with new_folder(folder) as stage:
        write_tables(stage, [shipped_standard(each, base_year) for each in MEASURES])
        for name in _TEMPLATES:
            write_lines(stage / f"{name}.csv", [",".join(TABLES[name].columns)])
        write_lines(stage / FILE, lines)


def _entries(base_year: int, method: str) -> Iterator[str]:
    """Yield the block `tables`: four to start with, the rates, and some as comments."""
    yield ""
    yield "tables:"
    for name, about in _STARTING_TABLES.items():
        yield from comment(about.format(base=base_year), indent=2)
        yield f"  {name}:"
        yield f"    {_NO_SOURCE}"
    yield ""
    yield "  # Leave these empty, unless you have figures to replace the derived ones."
    for name in _OWN_RATES[method]:
        yield f"  {name}:"
        yield f"    {_NO_SOURCE}"
    yield ""
    yield from comment(
        "The other templates are optional, and are not read until they are listed "
        "here. These are the most useful; docs/tables.md describes them all.",
        indent=2,
    )
    for name, about in _FURTHER_TABLES.items():
        yield f"  # {name}:  # {about}"
        yield f"  #   {_NO_SOURCE}"
