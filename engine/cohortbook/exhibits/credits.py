"""The notes under an exhibit that credit the tables behind it."""

from collections.abc import Iterable, Sequence

from cohortbook.components.derived_sources import INGREDIENTS
from cohortbook.components.derived_vintage import DerivedVintage

_CORRECTED = "Includes the corrections that are listed with the data sources."


def sentence(text: str) -> str:
    """End a text with a full stop, unless it has one."""
    return text if text.rstrip("\"')”’").endswith((".", "?", "!")) else f"{text}."


def is_derived(vintage: DerivedVintage, table: str) -> bool:
    """Whether the run added rows to a table, and did not merely regroup its own."""
    return table in vintage.estimates


def ingredients(vintage: DerivedVintage, table: str) -> list[str]:
    """The other input tables that went into the derived rows of a table."""
    unused = _unused(vintage) | {table}
    return [
        name
        for name in INGREDIENTS[table]
        if vintage.written.has(name) and name not in unused
    ]


def _unused(vintage: DerivedVintage) -> set[str]:
    """The optional input tables that this derivation had no use for."""
    derivation = vintage.derivation
    if derivation is None:
        return set()
    fertility = derivation.fertility.periods.values() if derivation.fertility else ()
    used = {
        "births_by_age": any(fitted.local for fitted in fertility),
        "deaths_by_age": any(fitted.local for fitted in derivation.mortality.periods),
        "migration_flows": derivation.residuals.by_flows.any(),
        "components": vintage.chooses("migration", "path", "damped"),
    }
    return {name for name, is_used in used.items() if not is_used}


def source_notes(vintage: DerivedVintage, tables: Sequence[str]) -> list[str]:
    """Credit some tables, and say if any is estimated, derived or corrected."""
    written = vintage.written.settings.tables
    derived = [name for name in tables if is_derived(vintage, name)]
    given = [name for name in tables if name in written and _has_own(vintage, name)]
    behind = [each for name in derived for each in ingredients(vintage, name)]

    credits = [sentence(written[name].source) for name in given]
    if behind:
        credit = calculated_from(vintage, behind)
        credits.append(f"For derived figures: {credit}" if given else credit)
    estimates = [written[name].estimated for name in given]
    estimates += [vintage.estimates[name] for name in derived]

    notes = [f"Source: {' '.join(dict.fromkeys(credits))}"] if credits else []
    for estimate in dict.fromkeys(map(sentence, filter(None, estimates))):
        notes.append(f"Estimated: {estimate}")
    return [*notes, *correction_note(vintage, [*tables, *behind])]


def _has_own(vintage: DerivedVintage, table: str) -> bool:
    return vintage.written.has(table) or not is_derived(vintage, table)


def calculated_from(vintage: DerivedVintage, tables: Iterable[str]) -> str:
    """A short credit for figures calculated from some input tables.

    A citation opens with its publisher, so each is cut at its first comma. The table of
    sources has them in full.
    """
    entries = vintage.written.settings.tables
    openings = [entries[name].source.partition(", ")[0] for name in tables]
    publishers = dict.fromkeys(opening.rstrip(".") for opening in openings)
    return f"{'; '.join(publishers)}; our calculations."


def correction_note(vintage: DerivedVintage, tables: Sequence[str]) -> list[str]:
    """A note that some of these input tables were corrected, or none."""
    corrected = any(item.table in tables for item in vintage.corrected)
    return [_CORRECTED] if corrected else []
