"""Settings that follow from the counts: what a method falls back on when they are thin.

Only a setting that has its method's value falls back. One that the user chose stays as
it is, and is reported as an error if it cannot be met.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cohortbook.components.derivation import Derivation
from cohortbook.components.migration.immigration import can_share_immigration
from cohortbook.components.observations import Observations
from cohortbook.components.outlook import Outlook
from cohortbook.demography.arrays import CELLS
from cohortbook.demography.standardization import common_level
from cohortbook.errors import InputError
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.schema.methods import method_defaults
from cohortbook.vintage.schema.settings import USUAL_MALE_SHARE, Settings
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Fallback:
    """New values for some settings of one component.

    `name` picks the chapter's passage about it, and `summary` is its line in the log.
    """

    name: str
    summary: str
    component: str
    settings: Mapping[str, object]


def fallbacks(
    vintage: Vintage,
    derivation: Derivation | None,
    outlooks: Mapping[str, Outlook],
    has_international: bool,
) -> list[Fallback]:
    """List the fallbacks that this vintage's counts call for."""
    found = list(_for_lack_of_tables(vintage, has_international))
    found += _for_lack_of_national_figures(vintage, outlooks)
    if derivation:
        found += _for_mortality(vintage, derivation, outlooks)
        found += _for_lack_of_normal_years(vintage, derivation)
        found += _for_modeled_ages(vintage, derivation)
    return [each for each in found if _has_defaults(vintage.settings, each)]


def with_fallbacks(settings: Settings, relaxed: Iterable[Fallback]) -> Settings:
    """Return the settings with each fallback's values in place."""
    for fallback in relaxed:
        section = getattr(settings, fallback.component)
        changed = section.model_copy(update=fallback.settings)
        settings = settings.model_copy(update={fallback.component: changed})
    return settings


def _has_defaults(settings: Settings, fallback: Fallback) -> bool:
    section = getattr(settings, fallback.component)
    method = method_defaults(settings.method, settings.format_version)
    usual = type(section).model_validate(method.get(fallback.component, {}))
    return all(
        getattr(section, name) == getattr(usual, name) for name in fallback.settings
    )


def _for_lack_of_tables(
    vintage: Vintage, has_international: bool
) -> Iterator[Fallback]:
    settings = vintage.settings
    by_sex = vintage.past("births_by_sex")
    recent = (by_sex["end"] > settings.base_year - DECADE).any()
    if settings.fertility.male_share == "own" and not recent:
        summary = "No births by sex, so the usual male share"
        yield Fallback(
            "male_share", summary, "fertility", {"male_share": USUAL_MALE_SHARE}
        )
    if settings.migration.international == "own" and not has_international:
        summary = "International migration not shown apart"
        yield Fallback("international", summary, "migration", {"international": None})


def _for_lack_of_national_figures(
    vintage: Vintage, outlooks: Mapping[str, Outlook]
) -> Iterator[Fallback]:
    settings = vintage.settings
    for component in ("fertility", "mortality"):
        table = f"national_{component}"
        follows = getattr(settings, component).trend == "outlook"
        if follows and table not in outlooks and not vintage.has(table):
            summary = f"No national outlook, so {component} held constant"
            name = f"no_{component}_outlook"
            yield Fallback(name, summary, component, {"trend": "constant"})

    can_share = can_share_immigration(vintage, Observations(vintage).projected)
    if settings.migration.immigration is not None and not can_share:
        summary = "No record of immigration, so it is not projected apart"
        yield Fallback("no_immigration", summary, "migration", {"immigration": None})


def _for_mortality(
    vintage: Vintage, derivation: Derivation, outlooks: Mapping[str, Outlook]
) -> Iterator[Fallback]:
    mortality = vintage.settings.mortality
    past = derivation.past
    shift_is_fitted = mortality.survival == "national" and mortality.lead == "fit"
    if not past.recorded(past.deaths):
        if mortality.scale_to_deaths:
            summary = "No deaths on record to scale mortality to"
            yield Fallback("unscaled", summary, "mortality", {"scale_to_deaths": False})
        if shift_is_fitted:
            summary = "No deaths on record to fit a time shift to"
            yield Fallback("unshifted", summary, "mortality", {"lead": 0})
        return
    nation = outlooks.get("national_mortality")
    if shift_is_fitted and nation and nation.made is None:
        # With no later rates to shift to, the nation's last ones are scaled instead.
        base = past.observed.base_year
        last = nation.last_observed or base
        rates = derivation.mortality.standard.during(last, last).rates
        expected = (past.ages.exposure() * rates).sum(CELLS)[past.observed.projected]
        scale = round(common_level(np.asarray(past.deaths.region[-1]), expected), 3)
        summary = "No national projection, so mortality scaled to deaths"
        yield Fallback("scaled", summary, "mortality", {"lead": 0, "scale": scale})


def _for_lack_of_normal_years(
    vintage: Vintage, derivation: Derivation
) -> Iterator[Fallback]:
    """Say so if every recent year's deaths are skipped, and have to serve after all."""
    past = derivation.past
    wanted = vintage.settings.estimation.mortality_years
    if not wanted or derivation.mortality.recent or not past.recorded(past.deaths):
        return

    summary = "No deaths outside the years to skip, so the last five years' mean"
    unset = {"mortality_years": None}
    fallback = Fallback("no_normal_years", summary, "estimation", unset)
    if not _has_defaults(vintage.settings, fallback):
        message = (
            'every recent year of the table "deaths" is in "skip_death_years". Add '
            'other years, skip fewer, or set "mortality_years: null".'
        )
        place = ("estimation", "mortality_years")
        raise InputError([vintage.lines.problem(place, message)])
    yield fallback


def _for_modeled_ages(vintage: Vintage, derivation: Derivation) -> Iterator[Fallback]:
    """Count a modeled pattern once: it is itself the one that keeps shares steady."""
    given = derivation.past.observed.covered_by("migrants_by_age", "migration_by_age")
    modeled = derivation.cohorts and not derivation.cohorts.past.ages.counted_years
    if vintage.settings.migration.pattern == "blended" and modeled and not given.any():
        summary = "No earlier ages, so migration keeps shares by age steady"
        shares = {"own_share": 0.0, "steady_share": 0.5}
        yield Fallback("steady_shares", summary, "migration", shares)
