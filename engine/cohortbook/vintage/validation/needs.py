"""The tables that the chosen settings need, and what to do where one is lacking."""

from collections.abc import Iterator
from dataclasses import dataclass

from cohortbook.errors import Problem, quoted, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import STEP, youngest
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage
from cohortbook.words import listed

HOUSEHOLD_TABLES = ("headship", "household_types", "household_shares")
# A component, a setting, the value that needs a table, the table, and what else to set.
_CHOICES = (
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


@dataclass(frozen=True)
class _Need:
    """The setting at `place` needs a `table`. `otherwise` says how to do without."""

    place: Place
    cause: str
    table: str
    otherwise: str


def unmet_needs(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the tables that are lacking. Each is asked for by the first to need it."""
    asked = set()
    for name in vintage.settings.series:
        series = vintage.under(name)
        for need in (*_method_needs(series), *_household_needs(series)):
            table = need.table
            if table not in asked and damage.spares(table) and _lacks(vintage, table):
                asked.add(table)
                yield vintage.lines.problem(need.place, _message(vintage, need))
        if damage.spares("migrants_by_age", "migration_by_age"):
            yield from _observed_periods(series)
    if damage.spares("fertility", "national_fertility"):
        yield from _national_mothers(vintage)
    yield from _compared_series(vintage)


def lacking_outlooks(vintage: Vintage) -> Iterator[Problem]:
    """Say why no national rates could be derived for `trend: outlook` to follow."""
    settings = vintage.settings
    for component in ("fertility", "mortality"):
        if vintage.has(f"national_{component}") or not vintage.chooses(
            component, "trend", "outlook"
        ):
            continue
        needed = f'rows up to {settings.base_year} in "standard_{component}"'
        if not _lacks(vintage, f"standard_{component}"):
            needed = (
                f'a "tfr" in "national_outlook", from an edition of the publisher '
                f"{quoted(settings.outlook.publisher)} made by {settings.last_edition}"
            )
        message = (
            f'"trend: outlook" needs {needed}. Add that, or set "trend: constant".'
        )
        setting = (component, "trend")
        yield vintage.lines.problem(
            _written_anywhere(vintage, setting) or setting, message
        )


def lacking_standards(vintage: Vintage) -> Iterator[Problem]:
    """Say why a vintage has no fertility rates even once its rates are derived."""
    if vintage.has("fertility"):
        return
    standards = ("standard_fertility", "standard_mortality")
    lacking = [f'"{table}"' for table in standards if _lacks(vintage, table)]
    message = (
        f"fertility rates cannot be derived without rows up to "
        f"{vintage.settings.base_year} in {listed(lacking)}. "
        'Add those, or the table "fertility".'
    )
    yield vintage.lines.problem(("tables",), message)


def _lacks(vintage: Vintage, table: str) -> bool:
    if TABLES[table].looks_ahead:
        return not vintage.has(table)
    return vintage.past(table).empty


def _message(vintage: Vintage, need: _Need) -> str:
    settings = vintage.settings
    kind = TABLES[need.table]
    cause = need.cause
    if need.place[0] != "tables" and not _written_anywhere(vintage, need.place):
        cause += f" (a default of method {settings.method})"
    if need.table in settings.tables:
        remedy = "Add rows"
    else:
        remedy = 'Add it under "tables", with rows'
    remedy += f" of {','.join(kind.columns)}"
    if not kind.looks_ahead:
        remedy += f" up to {settings.base_year}"
    return f'{cause} needs the table "{need.table}". {remedy}, or {need.otherwise}.'


def _written_anywhere(vintage: Vintage, setting: Place) -> Place | None:
    """Return where vintage.yml first gives a setting, in any block."""
    places = vintage.lines.by_place
    return next((place for place in places if place[-len(setting) :] == setting), None)


def _method_needs(vintage: Vintage) -> Iterator[_Need]:
    for component, setting, value, table, other in _CHOICES:
        if (vintage.choice(component, setting) == value).any():
            cause = f'"{setting}: {value}"'
            yield _Need((component, setting), cause, table, f"set {other}")

    if vintage.settings.step != STEP:
        cause = f'"step: {vintage.settings.step}"'
        yield _Need(("step",), cause, "national_mortality", f'set "step: {STEP}"')

    open_age = youngest(vintage.groups[-1])
    if open_age < youngest(vintage.ages[-1]):
        cause = f"splitting {vintage.groups[-1]} up to {vintage.ages[-1]}"
        otherwise = f'set "open_age: {open_age}"'
        yield _Need(("open_age",), cause, "national_mortality", otherwise)

    fitted = vintage.choice("mortality", "lead") == "fit"
    national = vintage.choice("mortality", "survival") == "national"
    if (fitted & national).any():
        otherwise = 'set a number of years, like "lead: 0"'
        yield _Need(("mortality", "lead"), '"lead: fit"', "deaths", otherwise)

    place = ("migration", "international")
    if any(factor is not None for factor in vintage.choice(*place)):
        cause = "splitting off international migration"
        yield _Need(place, cause, "national_migration", 'set "international: null"')


def _household_needs(vintage: Vintage) -> Iterator[_Need]:
    """One household table calls for the others. Group quarters can give the shares."""
    given = [table for table in HOUSEHOLD_TABLES if vintage.has(table)]
    if not given:
        return
    otherwise = f"remove {some(given)}"
    for table in HOUSEHOLD_TABLES:
        if not (table == "household_shares" and vintage.has("group_quarters")):
            yield _Need(("tables", given[0]), "projecting households", table, otherwise)


def _observed_periods(vintage: Vintage) -> Iterator[Problem]:
    """Find the periods in `migration.observed` that have no migration by age."""
    known = {
        *vintage.past("migrants_by_age")["period"],
        *vintage.past("migration_by_age")["period"],
    }
    chosen = set().union(*vintage.choice("migration", "observed"))
    for period in sorted(chosen - known):
        remedy = f"Add them, or use {some(sorted(known))}" if known else "Add them"
        message = (
            "neither migration_by_age nor migrants_by_age has past rows for "
            f"{period}. {remedy}."
        )
        setting = ("migration", "observed")
        place = _written_anywhere(vintage, setting) or setting
        yield vintage.lines.problem(place, message)


def _compared_series(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["series_comparison"]
    known = vintage.settings.series
    for name, own in rows[~rows["scenario"].isin(known)].groupby("scenario"):
        message = (
            f'there is no scenario called "{name!s}". '
            f"Use {some(known)}, or remove its rows."
        )
        yield vintage.problem_at("series_comparison", message, own, "scenario")


def _national_mothers(vintage: Vintage) -> Iterator[Problem]:
    national = vintage.ages_in("national_fertility")
    lacking = [age for age in vintage.mother_groups if age not in national]
    if national and lacking:
        message = (
            f"there are no rows for {some(lacking)}, which the fertility table has. "
            "Add them."
        )
        yield vintage.problem("national_fertility", message, column="age")
