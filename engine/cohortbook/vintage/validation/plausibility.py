"""Doubts about what contradicts nothing, but is more likely a slip than true."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.tables import TABLES, TableKind
from cohortbook.vintage.vintage import Vintage

HIGHEST_TFR = 7.0
LARGEST_OVERRIDE = 0.5
PRIME_AGES = ("20-24", "25-29", "30-34", "35-39")
# Any population moves more than this many, so no number below it is doubted.
FEWEST_MIGRANTS = 1000
# Where at most this share of codes are not numbers, they are taken for slips.
ODD_CODES = 0.1
_GARBLED = re.compile(
    r"[ÃÂ][\x80-\xbf]|[\xa1-\xff]{4}"  # UTF-8 or another script, read as Windows-1252
    r"|[\ufffd\u0192\u2022\xf7]"  # a lost letter
    r"|[a-z][?¤¢£¡\u201a\u2013\u2014\u2021\u017d][a-z]"  # a Mac or DOS letter
)


def odd_areas(vintage: Vintage) -> Iterator[Problem]:
    """Find garbled names, and the odd code that is not a number."""
    rows = vintage.tables["areas"]
    for row in rows.dropna().to_dict("records"):
        if _GARBLED.search(row["name"]):
            message = (
                f'"{row["name"]}" looks garbled by a change of encoding. '
                "Type it again, and save the file as UTF-8."
            )
            yield vintage.problem("areas", message, row["row"], "name")
    parts = rows[rows["area"] != vintage.settings.region.code].to_dict("records")
    odd = [row for row in parts if not row["area"].isdecimal()]
    if len(odd) > ODD_CODES * len(parts):
        return
    for row in odd:
        message = f'"{row["area"]}" is not a number, as the other codes are. Check it.'
        yield vintage.problem("areas", message, row["row"], "area")


def implausible(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find rates and counts that seem to be in the wrong unit, or mistyped."""
    if damage.spares("areas", "fertility", "standard_fertility"):
        yield from _prime_ages(vintage)
    for table in ("fertility", "standard_fertility", "fertility_outlook"):
        if vintage.has(table) and damage.spares("areas", table):
            yield from _total_fertility(vintage, table)
    if damage.spares("areas", "base_year", "population", "totals", "net_migration"):
        yield from _migration(vintage)
    if damage.spares("exceptions"):
        yield from _overrides(vintage)
    for table, whole, part in (
        ("net_migration", "net_migrants", "nonrecurring"),
        ("totals", "population", "group_quarters"),
    ):
        if damage.spares(table):
            yield from _split_numbers(vintage, table, whole, part)


def _prime_ages(vintage: Vintage) -> Iterator[Problem]:
    absent = [age for age in PRIME_AGES if age not in vintage.mother_groups]
    if vintage.mother_groups and absent:
        table = "fertility" if vintage.has("fertility") else "standard_fertility"
        message = (
            f"there are no rates at {absent[0]}, so nobody that age gives birth. "
            "Add them."
        )
        yield vintage.problem(table, message)


def _total_fertility(vintage: Vintage, table: str) -> Iterator[Problem]:
    keys = [key for key in TABLES[table].keys if key != "age"]
    schedules = vintage.tables[table].groupby(keys, as_index=False)
    sums = schedules.agg(asfr=("asfr", "sum"), row=("row", "min"))
    too_high = sums[STEP * sums["asfr"] > HIGHEST_TFR]
    for row in too_high.head(MOST_PROBLEMS).to_dict("records"):
        if "area" in row:
            whose = f"of {vintage.areas.name(row['area'])} for {row['period']}"
        else:
            whose = f"for {row['year']}"
        message = (
            f"the rates {whose} come to {STEP * row['asfr']:.1f} children per woman. "
            f"Give births per woman in one year, not in {STEP}."
        )
        yield vintage.problem(table, message, row["row"], "asfr")


def _migration(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.past("net_migration")
    area = places_in(vintage.areas.codes, rows["area"])
    at_start = vintage.total_at("population", area, rows["start"].to_numpy(float))
    at_end = vintage.total_at("population", area, rows["end"].to_numpy(float))
    rows = rows.assign(people=np.fmax(at_start, at_end))
    odd = rows[rows["net_migrants"].abs() > np.fmax(rows["people"], FEWEST_MIGRANTS)]
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"{row['net_migrants']:,.0f} for {row['period']} is more than the whole "
            f"population of {vintage.areas.name(row['area'])}, {row['people']:,.0f}. "
            "Check it against its source."
        )
        yield vintage.problem("net_migration", message, row["row"], "net_migrants")


def _overrides(vintage: Vintage) -> Iterator[Problem]:
    for n, exception in enumerate(vintage.settings.exceptions):
        place = ("exceptions", n, "migration", "overrides")
        for period, rate in exception.migration.overrides.items():
            if abs(rate) >= LARGEST_OVERRIDE:
                message = (
                    f"{rate:g} for {period} means {rate:.0%} of the population. "
                    f"For {rate:g}%, write {rate / 100:g}."
                )
                yield vintage.lines.problem(place, message)


def _split_numbers(
    vintage: Vintage, table: str, whole: str, part: str
) -> Iterator[Problem]:
    """Find an unquoted 1,500 that spills into an optional column meant to stay blank.

    Every row with a figure in that column then has two small numbers.
    """
    rows = vintage.tables[table].dropna(subset=part)
    small = rows[whole].abs().between(1, 999) & rows[part].between(0, 999)
    three_digits = rows[rows[part] >= 100]
    if small.all() and len(three_digits):
        row = three_digits.sort_values("row").iloc[0]
        message = (
            f"{row[whole]:.0f} and {row[part]:.0f} may be one number, split at its "
            f'comma. If so, put it in quotes, like "{row[whole]:.0f},{row[part]:.0f}".'
        )
        yield vintage.problem(table, message, int(row["row"]), whole)


def unlisted_tables(vintage: Vintage) -> Iterator[Problem]:
    """Doubt each file that has a table's name and rows, but that no entry lists."""
    settings = vintage.settings
    for name, kind in TABLES.items():
        path = vintage.folder / f"{name}.csv"
        if name in settings.tables or path.name in settings.files:
            continue
        # A table that is required is reported as an error.
        is_needed = settings.requires(name)
        # Flows are often kept beside residuals on purpose.
        is_spare = name == "migration_flows" and "net_migration" in settings.tables
        is_unknown = kind.first_format > settings.format_version
        if _has_rows(path, kind) and not (is_needed or is_spare or is_unknown):
            message = (
                f'the file is not used, since "{name}" is not under "tables" in '
                f"{vintage.lines.file_of(('tables',))}. List it, or remove it."
            )
            yield Problem(path.name, message, severity="doubt")


def _has_rows(path: Path, kind: TableKind) -> bool:
    """Tell whether a file is longer than an empty template can be."""
    template = f"\ufeff{','.join(kind.columns)}\r\n\r\n".encode()
    is_file = path.is_file() and not path.is_symlink()
    return is_file and path.stat().st_size > len(template)
