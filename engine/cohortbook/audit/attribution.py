"""Dividing a difference among the components whose inputs changed.

Each component's changes are made alone to the old vintage, which is then projected again. What those effects leave
unexplained is their interaction.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.errors import InputError
from cohortbook.projection.run import run
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.settings import COMPONENTS, AreaException, Settings
from cohortbook.vintage.validation.rules import find_faults
from cohortbook.vintage.vintage import Vintage

# The tables and top-level settings of each component. Any other has no bearing on the population.
PARTS = {
    "fertility": ("fertility", "births", "births_by_sex", "national_fertility"),
    "mortality": (
        "mortality",
        "deaths",
        "survival",
        "death_rates",
        "cohort_deaths",
        "national_mortality",
    ),
    "migration": (
        *("migration", "migration_flows", "net_migration", "migration_rates"),
        *("migrants_by_age", "migration_by_age", "national_migration"),
    ),
    "group_quarters": ("group_quarters", "students", "hold_group_quarters_apart"),
    "base": ("population", "totals"),
    "method": ("control", "order", "open_age"),
}
INTERACTION, SOFTWARE = "interaction", "software"


def comparable(old: Vintage, new: Vintage) -> bool:
    """Whether one vintage's tables can stand in the other."""
    frames = [
        (v.areas.codes, v.settings.base_year, v.settings.step, v.settings.series[0])
        for v in (old, new)
    ]
    return frames[0] == frames[1]


def attribute(
    old: Vintage,
    new: Vintage,
    tables: Collection[str],
    year: int,
    published: pd.DataFrame,
) -> pd.DataFrame:
    """Persons in a year, by area and cause. `published` has the `old` and `new` populations, which they reconcile."""
    changed = [
        part
        for part in PARTS
        if _settings_differ(old, new, part) or set(PARTS[part]) & set(tables)
    ]
    start, end = (_population(vintage, year) for vintage in (old, new))
    effects = (
        {label: hybrid - start for label, hybrid in _alone(old, new, changed, year)}
        if len(changed) > 1
        else {}
    )
    causes = pd.DataFrame(
        effects or dict.fromkeys(changed[:1] if len(changed) == 1 else (), end - start),
        start.index,
    )
    rest = {
        INTERACTION: end - start - causes.sum(axis=1),
        SOFTWARE: published["new"] - published["old"] - (end - start),
    }
    return causes.assign(
        **{label: persons for label, persons in rest.items() if persons.any()}
    ).astype(int)


def _alone(
    old: Vintage, new: Vintage, changed: list[str], year: int
) -> Iterator[tuple[str, "pd.Series[int]"]]:
    """Changes that are valid only together, such as group quarters and their totals, are made together."""
    inseparable = []
    for part in changed:
        try:
            yield part, _population(_hybrid(old, new, [part]), year)
        except InputError:
            inseparable.append(part)
    if len(inseparable) > 1:
        try:
            yield (
                " and ".join(inseparable),
                _population(_hybrid(old, new, inseparable), year),
            )
        except InputError:
            return


def _population(vintage: Vintage, year: int) -> "pd.Series[int]":
    people = run(vintage).integerized.population[vintage.settings.years.index(year)]
    return pd.Series(people.sum(CELLS), index=list(vintage.areas.codes))


def _settings_differ(old: Vintage, new: Vintage, part: str) -> bool:
    def bearing(settings: Settings) -> list[object]:
        blocks = [
            settings.under(settings.series[0]),
            *(_only(e, [part]) for e in settings.exceptions),
        ]
        names = {"areas", *PARTS[part]}
        dumps = [
            b.model_dump(
                include=names,
                exclude={part: {"note"}},
                exclude_unset=b is not blocks[0],
            )
            for b in blocks
        ]
        return [
            dump
            for dump in dumps
            if any(value for name, value in dump.items() if name != "areas")
            or dump is dumps[0]
        ]

    return bearing(old.settings) != bearing(new.settings)


def _only(exception: AreaException, parts: Collection[str]) -> AreaException:
    blank = {
        name: type(getattr(exception, name))()
        for name in COMPONENTS
        if name not in parts
    }
    return exception.model_copy(update=blank)


def _hybrid(old: Vintage, new: Vintage, parts: list[str]) -> Vintage:
    """The old vintage's main series, with some components of the new one's."""
    names = [name for part in parts for name in PARTS[part]]
    before, after = (
        vintage.settings.under(vintage.settings.series[0]) for vintage in (old, new)
    )
    kept = [component for component in COMPONENTS if component not in parts]
    update = {
        name: getattr(after, name) for name in names if name in Settings.model_fields
    }
    update["exceptions"] = (
        *(_only(e, kept) for e in before.exceptions),
        *(_only(e, parts) for e in after.exceptions),
    )
    update["end_year"] = min(before.end_year, after.end_year)
    update["tables"] = {
        name: entry for name, entry in before.tables.items() if name not in names
    }
    update["tables"] |= {
        name: entry for name, entry in after.tables.items() if name in names
    }
    tables = {name: (new if name in names else old).tables[name] for name in old.tables}
    hybrid = replace(old, settings=before.model_copy(update=update), tables=tables)
    if faults := find_faults(hybrid, Damage()):
        raise InputError(faults)
    return hybrid
