"""What a run may have known from after its base year."""

import numpy as np

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.editions import latest_immigrant_ages
from cohortbook.components.migration.damped import weights_fitted_to
from cohortbook.demography.arrays import Mask
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.methods import method_defaults
from cohortbook.vintage.schema.settings import FORMAT_VERSION, Migration
from cohortbook.vintage.schema.tables import TABLES

# The evidence for the default limits on migration, as methods/ohio.yml gives it.
LIMITS_HISTORY = (1980, 2010)
LIMITS_PASSED_BY_ONE_IN = 16  # US counties
_LIMITS = ("lasting_gain", "lasting_loss")
_FITTED_WEIGHTS = (
    "persistence",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
)
NATIONAL_TABLES = ("national_fertility", "national_mortality", "national_migration")


def _usual(method: str) -> Migration:
    """A method's own settings for migration."""
    return Migration.model_validate(
        method_defaults(method, FORMAT_VERSION)["migration"]
    )


def has_usual(run: Run, areas: Mask, *settings: str) -> bool:
    """Whether any of these areas has the recommended value of all these settings."""
    usual = _usual("recommended")
    alike = areas & projected_areas(run.vintage)
    for name in settings:
        alike = alike & (run.vintage.choice("migration", name) == getattr(usual, name))
    return bool(alike.any())


def usual_weights(run: Run) -> bool:
    """Whether some area follows the damped path with its fitted, default weights."""
    return has_usual(run, run.assumptions.migration.damps, *_FITTED_WEIGHTS)


def limited_areas(run: Run) -> Mask:
    """The projected areas that have a lasting limit, and a path that it can bind."""
    vintage = run.vintage
    rates = run.assumptions.migration
    gain, loss = (vintage.choice("migration", name).astype(float) for name in _LIMITS)
    on_path = rates.on_path & ~rates.given & ~(np.isnan(gain) & np.isnan(loss))
    may_boom = rates.summed & ~np.isnan(gain) & (vintage.derivation is not None)
    return np.asarray((on_path | may_boom) & projected_areas(vintage))


def usual_limits(run: Run) -> list[str]:
    """The limits, of `gain` and `loss`, that have their default value in some area."""
    usual = _usual("ohio")
    limited = limited_areas(run)
    return [
        name.removeprefix("lasting_")
        for name in _LIMITS
        if (
            run.vintage.choice("migration", name)[limited] == getattr(usual, name)
        ).any()
    ]


def national_tables(run: Run) -> list[str]:
    """The national tables that some series of a run reads."""
    vintage = run.vintage
    following = ("national", "outlook")
    used = {
        "national_fertility": vintage.chooses("fertility", "trend", *following),
        "national_mortality": vintage.ages != vintage.groups
        or vintage.chooses("mortality", "trend", *following)
        or vintage.chooses("mortality", "survival", "national"),
        "national_migration": any(
            series.international is not None for series in run.series
        ),
    }
    return [name for name in NATIONAL_TABLES if used[name] and vintage.has(name)]


def later_editions(run: Run) -> dict[str, int]:
    """When each national table's projection was made, if after the base year."""
    outlooks = run.vintage.outlooks
    made = {
        name: outlooks[name].made for name in national_tables(run) if name in outlooks
    }
    base_year = run.vintage.settings.base_year
    return {name: year for name, year in made.items() if year and year > base_year}


def later_events(run: Run) -> int | None:
    """The last year of the births and deaths by age in use, if after the base year."""
    derivation = run.vintage.derivation
    if derivation is None:
        return None
    fits = list(derivation.mortality.periods)
    if derivation.fertility:
        fits += derivation.fertility.periods.values()
    if derivation.mortality.recent:
        fits.append(derivation.mortality.recent)
    last = max((fit.local.last_year for fit in fits if fit.local), default=0)
    return last if last > run.vintage.settings.base_year else None


def later_immigration(run: Run) -> int | None:
    """When the outlook for immigration was made, if it is followed and is later."""
    immigration = run.assumptions.immigration
    follows = run.vintage.chooses("migration", "immigration", "outlook")
    if not (follows and immigration and immigration.edition):
        return None
    made = immigration.edition.made
    return made if made > run.vintage.settings.base_year else None


def later_immigrant_ages(run: Run) -> int | None:
    """When the ages of immigrants were made, if they are used and are later."""
    if run.assumptions.immigration is None:
        return None
    made = int(latest_immigrant_ages(run.vintage)["made"].max())
    return made if made > run.vintage.settings.base_year else None


def facts(run: Run) -> dict[str, object]:
    """What in a run postdates its base year, or may; and whether there is `any`."""
    vintage = run.vintage
    base_year = vintage.settings.base_year
    projections = [
        {"table": TABLES[name].title.lower(), "made": made}
        for name, made in later_editions(run).items()
    ]
    undated = [
        TABLES[name].title.lower()
        for name in national_tables(run)
        if (vintage.written.tables[name]["year"] > base_year).any()
    ]
    weights_seen = weights_fitted_to(vintage.settings)
    limits_seen = LIMITS_HISTORY[-1]
    last_observed = vintage.settings.last_observed
    later = {
        "estimates_through": last_observed if last_observed > base_year else None,
        "projections": projections,
        "immigration": later_immigration(run),
        "immigrant_ages": later_immigrant_ages(run),
        "undated": undated,
        "events_through": later_events(run),
        "weights": weights_seen if usual_weights(run) else None,
        "limits": limits_seen if usual_limits(run) else None,
    }
    if base_year >= weights_seen:
        later["weights"] = None
    if base_year >= limits_seen:
        later["limits"] = None
    return {**later, "year": base_year, "any": any(later.values())}
