"""The tables that the chosen settings need, and what to add or change where one is lacking."""

from collections.abc import Iterator

from cohortbook.errors import Problem, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import STEP, youngest
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage

HOUSEHOLD_TABLES = ("headship", "household_types", "household_shares")
# A setting, the value that needs a table, the table, and a value that does not.
_NEEDS = (
    ("fertility", "trend", "national", "national_fertility", '"trend: constant"'),
    (
        "fertility",
        "male_share",
        "own",
        "births_by_sex",
        'a number, like "male_share: 0.512"',
    ),
    (
        "mortality",
        "survival",
        "national",
        "national_mortality",
        '"survival: life_table"',
    ),
    ("mortality", "trend", "national", "national_mortality", '"trend: constant"'),
)


def unmet_needs(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """A table is asked for once, by the first setting that needs it."""
    asked = set()
    for series in (vintage.under(name) for name in vintage.settings.series):
        for place, cause, table, otherwise in _needs(series):
            rows = (
                vintage.tables[table]
                if TABLES[table].looks_ahead
                else vintage.past(table)
            )
            if rows.empty and damage.spares(table) and table not in asked:
                asked.add(table)
                yield vintage.lines.problem(
                    place, _message(vintage, place, cause, table, otherwise)
                )
        if damage.spares("migrants_by_age", "migration_by_age"):
            yield from _observed_periods(series)
    if damage.spares("fertility", "national_fertility") and vintage.has(
        "national_fertility"
    ):
        yield from _national_mothers(vintage)
    yield from _compared_series(vintage)


def _message(
    vintage: Vintage, place: Place, cause: str, table: str, otherwise: str
) -> str:
    method, written = (
        vintage.settings.method,
        any(at[-len(place) :] == place for at in vintage.lines.by_place),
    )
    whose = (
        "" if written or place[0] == "tables" else f" (a default of method {method})"
    )
    dated = "" if TABLES[table].looks_ahead else f" up to {vintage.settings.base_year}"
    remedy = (
        "Add rows"
        if table in vintage.settings.tables
        else 'Add it under "tables", with rows'
    )
    columns = ",".join(TABLES[table].columns)
    return f'{cause}{whose} needs the table "{table}". {remedy} of {columns}{dated}, or {otherwise}.'


def _needs(vintage: Vintage) -> Iterator[tuple[Place, str, str, str]]:
    settings = vintage.settings
    for component, setting, value, table, other in _NEEDS:
        if (vintage.choice(component, setting) == value).any():
            yield (component, setting), f'"{setting}: {value}"', table, f"set {other}"
    if settings.step != STEP:
        yield (
            ("step",),
            f'"step: {settings.step}"',
            "national_mortality",
            f'set "step: {STEP}"',
        )
    if (open_age := youngest(vintage.groups[-1])) < youngest(vintage.ages[-1]):
        cause = f"splitting {vintage.groups[-1]} up to {vintage.ages[-1]}"
        yield ("open_age",), cause, "national_mortality", f'set "open_age: {open_age}"'
    if (
        (vintage.choice("mortality", "lead") == "fit")
        & (vintage.choice("mortality", "survival") == "national")
    ).any():
        yield (
            ("mortality", "lead"),
            '"lead: fit"',
            "deaths",
            'set a number of years, like "lead: 0"',
        )
    if any(
        factor is not None for factor in vintage.choice("migration", "international")
    ):
        cause = "splitting off international migration"
        yield (
            ("migration", "international"),
            cause,
            "national_migration",
            'set "international: null"',
        )
    if given := [table for table in HOUSEHOLD_TABLES if vintage.has(table)]:
        shares = () if vintage.has("group_quarters") else ("household_shares",)
        for table in ("headship", "household_types", *shares):
            yield (
                ("tables", given[0]),
                "projecting households",
                table,
                f"remove {some(given)}",
            )


def _observed_periods(vintage: Vintage) -> Iterator[Problem]:
    known = {
        *vintage.past("migrants_by_age")["period"],
        *vintage.past("migration_by_age")["period"],
    }
    for period in sorted(set().union(*vintage.choice("migration", "observed")) - known):
        remedy = f"Add them, or use {some(sorted(known))}" if known else "Add them"
        message = f"neither migration_by_age nor migrants_by_age has past rows for {period}. {remedy}."
        place = next(
            (at for at in vintage.lines.by_place if at[-1:] == ("observed",)),
            ("migration", "observed"),
        )
        yield vintage.lines.problem(place, message)


def _compared_series(vintage: Vintage) -> Iterator[Problem]:
    rows, known = vintage.tables["series_comparison"], vintage.settings.series
    for name, row in (
        rows[~rows["scenario"].isin(known)].groupby("scenario")["row"].min().items()
    ):
        message = f'there is no scenario called "{name}". Use {some(known)}, or remove its rows.'
        yield vintage.problem("series_comparison", message, int(row), "scenario")


def _national_mothers(vintage: Vintage) -> Iterator[Problem]:
    if lacking := [
        age
        for age in vintage.mother_groups
        if age not in vintage.ages_in("national_fertility")
    ]:
        message = f"there are no rows for {some(lacking)}, which the fertility table has. Add them."
        yield vintage.problem("national_fertility", message, column="age")
