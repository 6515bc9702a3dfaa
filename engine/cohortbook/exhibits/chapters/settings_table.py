"""The table of assumptions: each setting that acts in the main series, and why."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

from cohortbook.exhibits.choices import printable
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import dashed
from cohortbook.exhibits.view import View
from cohortbook.vintage.schema.settings import Settings
from cohortbook.words import listed


@dataclass(frozen=True)
class Assumption:
    """A setting, by its place in vintage.yml, with a reason or one for each value.

    It is listed if it is turned on, and `acts` under the other settings.
    """

    setting: str
    reason: str | Mapping[object, str]
    acts: Callable[[Settings], bool] = lambda _: True


def _damped(settings: Settings) -> bool:
    return settings.migration.path == "damped"


def _moves(settings: Settings) -> bool:
    return settings.migration.path != "none"


def _has_path(settings: Settings) -> bool:
    return settings.migration.path in ("cycle", "linear", "damped")


def _blended(settings: Settings) -> bool:
    return _moves(settings) and settings.migration.pattern == "blended"


def _immigrates(settings: Settings) -> bool:
    return _moves(settings) and settings.migration.immigration is not None


def _has_outlook(settings: Settings) -> bool:
    choices = (
        settings.fertility.trend,
        settings.mortality.trend,
        settings.migration.immigration,
    )
    return "outlook" in choices


def _fertility_line(settings: Settings) -> bool:
    return settings.fertility.trend == "linear"


def _skips_deaths(settings: Settings) -> bool:
    estimation = settings.estimation
    has_met = min(estimation.skip_death_years) <= settings.last_observed
    return has_met and bool(estimation.mortality_years)


def _life_tables(settings: Settings) -> bool:
    return settings.mortality.survival == "life_table"


_METHOD = (
    Assumption("method", "The source of every setting that is not stated."),
    Assumption(
        "step",
        {
            1: "Yearly steps by single age give any year and any band of ages.",
            5: "Steps are as long as the inputs' age groups are wide.",
        },
    ),
    Assumption(
        "estimation.estimates_through",
        "What has already happened is taken from the estimates, and not projected.",
    ),
    Assumption(
        "control", {"region": "The whole is projected, and its parts are scaled to it."}
    ),
    Assumption(
        "outlook.publisher",
        "Whose national outlook is followed, in its last edition that is allowed.",
        _has_outlook,
    ),
    Assumption(
        "outlook.published_by", "No edition of a later year is used.", _has_outlook
    ),
)
_BASE = (
    Assumption(
        "group_quarters.special_populations",
        "Students, prisoners and the military are replaced, so they keep their ages.",
    ),
    Assumption(
        "group_quarters.growth",
        "The change, in five years, of any group quarters that are held apart.",
    ),
)
_FERTILITY = (
    Assumption(
        "estimation.fertility_years",
        "The years that are pooled to steady local differences. The latest alone sets "
        "the level, since a mean lags behind.",
    ),
    Assumption(
        "fertility.trend",
        {
            "outlook": "Local fertility tends to move with the nation's, so it follows "
            "the outlook's total fertility.",
            "national": "The rate of each age keeps its ratio to the nation's.",
            "linear": "A part of the last change is repeated.",
            "constant": "The last observed rates are kept.",
        },
    ),
    Assumption(
        "fertility.trend_share",
        "The part of the last change that each period repeats.",
        _fertility_line,
    ),
    Assumption(
        "fertility.hold_from",
        "The rates stop changing then, since a trend is weak evidence of later years.",
        lambda settings: settings.fertility.trend != "constant",
    ),
    Assumption("fertility.male_share", "The share of births that are male."),
    Assumption(
        "fertility.scale",
        "A stated multiplier of every rate.",
        lambda settings: settings.fertility.scale != 1,
    ),
)
_MORTALITY = (
    Assumption(
        "estimation.mortality_years",
        "The years that are pooled to steady local differences. The latest of them set "
        "the level.",
        _life_tables,
    ),
    Assumption(
        "estimation.skip_death_years",
        "Unusual years are left out, or they would be repeated for decades.",
        _skips_deaths,
    ),
    Assumption(
        "estimation.mortality_fade",
        "Local differences fade over these ages, since places differ less among the "
        "very old.",
    ),
    Assumption(
        "mortality.survival",
        {
            "life_table": "Survival starts from local death rates.",
            "national": "Survival is the nation's, with any lead on it.",
            "census": "Survival comes from counted cohorts and their deaths.",
            "given": "Survival is an input.",
        },
    ),
    Assumption(
        "mortality.trend",
        {
            "outlook": "Death rates fall with the nation's gains in life expectancy. "
            "Constant rates would understate the old.",
            "national": "Survival improves with the nation's.",
            "constant": "No gain in length of life is assumed.",
        },
    ),
    Assumption(
        "outlook.improvement_fade",
        "The fall in death rates fades over these ages, which have improved least.",
        lambda settings: settings.mortality.trend == "outlook",
    ),
    Assumption(
        "mortality.relative_risks",
        "Death rates keep their ratio to the nation's, so survival cannot pass one.",
        lambda settings: (
            _life_tables(settings) and settings.mortality.trend != "constant"
        ),
    ),
    Assumption(
        "mortality.load_households",
        "Households bear the deaths of any group quarters that are held apart.",
        _life_tables,
    ),
    Assumption("mortality.lead", "The years by which survival leads the nation's."),
    Assumption(
        "mortality.scale_to_deaths", "Each area's level is fitted to its own deaths."
    ),
    Assumption(
        "mortality.scale",
        "A multiplier of every probability of dying.",
        lambda settings: settings.mortality.scale != 1,
    ),
)
_MIGRATION = (
    Assumption(
        "migration.immigration",
        "The nation's net immigrants a year. Each area has a fixed share, since a "
        "local trend would carry on a passing swing.",
        _moves,
    ),
    Assumption(
        "migration.immigration_fade",
        "The part of the latest year's surge or lull that each further year keeps.",
        _immigrates,
    ),
    Assumption(
        "migration.close_nation",
        "Domestic migration sums to zero. This acts only if the nation is projected.",
        _immigrates,
    ),
    Assumption(
        "migration.path",
        {
            "damped": "Much of recent migration is chance, so only a part goes on.",
            "cycle": "The rate swings as in the past, and closes on its regression.",
            "linear": "The rate follows its regression.",
            "sum": "Each cohort's past migration goes on, and no total is assumed.",
            "decade": "Net migration is a stated share of the population.",
            "given": "The rates are an input.",
            "none": "Nobody moves, which shows what births and deaths alone do.",
        },
    ),
    Assumption(
        "migration.persistence",
        "The part of a large area's lasting rate that goes on.",
        _damped,
    ),
    Assumption(
        "migration.latest_share",
        "The weight of the latest years, which say most about the next.",
        _damped,
    ),
    Assumption(
        "migration.half_weight_size",
        "The population whose own rate has half the weight. Small places are erratic.",
        _damped,
    ),
    Assumption(
        "migration.small_area_rate",
        "The rate of very small places, which has the rest of the weight.",
        _damped,
    ),
    Assumption(
        "migration.natural_offset",
        "Places with more natural increase have tended to lose migrants afterward.",
        _damped,
    ),
    Assumption(
        "migration.fade",
        "The part of the rate that each decade keeps, as the past says less of it.",
        _damped,
    ),
    Assumption(
        "migration.decade_rate",
        "Net migrants in a decade, as a share of the population.",
        lambda settings: settings.migration.path == "decade",
    ),
    Assumption("migration.shift", "A shift of the rate in every period.", _moves),
    Assumption("migration.floor", "No rate is below the lowest observed.", _has_path),
    Assumption(
        "migration.ceiling", "No rate is above the highest observed.", _has_path
    ),
    Assumption("migration.lasting_gain", "A larger gain rarely lasts.", _moves),
    Assumption("migration.lasting_loss", "A larger loss rarely lasts.", _has_path),
    Assumption(
        "estimation.cohort_rates",
        {
            "per_survivor": "Past migration by age is a rate, so that the last two "
            "censuses can give it for any base year.",
            "residual": "Past migration by age is each cohort's residual.",
            "shrunk": "Chance in a small cohort compounds, so its rate is shrunk.",
            "trend": "Cohorts' rates are shrunk, and set to two decades' level.",
        },
        _moves,
    ),
    Assumption(
        "migration.pattern",
        {
            "blended": "Small cohorts are erratic, so local rates by age are drawn "
            "toward those of the whole.",
            "own": "Each area keeps its own migration by age and sex.",
            "region": "Each area has the migration by age and sex of the whole.",
        },
        _moves,
    ),
    Assumption(
        "migration.apply",
        {
            "rates": "Migrants grow and shrink in number with their cohort.",
            "counts": "The same net migrants come in every step.",
            "plausible": "Rates serve, unless they give implausible change.",
        },
        _moves,
    ),
    Assumption(
        "migration.own_share",
        "The part of a large cohort's local departure that is kept.",
        _blended,
    ),
    Assumption(
        "migration.steady_share",
        "The weight of the migration that keeps local shares by age steady.",
        _blended,
    ),
    Assumption(
        "migration.pool_sexes",
        "A change in the census's coverage of men or women is not migration.",
        _blended,
    ),
    Assumption(
        "migration.coverage_limit",
        "A wider gap between the sexes' rates is more than coverage can explain.",
        lambda settings: _blended(settings) and settings.migration.pool_sexes,
    ),
    Assumption(
        "migration.coverage_age",
        "From this age, the residual of the whole is mostly error, and is not used.",
        _blended,
    ),
    Assumption(
        "migration.college_ages",
        "Students come and go too abruptly for smoothed rates.",
        lambda settings: _moves(settings) and settings.step == 1,
    ),
    Assumption("migration.stop_age", "The pattern is zero from this age up.", _moves),
)
ASSUMPTIONS = {
    "Method": _METHOD,
    "Base population": _BASE,
    "Fertility": _FERTILITY,
    "Mortality": _MORTALITY,
    "Migration": _MIGRATION,
}


def table(view: View) -> Table | None:
    """Each assumption under its chapter. None for a vintage that derives no rates."""
    settings = view.settings
    if not settings.derives:
        return None
    rows = []
    for chapter, assumptions in ASSUMPTIONS.items():
        if listed_rows := list(_rows(settings, assumptions)):
            rows += [Row(chapter), *listed_rows]
    notes = ["Settings are named as in the file vintage.yml. Rates are per five years."]
    if settings.exceptions:
        notes.append("Each chapter lists the areas that are exceptions.")
    for fallback in view.vintage.fallbacks:
        notes.append(f"{fallback.summary}.")
    title = f"The assumptions and their reasons: {view.region.name}"
    return Table(title, "Setting", columns(("Value", "Meaning or reason")), rows, notes)


def _rows(settings: Settings, assumptions: tuple[Assumption, ...]) -> Iterator[Row]:
    for assumption in assumptions:
        value = reduce(getattr, assumption.setting.split("."), settings)
        if not (value and assumption.acts(settings)):
            continue
        reason = assumption.reason
        if not isinstance(reason, str):
            reason = reason.get(value, "")
        if reason:
            yield Row(assumption.setting, [_printed(assumption.setting, value), reason])


def _printed(setting: str, value: object) -> str:
    if value is True:
        return "true"
    if isinstance(value, tuple):
        return listed(value)
    return dashed(str(printable(setting.rpartition(".")[2], value)))
