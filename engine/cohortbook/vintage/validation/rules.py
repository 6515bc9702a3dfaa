"""Faults that only show across rows and tables. Any of them stops a run."""

from collections.abc import Iterable, Iterator

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation import age_rules, base_rules
from cohortbook.vintage.validation.count_rules import count_faults
from cohortbook.vintage.validation.later_estimates import later_estimate_faults
from cohortbook.vintage.validation.method_rules import method_faults
from cohortbook.vintage.validation.national_rules import national_faults
from cohortbook.vintage.validation.setting_rules import setting_faults
from cohortbook.vintage.vintage import Vintage


def find_faults(vintage: Vintage, damage: Damage) -> list[Problem]:
    """Apply each rule whose tables are sound, and return the faults.

    A table that fails is added to `damage`, since a missing row upsets every sum.
    """
    faults = list(setting_faults(vintage, damage))
    open_group = age_rules.open_group(vintage, "population")
    open_group_faults = _noted(open_group, "population", damage)
    faults += open_group_faults
    has_groups = vintage.has("population") and not open_group_faults
    tables_by_age = [name for name, kind in TABLES.items() if "age" in kind.keys]
    for name in filter(vintage.has, tables_by_age):
        if has_groups:
            faults += _age_faults(vintage, name, damage)
        else:
            damage.unsound.add(name)
    if damage.spares("fertility", "standard_fertility"):
        table = (
            "standard_fertility" if vintage.has("standard_fertility") else "fertility"
        )
        faults += _noted(age_rules.fertility_gaps(vintage, table), table, damage)
    faults += _within_rows(vintage)
    faults += count_faults(vintage, damage)
    faults += later_estimate_faults(vintage, damage)
    faults += national_faults(vintage, damage)
    if has_groups:
        faults += method_faults(vintage, damage)
    if damage.spares("areas", "base_year"):
        faults += _base_faults(vintage, damage)
    return faults


def _noted(found: Iterable[Problem], table: str, damage: Damage) -> list[Problem]:
    """Return a table's faults, and mark it as unsound if there are any."""
    faults = list(found)
    if faults:
        damage.unsound.add(table)
    return faults


def _age_faults(vintage: Vintage, table: str, damage: Damage) -> list[Problem]:
    """Return the ages that a table cannot have, or failing any, those that it lacks."""
    faults = _noted(age_rules.age_faults(vintage, table), table, damage)
    if faults or table in damage.incomplete:
        return faults
    return _noted(age_rules.missing_rows(vintage, table), table, damage)


def _base_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find what the base year lacks, and which of its figures do not add up."""
    if damage.spares("population", "totals"):
        yield from _noted(base_rules.missing_population(vintage), "population", damage)
    if damage.spares("population", "totals"):
        if damage.spares("group_quarters", "hold_group_quarters_apart"):
            missing = base_rules.missing_group_quarters(vintage)
            yield from _noted(missing, "group_quarters", damage)
        for table in filter(damage.spares, ("population", "group_quarters")):
            yield from base_rules.wrong_sums(vintage, table)
    if "population" not in damage.incomplete:
        yield from base_rules.beyond_population(vintage)
        yield from base_rules.students_of_region(vintage)


def _within_rows(vintage: Vintage) -> Iterator[Problem]:
    """Find rows whose own cells contradict each other."""
    for table, part, whole in (
        ("totals", "group_quarters", "population"),
        ("cohort_deaths", "deaths", "cohort"),
    ):
        rows = vintage.tables[table]
        too_large = rows[rows[part] > rows[whole]]
        for row in too_large.head(MOST_PROBLEMS).to_dict("records"):
            message = (
                f"{row[part]:,.0f} is more than the {whole} of {row[whole]:,.0f}. "
                "Correct one of them."
            )
            yield vintage.problem(table, message, row["row"], part)
    rows = vintage.tables["cohort_deaths"]
    other_length = rows[rows["end"] - rows["start"] != STEP]
    if len(other_length):
        message = f"the period must be {STEP} years long. Regroup it."
        yield vintage.problem_at("cohort_deaths", message, other_length, "period")
