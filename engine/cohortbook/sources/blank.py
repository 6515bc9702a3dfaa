"""Empty templates, for counts of the user's own from any country."""

from collections.abc import Iterator
from pathlib import Path

from cohortbook.sources.counts.national import shipped_standard
from cohortbook.sources.settings_text import block, comment, commented_out, described
from cohortbook.sources.states import State
from cohortbook.sources.writing import (
    blocks_last,
    method_settings,
    write_lines,
    write_tables,
)
from cohortbook.staging import new_folder
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.schema.tables import TABLES

STARTING_TABLES = ("areas", "population", "births", "deaths")
_UNNAMED_REGION = {
    "code": "total",
    "name": "My Region",
    "noun": "region",
    "area_noun": "area",
    "area_plural": "areas",
}
_HEADING = (
    "A blank vintage. Name the region, fill in the four tables that are listed below, "
    "and state their sources. `population` needs the base year, and {earlier} too; "
    "failing ages for that year, give its `totals`. `births` and `deaths` cover the "
    "years between. Every run derives the rates from those counts, and takes their "
    "shape by age from the standard tables, which hold US rates until you replace "
    "them. `cohortbook check` on this folder says what is still missing. Write sexes "
    "as male and female, ages as 0-4, 5-9 and so on up to an open group like 85+, and "
    "periods as 2015-2020."
)


def write_blank(
    folder: Path, base_year: int, end_year: int, method: str, state: State | None
) -> None:
    """Write vintage.yml, the shipped standard rates, and a header for every other table."""
    settings = method_settings(method, base_year, end_year)
    settings["region"] = (
        {"code": state.code, "name": state.name} if state else _UNNAMED_REGION
    )
    standards = [
        shipped_standard(measure, base_year) for measure in ("fertility", "mortality")
    ]
    standards = [table for table in standards if len(table.rows)]
    templates = [
        name for name in TABLES if name not in {table.name for table in standards}
    ]
    heading = comment(_HEADING.format(earlier=base_year - DECADE))
    with new_folder(folder) as stage:
        if standards:
            write_tables(stage, standards)
        for name in templates:
            write_lines(stage / f"{name}.csv", [",".join(TABLES[name].columns)])
        lines = [*heading, *described(blocks_last(settings)), *_entries(templates)]
        write_lines(stage / FILE, lines)


def _entries(tables: list[str]) -> Iterator[str]:
    yield ""
    yield from comment(
        "To use another table, uncomment its entry. A table of rates takes the place of "
        "the derived one, for the areas that it covers."
    )
    yield "tables:"
    for name in tables:
        entry = list(block({name: {"source": "Source not yet stated."}}, indent=2))
        yield from comment(f"{TABLES[name].title}. {TABLES[name].about}", indent=2)
        yield from entry if name in STARTING_TABLES else commented_out(entry, indent=2)
