"""The tables that a vintage can hold: their columns, and what a value may be."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Value:
    """A column that holds a figure or free text.

    An `optional` one may be absent, or blank in any row. A `rate` may be typed as a
    percentage, and does not add up across rows. A `suppressible` count may be typed as
    "Suppressed". `holds` describes a number that counts nothing, such as a code, and
    `hint` is the remedy for a figure that seems to be in the wrong unit.
    """

    name: str
    low: float = 0.0
    high: float = 1e10
    whole: bool = False
    text: bool = False
    optional: bool = False
    hint: str = ""
    rate: bool = False
    suppressible: bool = False
    holds: str = ""


@dataclass(frozen=True)
class TableKind:
    """One kind of table, whose keys identify a row.

    `ages` are five-year `groups` up to the population's open age; `nested`, those or
    any finer ages that fill them; `own`, groups or single years up to an open age of
    the table's own; `bands` of any width that do not overlap; or `any` at all.

    A `complete` table has every sex and age wherever it has one, and a `sparse` one may
    lack any. A table that `looks_ahead` may have rows dated after the base year, or
    has no dates. One with `wider_areas` may have rows for a state or the nation. In
    format 2, a `derived` table is worked out from the counts for the areas that the
    vintage's own lacks.
    """

    name: str
    title: str
    keys: tuple[str, ...]
    values: tuple[Value, ...]
    about: str
    required: bool = False
    complete: bool = False
    sparse: bool = False
    ages: Literal["groups", "nested", "own", "bands", "any"] = "groups"
    looks_ahead: bool = False
    wider_areas: bool = False
    derived: bool = False
    first_format: int = 1
    measures: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *(value.name for value in self.values))


def _persons(name: str, optional: bool = False) -> Value:
    return Value(name, whole=True, optional=optional)


def _share(name: str, optional: bool = False) -> Value:
    hint = "Give a fraction, so 0.25 for 25%"
    return Value(name, high=1, rate=True, optional=optional, hint=hint)


def _label(name: str, low: int, high: int, holds: str) -> Value:
    return Value(name, low, high, whole=True, optional=True, holds=holds)


def _expectancy(name: str) -> Value:
    hint = "Give years of life expected at birth"
    return Value(name, low=20, high=120, optional=True, hint=hint)


def _one_of(measures: tuple[str, ...]) -> str:
    choices = ", ".join(f"`{measure}`" for measure in measures)
    return f"`measure` is one of {choices}; `age` is `all` for a total."


_ASFR = Value(
    "asfr",
    high=1,
    rate=True,
    hint="Give births per woman per year, not per thousand women",
)
_DEATH_RATE = Value(
    "death_rate",
    high=2,
    rate=True,
    hint="Give deaths per person per year, not per thousand",
)
_FRACTION = "Give a fraction of the population, so 0.02 for 2%"
_NET = Value("net_migrants", low=-1e10)
MEASURES = (
    "population",
    "births",
    "deaths",
    "net_migration",
    "tfr",
    "asfr",
    "age_share",
    "households",
)
PAST_MEASURES = (
    "population",
    "natural_change",
    "net_migration",
    "household_population",
    "group_quarters",
    "households",
    "householders",
    "one_person",
    "families",
    "families_with_children",
)


def _events_by_age(events: str, keys: tuple[str, ...], whose: str) -> TableKind:
    """Return the kind of table that holds births or deaths by age, with exposure."""
    return TableKind(
        f"{events}_by_age",
        f"Registered {events} by age",
        ("area", "first_year", "last_year", *keys),
        (
            Value(events, whole=True, optional=True, suppressible=True),
            Value("person_years", optional=True),
            _label("suppressed", 0, 1, "1 for a suppressed count, or 0"),
            _persons("at_least", optional=True),
            _persons("at_most", optional=True),
        ),
        f"{events.capitalize()} in some calendar years, and the years lived by "
        f"{whose}. They give the rates their shape by age. A count that is not known "
        "stays blank, with any bounds; `suppressed` is 1 where the source hid it, "
        "and then the bounds are 1 and 9 unless given. The word `Suppressed` in "
        "place of a count means the same. `area` may also be `US`, a state's code, "
        "or that code and `999` for its unidentified counties.",
        sparse=True,
        wider_areas=True,
        first_format=2,
    )


def _outlook(national: TableKind, name: str, title: str) -> TableKind:
    """Return the kind of table that holds projections of a `national` table's rates."""
    about = (
        "Projections for the nation, each under the year in which it was `made`. A "
        "launch takes the latest made by its base year, or else the earliest, and "
        f"`{national.name}` is derived from it."
    )
    keys = ("made", *national.keys)
    return replace(
        national,
        name=name,
        title=title,
        keys=keys,
        about=about,
        derived=False,
        first_format=2,
    )


_KINDS = (
    TableKind(
        "areas",
        "Areas",
        ("area",),
        (Value("name", text=True),),
        "The code and name of each area. The region is not listed.",
        required=True,
    ),
    TableKind(
        "geography",
        "Geography",
        ("area",),
        (
            _label("state", 0, 99, "a state's FIPS code, like 39"),
            _label("redrawn", 1000, 2999, "a year, like 1981"),
        ),
        "The code of each area's `state`, where that is not the region's, and the year "
        "in which it was last `redrawn`. Rates are pooled within states. An earlier "
        "launch is not scored on an area that was redrawn since.",
        first_format=2,
    ),
    TableKind(
        "population",
        "Population by age and sex",
        ("area", "year", "sex", "age"),
        (_persons("population"),),
        "Everyone, group quarters included. The base year is needed for the region, "
        "or else for every area. Earlier years give migration its ages. Ages are "
        "five-year groups, or finer ones that fill them, such as single years.",
        required=True,
        complete=True,
        ages="nested",
    ),
    TableKind(
        "totals",
        "Population totals",
        ("area", "year"),
        (_persons("population"), _persons("group_quarters", optional=True)),
        "Totals for areas without age detail, and for earlier years, which give past "
        "rates their denominators.",
        derived=True,
    ),
    TableKind(
        "censuses",
        "Census totals",
        ("area", "year"),
        (_persons("population"),),
        "The count on April 1 of each earlier census year. Without a row, the sum of "
        "that date's `population` serves, or else the base of that decade's "
        "`estimates`.",
        first_format=2,
    ),
    TableKind(
        "estimates",
        "Yearly estimates",
        ("area", "series", "year", "month"),
        (
            _persons("population", optional=True),
            _persons("group_quarters", optional=True),
        ),
        "The Census Bureau's yearly totals. `series` is the year of the census that "
        "they start from, and `month` is 4 for their base and 7 for July 1. A total is "
        "left blank where `population` gives it.",
        first_format=2,
    ),
    TableKind(
        "group_quarters",
        "Group quarters by age and sex",
        ("area", "year", "sex", "age"),
        (_persons("group_quarters"),),
        "Needed for the region, or else for every area, where there are group "
        "quarters to hold apart.",
        complete=True,
    ),
    TableKind(
        "students",
        "Students",
        ("area", "year", "sex", "age"),
        (_persons("students"),),
        "Students in the base year. Each count stands for group quarters in its cell, "
        "where it is the larger.",
        sparse=True,
    ),
    TableKind(
        "births",
        "Registered births",
        ("area", "period"),
        (_persons("births"),),
        "By residence.",
    ),
    TableKind(
        "births_by_sex",
        "Registered births by sex",
        ("area", "period", "sex"),
        (_persons("births"),),
        "For `male_share: own`, which uses each area's latest period. An area without "
        "rows takes the region's.",
    ),
    TableKind(
        "deaths",
        "Registered deaths",
        ("area", "period"),
        (_persons("deaths"),),
        "By residence.",
    ),
    _events_by_age("births", ("age",), "women of the mother's age"),
    _events_by_age("deaths", ("sex", "age"), "that sex and age"),
    TableKind(
        "components",
        "Estimated components of migration",
        ("area", "series", "year"),
        (Value("international", low=-1e10), Value("domestic", low=-1e10)),
        "The Census Bureau's net migrants in the year to July 1; in the first year of "
        "a `series`, from April 1. Its births and deaths stand in their own tables.",
        first_format=2,
    ),
    TableKind(
        "standard_fertility",
        "Standard fertility rates",
        ("year", "age"),
        (_ASFR,),
        "The nation's observed births per woman, by calendar year. They stand in where "
        "there are no local births by age.",
        first_format=2,
    ),
    TableKind(
        "standard_mortality",
        "Standard death rates",
        ("year", "sex", "age"),
        (_DEATH_RATE,),
        "The nation's observed deaths per person, by calendar year, in five-year "
        "groups or single years of age. They stand in where there are no local deaths "
        "by age.",
        complete=True,
        ages="own",
        first_format=2,
    ),
    TableKind(
        "fertility",
        "Fertility rates",
        ("area", "period", "age"),
        (_ASFR,),
        "Observed births per woman per year. An area without rows takes the region's.",
        required=True,
        derived=True,
    ),
    TableKind(
        "survival",
        "Survival rates",
        ("area", "sex", "age"),
        (
            Value(
                "survival",
                high=1,
                rate=True,
                hint="Give the share that survives, not a percentage",
            ),
        ),
        "By the age reached: 0-4 is the survival of births, and the open group pools "
        "the two oldest.",
        complete=True,
    ),
    TableKind(
        "death_rates",
        "Death rates",
        ("area", "year", "sex", "age"),
        (_DEATH_RATE,),
        "Deaths per person per year. Each area and year makes a pair of life tables.",
        complete=True,
        derived=True,
    ),
    TableKind(
        "cohort_deaths",
        "Cohorts and their deaths",
        ("area", "period", "sex", "age"),
        (_persons("cohort"), _persons("deaths")),
        "For census survival: each cohort at the start of five years, by the age "
        "reached, and its deaths in them.",
        complete=True,
    ),
    TableKind(
        "migration_flows",
        "Migration flows",
        ("area", "period"),
        (_persons("in_migrants"), _persons("out_migrants")),
        "Persons who moved in and out, as tax returns show them. Each row is one "
        "observation of migration.",
    ),
    TableKind(
        "net_migration",
        "Residual net migration",
        ("area", "period"),
        (_NET, Value("nonrecurring", low=-1e10, optional=True)),
        "Change less natural increase. Each row is one observation of migration. "
        "`path: damped` leaves out the part that is `nonrecurring`, such as a new "
        "prison or a change in the census's coverage.",
        derived=True,
    ),
    TableKind(
        "migration_rates",
        "Net migration rates",
        ("area", "period"),
        (Value("rate", low=-1, high=5, rate=True, hint=_FRACTION),),
        "Net migrants per person over the period. Past rows are observations; later "
        "rows serve `path: given`.",
    ),
    TableKind(
        "migrants_by_age",
        "Net migrants by age and sex",
        ("area", "period", "sex", "age"),
        (_NET,),
        "Net migrants by the age reached, for plus-minus or to carry forward. An area "
        "with no rows here or in `migration_by_age` takes the region's.",
        complete=True,
        derived=True,
    ),
    TableKind(
        "migration_by_age",
        "Net migration rates by age and sex",
        ("area", "period", "sex", "age"),
        (Value("rate", low=-1, high=20, rate=True, hint=_FRACTION),),
        "Net migrants in five years per survivor of the cohort, by the age reached; "
        "for a longer period, the mean of its five-year rates. Without rows, an "
        "area's rates are worked out from `migrants_by_age`.",
        complete=True,
        derived=True,
    ),
    TableKind(
        "national_fertility",
        "National fertility rates",
        ("year", "age"),
        (_ASFR,),
        "Observed and projected births per woman, by calendar year. Rates are linear "
        "between the years given, and level beyond them.",
        looks_ahead=True,
        derived=True,
    ),
    TableKind(
        "national_mortality",
        "National death rates",
        ("year", "sex", "age"),
        (_DEATH_RATE,),
        "Observed and projected deaths per person, by calendar year, in five-year "
        "groups or single years of age up to any open age. Rates are linear between "
        "the years given, and level beyond them.",
        complete=True,
        ages="own",
        looks_ahead=True,
        derived=True,
    ),
    TableKind(
        "national_migration",
        "National rates of international migration",
        ("year",),
        (
            Value(
                "rate",
                low=-0.1,
                high=0.1,
                rate=True,
                hint="Give migrants per person, not per thousand",
            ),
        ),
        "Net international migrants per person, by calendar year. Rates are linear "
        "between the years given, and level beyond them.",
        looks_ahead=True,
        derived=True,
    ),
    TableKind(
        "national_outlook",
        "National outlook",
        ("publisher", "made", "year"),
        (
            Value(
                "tfr",
                low=0.5,
                high=10,
                optional=True,
                hint="Give births per woman, not per thousand women",
            ),
            _expectancy("male_expectancy"),
            _expectancy("female_expectancy"),
            Value("net_immigration", low=-1e8, high=1e8, optional=True),
        ),
        "Published projections for the nation, each under its `publisher` and the year "
        "in which it was `made`: total fertility, period life expectancy at birth, and "
        "net immigrants a year. They serve `trend: outlook` and `immigration: "
        "outlook`. Figures are linear between the years given, and level beyond them.",
        looks_ahead=True,
        first_format=2,
    ),
    TableKind(
        "national_immigration",
        "Net immigration to the nation",
        ("series", "year"),
        (_NET,),
        "The nation's net international migrants, in the same years as `components`. "
        "An area's share of them is its share of future `immigration`.",
        first_format=2,
    ),
    TableKind(
        "immigrant_ages",
        "Ages of immigrants",
        ("made", "sex", "age"),
        (
            Value(
                "share",
                low=-1,
                high=1,
                rate=True,
                hint="Give a fraction, so 0.05 for 5%",
            ),
        ),
        "Each sex and age's share of the nation's net immigrants, in five-year groups "
        "or single years of age. A launch takes the last edition that was `made` in "
        "time. Its shares add up to 1, and one is negative where more leave than "
        "arrive.",
        complete=True,
        ages="own",
        looks_ahead=True,
        first_format=2,
    ),
    TableKind(
        "household_shares",
        "Shares of the population in households",
        ("area", "year", "age"),
        (_share("in_households"),),
        "By bands of five-year groups that cover every age. Without this table, "
        "`group_quarters` gives the shares.",
        ages="bands",
        looks_ahead=True,
    ),
    TableKind(
        "headship",
        "Headship rates",
        ("area", "year", "age"),
        (_share("headship"), _share("one_person", optional=True)),
        "Householders per person, group quarters included, and the share of those "
        "householders who live alone, by bands of five-year groups such as 15-24. An "
        "area without rows takes the region's.",
        ages="bands",
        looks_ahead=True,
    ),
    TableKind(
        "household_types",
        "Household sizes and types",
        ("area", "year"),
        (
            Value("size", low=1, high=20, optional=True, rate=True),
            _share("other_nonfamily", optional=True),
            _share("with_children", optional=True),
        ),
        "Persons per household, the share of households that are nonfamily with two "
        "or more persons, and the share of families with children, observed or "
        "assumed. An area without a figure takes the region's.",
        looks_ahead=True,
    ),
    TableKind(
        "history",
        "Past figures",
        ("area", "measure", "year", "age"),
        (Value("value", low=-1e10),),
        "Counts and estimates for the history tables and charts alone. "
        f"{_one_of(PAST_MEASURES)} Natural change and net migration are those since "
        "the last earlier year that has a population.",
        ages="any",
        looks_ahead=True,
        measures=PAST_MEASURES,
    ),
    TableKind(
        "past_population",
        "Earlier population by age and sex",
        ("area", "year", "sex", "age"),
        (_persons("population"),),
        "The population ten and twenty years before the base year, for the baselines "
        "of a back-test alone.",
        complete=True,
    ),
    TableKind(
        "past_projection",
        "An earlier launch of the method",
        ("area", "period", "age"),
        (_persons("population"),),
        "What the method gave for the base year when launched at the period's start, "
        "from what was known then. It serves the evaluation chapter and the intervals "
        "alone.",
        complete=True,
        derived=True,
    ),
    TableKind(
        "comparison",
        "Figures for comparison",
        ("measure", "period", "age"),
        (Value("value", low=-math.inf, high=math.inf),),
        "Another projection of the region, for the comparison appendix alone. "
        f"{_one_of(MEASURES)} Populations, households and shares (in percent) are at "
        "the period's end.",
        looks_ahead=True,
        measures=MEASURES,
    ),
    TableKind(
        "series_comparison",
        "Series for comparison",
        ("scenario", "measure", "year", "age"),
        (Value("value"),),
        "Another projection's series for the region, each under the name of the "
        "scenario to set beside it, for the comparison appendix alone. `measure` is "
        "`population`; `age` is any band, or `all` for a total.",
        ages="any",
        looks_ahead=True,
        measures=("population",),
    ),
)
TABLES = {kind.name: kind for kind in _KINDS}
TABLES |= {
    name: _outlook(TABLES[national], name, title)
    for national, name, title in (
        ("national_fertility", "fertility_outlook", "Projected national fertility"),
        ("national_mortality", "mortality_outlook", "Projected national death rates"),
        ("national_migration", "migration_outlook", "Projected national immigration"),
    )
}


def edition_for(made: Collection[int], launch: int) -> int | None:
    """Choose a national projection: the latest made by a launch, or else the first."""
    in_time = [year for year in made if year <= launch]
    return max(in_time) if in_time else min(made, default=None)
