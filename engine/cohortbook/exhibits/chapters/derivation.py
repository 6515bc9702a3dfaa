"""The facts under `derived`: how a vintage's rates were derived from its counts.

Each passage has a block of facts, which is empty unless the run did what it describes.
In format 1 they are all empty.
"""

from cohortbook.components.derivation import Derivation
from cohortbook.demography.oldest_ages import OLDEST
from cohortbook.exhibits import credits, foresight
from cohortbook.exhibits.chapters import fitted_rates, past_counts, past_migration
from cohortbook.exhibits.chapters.coverage import (
    PATTERN_TABLES,
    derived_for,
    given_for,
    has_modeled_pattern,
)
from cohortbook.exhibits.numbers import COUNT, exact
from cohortbook.exhibits.view import Facts, View, span_of
from cohortbook.vintage.schema.labels import STEP, ages_like, youngest
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.words import year_range

MAKERS = {
    "tbl-past-fertility-fit": fitted_rates.fertility_table,
    "tbl-past-mortality-fit": fitted_rates.mortality_table,
    "tbl-past-nonrecurring": past_migration.nonrecurring_table,
    "tbl-past-international": past_migration.international_table,
}
# The tables that take the place of each passage's derived rates.
_OWN_TABLES = {
    "fertility": ("fertility",),
    "mortality": ("death_rates",),
    "residuals": ("net_migration", "migration_rates"),
    "pattern": PATTERN_TABLES,
}
_VITAL_RATES = ("fertility", "mortality")
_PASSAGES = (
    "totals",
    "ages",
    "fertility",
    "mortality",
    "residuals",
    "nonrecurring",
    "pattern",
    "spread",
    "international",
)


def facts(view: View) -> Facts:
    vintage = view.vintage
    derives = view.settings.derives
    passages: dict[str, Facts] = {name: {} for name in _PASSAGES}
    if vintage.derivation:
        passages |= _passages(view, vintage.derivation)
    own = {
        name: view.areas(given_for(view, *tables) & derives)
        for name, tables in _OWN_TABLES.items()
    }
    derived = [name for name in TABLES if credits.is_derived(vintage, name)]
    wants_group_quarters = derives and view.settings.hold_group_quarters_apart
    return {
        **passages,
        "from_counts": derives,
        "tables": [TABLES[name].title.lower() for name in derived],
        "own": own,
        "national": {
            name.removeprefix("national_"): _national(view, name)
            for name in foresight.NATIONAL_TABLES
        },
        "fallbacks": _fallbacks(view),
        "foresight": foresight.facts(view.run) if derives else {},
        "lacks_group_quarters": wants_group_quarters
        and view.years[0] not in set(vintage.tables["group_quarters"]["year"]),
        "group_quarters_constant": not view.run.assumptions.growth.rate.any(),
        "births_by_sex": _births_by_sex_span(view) if derives else "",
    }


def _passages(view: View, derivation: Derivation) -> dict[str, Facts]:
    passages = {
        "fertility": fitted_rates.fertility_facts(view),
        "mortality": fitted_rates.mortality_facts(view),
        "residuals": past_migration.residual_facts(view, derivation),
        "nonrecurring": past_migration.nonrecurring_facts(view),
        "pattern": past_migration.pattern_facts(view, derivation),
        "spread": past_migration.spread_facts(view, derivation),
        "international": past_migration.international_facts(view, derivation),
    }
    if any(passages.values()) or "totals" in view.vintage.derived:
        passages["totals"] = past_counts.totals_facts(view, derivation.past)
    if passages["fertility"] or passages["mortality"] or passages["pattern"]:
        by_year = any(passages[name].get("recent") for name in _VITAL_RATES)
        ages = past_counts.ages_facts(view, derivation.past)
        passages["ages"] = {**ages, "single_years": by_year}
    return passages


def _national(view: View, table: str) -> Facts:
    """How a national table was joined from observed and projected rates, if it was."""
    outlook = view.vintage.outlooks.get(table)
    if outlook is None or table not in foresight.national_tables(view.run):
        return {}
    years = outlook.rows["year"]
    projected = years[years > (outlook.last_observed or 0)]
    first = int(projected.min()) if len(projected) else None
    return {
        "last_observed": outlook.last_observed,
        "first_projected": first,
        "made": outlook.made,
        "later": table in foresight.later_editions(view.run),
        "starts_late": bool(first and first > view.years[0] - STEP),
        "grouped_to": _open_age_of_groups(view)
        if table.endswith("mortality")
        else None,
        "oldest": OLDEST,
    }


def _open_age_of_groups(view: View) -> int | None:
    """The open age of national death rates that come in age groups, if any do."""
    for name in ("standard_mortality", "mortality_outlook"):
        rows = view.vintage.tables[name]
        if len(rows) and (ages := ages_like(rows["age"]))[0] != "0":
            return youngest(ages[-1])
    return None


def _fallbacks(view: View) -> Facts:
    """The settings that fell back for lack of counts, by the fallback's name."""
    base_year = view.years[0]
    found: Facts = {}
    for fallback in view.vintage.fallbacks:
        values = {
            name: exact(value)
            for name, value in fallback.settings.items()
            if isinstance(value, float)
        }
        found[fallback.name] = {
            **values,
            "summary": credits.sentence(fallback.summary),
            "period": year_range(base_year - STEP, base_year),
            "has_national_migration": view.vintage.has("national_migration"),
        }
    return found


def _births_by_sex_span(view: View) -> str:
    periods = list(view.vintage.latest("births_by_sex")["period"].unique())
    return span_of(periods) if periods else ""


def area_facts(view: View, area: int) -> Facts:
    """What a profile says of an area's derived rates, and of the guards it meets."""
    code = view.vintage.areas.codes[area]
    fits = {
        "fertility": fitted_rates.fertility_fit(view),
        "mortality": fitted_rates.mortality_fit(view),
    }
    patterns = []
    for component, fit in fits.items():
        if fit and fit.areas[area]:
            source = str(fitted_rates.pattern_sources(view, fit)[area])
            state = fitted_rates.state_noun(view, fit.past)
            patterns.append({"of": component, "source": source, "state": state})
    has_pattern = bool(derived_for(view, *PATTERN_TABLES)[area])
    assumed = view.run.assumptions
    return {
        "patterns": patterns,
        "modeled_migration": has_pattern and has_modeled_pattern(view.vintage),
        "special": COUNT(assumed.patterns.special[area].sum()),
        "unsteady": bool(assumed.fertility.unsteady[area]),
        "booming": bool(assumed.migration.booming[area]),
        "limited": bool((view.logged("rate_limited")["area"] == code).any()),
    }
