"""The catalogue of tables that a vintage can hold: their columns, and what a value may be."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Value:
    """A column that holds a figure or free text. An optional one may be absent, or blank in any row.

    A `rate` may be typed as a percentage, and does not add up across rows.
    """

    name: str
    low: float = 0.0
    high: float = 1e10
    whole: bool = False
    text: bool = False
    optional: bool = False
    hint: str = ""
    rate: bool = False


@dataclass(frozen=True)
class TableKind:
    """One kind of table. Its keys identify a row; `complete` asks for every sex and age wherever there is one."""

    name: str
    title: str
    keys: tuple[str, ...]
    values: tuple[Value, ...]
    about: str
    required: bool = False
    complete: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *(value.name for value in self.values))


def _persons(name: str, optional: bool = False) -> Value:
    return Value(name, whole=True, optional=optional)


_NET = Value("net_migrants", low=-1e10)
MEASURES = ("population", "births", "deaths", "net_migration", "tfr", "asfr", "age_share")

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
        "population",
        "Population by age and sex",
        ("area", "year", "sex", "age"),
        (_persons("population"),),
        "Everyone, group quarters included. The base year is needed for the region, or else for every area.",
        required=True,
        complete=True,
    ),
    TableKind(
        "totals",
        "Population totals",
        ("area", "year"),
        (_persons("population"), _persons("group_quarters", optional=True)),
        "Totals for areas without age detail, and for earlier years, which give past rates their denominators.",
    ),
    TableKind(
        "group_quarters",
        "Group quarters by age and sex",
        ("area", "year", "sex", "age"),
        (_persons("group_quarters"),),
        "Needed for the region, or else for every area, where there are group quarters to hold apart.",
        complete=True,
    ),
    TableKind(
        "students",
        "Students",
        ("area", "year", "sex", "age"),
        (_persons("students"),),
        "Students in the base year. Each count stands for group quarters in its cell, where it is the larger.",
    ),
    TableKind("births", "Registered births", ("area", "period"), (_persons("births"),), "By residence."),
    TableKind("deaths", "Registered deaths", ("area", "period"), (_persons("deaths"),), "By residence."),
    TableKind(
        "fertility",
        "Fertility rates",
        ("area", "period", "age"),
        (Value("asfr", high=1, rate=True, hint="Give births per woman per year, not per thousand women"),),
        "Observed births per woman per year. An area without rows takes the region's.",
        required=True,
    ),
    TableKind(
        "survival",
        "Survival rates",
        ("area", "sex", "age"),
        (Value("survival", high=1, rate=True, hint="Give the share that survives, not a percentage"),),
        "By the age reached: 0-4 is the survival of births, and the open group pools the two oldest.",
        complete=True,
    ),
    TableKind(
        "death_rates",
        "Death rates",
        ("area", "year", "sex", "age"),
        (Value("death_rate", high=2, rate=True, hint="Give deaths per person per year, not per thousand"),),
        "Deaths per person per year. Each area and year makes a pair of life tables.",
        complete=True,
    ),
    TableKind(
        "cohort_deaths",
        "Cohorts and their deaths",
        ("area", "period", "sex", "age"),
        (_persons("cohort"), _persons("deaths")),
        "For census survival: each cohort at the start of five years, by the age reached, and its deaths in them.",
        complete=True,
    ),
    TableKind(
        "migration_flows",
        "Migration flows",
        ("area", "period"),
        (_persons("in_migrants"), _persons("out_migrants")),
        "Persons who moved in and out, as tax returns show them. Each row is one observation of migration.",
    ),
    TableKind(
        "net_migration",
        "Residual net migration",
        ("area", "period"),
        (_NET,),
        "Change less natural increase. Each row is one observation of migration.",
    ),
    TableKind(
        "migration_rates",
        "Net migration rates",
        ("area", "period"),
        (Value("rate", low=-1, high=5, rate=True, hint="Give a fraction of the population, so 0.02 for 2%"),),
        "Net migrants per person over the period. Past rows are observations; later rows serve `path: given`.",
    ),
    TableKind(
        "migrants_by_age",
        "Net migrants by age and sex",
        ("area", "period", "sex", "age"),
        (_NET,),
        "The pattern for plus-minus, by the age reached. An area without rows takes the region's.",
        complete=True,
    ),
    TableKind(
        "comparison",
        "Figures for comparison",
        ("measure", "period", "age"),
        (Value("value", low=-math.inf, high=math.inf),),
        "Another projection of the region, for the comparison appendix alone. `measure` is one of "
        + ", ".join(f"`{measure}`" for measure in MEASURES)
        + "; `age` is `all` for a total. Populations and shares (in percent) are at the period's end.",
    ),
)
TABLES = {kind.name: kind for kind in _KINDS}
