"""Empty templates, for data of the user's own from any country."""

from collections.abc import Mapping
from pathlib import Path

from cohortbook.building.folder import staged, write_text
from cohortbook.building.settings_text import block, comment, commented_out, described
from cohortbook.sources.states import State
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.schema.methods import PRESETS
from cohortbook.vintage.schema.settings import FORMAT_VERSION
from cohortbook.vintage.schema.tables import TABLES

# With the required tables, these are the fewest that make a projection by each method.
STARTING_TABLES = {
    "ohio": ("death_rates", "net_migration"),
    "scripps": (
        "births_by_sex",
        "death_rates",
        "migrants_by_age",
        "national_mortality",
    ),
    "lancaster": (
        "deaths",
        "migrants_by_age",
        "national_fertility",
        "national_mortality",
        "national_migration",
    ),
}
_OHIO = {
    "hold_group_quarters_apart": True,
    "group_quarters": {"growth": 0.0},
    "fertility": {"trend": "constant", "male_share": 0.512},
    "mortality": {"survival": "life_table", "scale_to_deaths": True},
    "migration": {"path": "cycle", "floor": True, "ceiling": True},
}
_INTRODUCTION = (
    "A blank vintage. Name the region, fill in each table that is switched on below, and replace its source. "
    "`cohortbook check` on this folder says what is still missing. Write sexes as male and female, ages as 0-4, 5-9 "
    "and so on up to an open group like 85+, and periods as 2015-2020."
)


def write_blank(
    folder: Path, base_year: int, end_year: int, method: str, state: State | None
) -> None:
    region = {
        "code": "total",
        "name": "My Region",
        "noun": "region",
        "area_noun": "area",
        "area_plural": "areas",
    }
    chosen: Mapping[str, object] = PRESETS.get(method) or _OHIO
    blocks = {
        name: value for name, value in chosen.items() if isinstance(value, Mapping)
    }
    settings = {
        "format_version": FORMAT_VERSION,
        "base_year": base_year,
        "end_year": end_year,
        "method": method,
        "control": "none",
        **{name: value for name, value in chosen.items() if name not in blocks},
        "region": {"code": state.code, "name": state.name} if state else region,
        **blocks,
    }
    lines = [*comment(_INTRODUCTION), "", *described(settings), ""]
    starting = STARTING_TABLES.get(method, STARTING_TABLES["ohio"])
    lines += [*comment("To use another table, uncomment its entry."), "tables:"]
    with staged(folder) as stage:
        for name, kind in TABLES.items():
            entry = list(block({name: {"source": "Source not yet stated."}}, 2))
            lines += comment(f"{kind.title}. {kind.about}", 2)
            lines += (
                entry if kind.required or name in starting else commented_out(entry, 2)
            )
            write_text(stage / f"{name}.csv", [",".join(kind.columns)])
        write_text(stage / FILE, lines)
