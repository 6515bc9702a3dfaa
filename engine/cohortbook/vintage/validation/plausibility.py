"""Figures that contradict nothing, but that are more likely a slip of the unit or the keyboard than true."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage

HIGHEST_TFR = 7.0
LARGEST_OVERRIDE = 0.5
PRIME_AGES = ("20-24", "25-29", "30-34", "35-39")
# Any population moves more than this many, so no number below it is doubted.
FEWEST_MIGRANTS = 1000


def implausible(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    if damage.spares("areas", "fertility"):
        yield from _fertility(vintage)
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


def _fertility(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["fertility"]
    if len(rows) and (
        absent := [age for age in PRIME_AGES if age not in vintage.mother_groups]
    ):
        yield vintage.problem(
            "fertility",
            f"there are no rates at {absent[0]}, so nobody that age gives birth. Add them.",
        )
    sums = rows.groupby(["area", "period"], as_index=False).agg(
        asfr=("asfr", "sum"), row=("row", "min")
    )
    for row in (
        sums[STEP * sums["asfr"] > HIGHEST_TFR].head(MOST_PROBLEMS).to_dict("records")
    ):
        message = (
            f"the rates of {vintage.areas.name(row['area'])} for {row['period']} come to {STEP * row['asfr']:.1f} "
            f"children per woman. Give births per woman in one year, not in {STEP}."
        )
        yield vintage.problem("fertility", message, row["row"], "asfr")


def _migration(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.past("net_migration")
    area = places_in(vintage.areas.codes, rows["area"])
    people = np.fmax(
        *(
            vintage.total_at("population", area, rows[date].to_numpy(float))
            for date in ("start", "end")
        )
    )
    odd = rows.assign(people=people)[
        rows["net_migrants"].abs() > np.fmax(people, FEWEST_MIGRANTS)
    ]
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"{row['net_migrants']:,.0f} for {row['period']} is more than the whole population of "
            f"{vintage.areas.name(row['area'])}, {row['people']:,.0f}. Check it against its source."
        )
        yield vintage.problem("net_migration", message, row["row"], "net_migrants")


def _overrides(vintage: Vintage) -> Iterator[Problem]:
    for n, exception in enumerate(vintage.settings.exceptions):
        for period, rate in exception.migration.overrides.items():
            if abs(rate) >= LARGEST_OVERRIDE:
                message = f"{rate:g} for {period} means {rate:.0%} of the population. For {rate:g}%, write {rate / 100:g}."
                yield vintage.lines.problem(
                    ("exceptions", n, "migration", "overrides"), message
                )


def _split_numbers(
    vintage: Vintage, table: str, whole: str, part: str
) -> Iterator[Problem]:
    """An unquoted 1,500 fills an optional column that was meant to stay blank. Then every such row has that shape."""
    rows = vintage.tables[table].dropna(subset=part)
    small = rows[whole].abs().between(1, 999) & rows[part].between(0, 999)
    if len(rows) and small.all() and (rows[part] >= 100).any():
        row = rows[rows[part] >= 100].sort_values("row").iloc[0]
        message = (
            f"{row[whole]:.0f} and {row[part]:.0f} may be one number, split at its comma. If so, put it in quotes, "
            f'like "{row[whole]:.0f},{row[part]:.0f}".'
        )
        yield vintage.problem(table, message, int(row["row"]), whole)


def unlisted_tables(vintage: Vintage) -> Iterator[Problem]:
    """Files with rows that vintage.yml does not name. Flows are often kept beside residuals on purpose."""
    settings = vintage.settings
    spare = {"migration_flows"} if "net_migration" in settings.tables else set()
    for name in TABLES:
        path = vintage.folder / f"{name}.csv"
        if (
            name in settings.tables
            or name in spare
            or TABLES[name].first_format > settings.format_version
            or (TABLES[name].required and not settings.derives)
            or path.name in settings.files
            or path.is_symlink()
        ):
            continue
        if path.is_file() and path.stat().st_size > len(
            ",".join(TABLES[name].columns)
        ) + len("\ufeff\r\n\r\n".encode()):
            message = f'the file is not used, since "{name}" is not under "tables" in vintage.yml. List it, or remove it.'
            yield replace(Problem(path.name, message), severity="doubt")
