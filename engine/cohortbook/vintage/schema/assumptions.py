"""The blocks of vintage.yml that say how rates are derived and projected."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.section import (
    Age,
    AgeSpan,
    Factor,
    Period,
    Rate,
    Section,
    Share,
    Text,
    Year,
    as_number,
)

LONGEST_TIME_SHIFT = 40
MALE_SHARES = (0.4, 0.6)
USUAL_MALE_SHARE = 0.512
SCENARIO_COMPONENTS = ("fertility", "mortality", "migration")
COMPONENTS = ("group_quarters", *SCENARIO_COMPONENTS)


class Estimation(Section):
    """How past rates are derived from the counts. Format 1 derives none."""

    base_month: int = Field(
        default=7,
        ge=1,
        le=12,
        description="The month on whose first day the base population is dated: 4 for "
        "a US census, 7 for an estimate.",
    )
    rates_through: Year | None = Field(
        default=None,
        description="Let births and deaths by age up to this later year give the rates "
        "their shape.",
    )
    estimates_through: Year | None = Field(
        default=None,
        description="With `step: 1`, control each year after the base, up to this one, "
        "to its rows of `estimates`, `births`, `deaths` and `components`.",
    )
    flows: Literal["timing", "observations"] = Field(
        default="timing",
        description="`migration_flows` only divide a decade's residual between its "
        "halves, or are observations of migration too.",
    )
    fertility_years: int | None = Field(
        default=None,
        ge=1,
        le=10,
        description="Start fertility at the latest year's level, with each area's "
        "difference from the rest taken from this many years. By default, the last "
        "five years' mean serves for both.",
    )
    mortality_years: int | None = Field(
        default=None,
        ge=1,
        le=10,
        description="Start mortality at the level of the latest two years that are "
        "not skipped, with each area's difference from the rest taken from this many. "
        "By default, the last five years' mean serves for both.",
    )
    mortality_fade: AgeSpan | None = Field(
        default=None,
        description="The ages, like 60-100, over which an area's difference from its "
        "state's death rates fades to nothing.",
    )
    skip_death_years: tuple[Year, ...] = Field(
        default=(),
        description="The calendar years, such as a pandemic's, that are left out of "
        "`deaths_by_age` and, with `mortality_years`, of `deaths`.",
    )
    cohort_rates: Literal["residual", "per_survivor", "shrunk", "trend"] = Field(
        default="residual",
        description="Migration by age is each cohort's residual; or that residual as a "
        "rate, which the last two censuses give if the base year cannot; or is shrunk "
        "toward areas of like size; or is shrunk and set to its level of two decades.",
    )


class Outlook(Section):
    """The edition of `national_outlook` that the assumptions follow."""

    publisher: Text = Field(
        default="Census Bureau",
        description="Whose outlook is followed, as the table spells the name.",
    )
    published_by: Year | None = Field(
        default=None,
        description="No edition of a later year is used. By default, the last year "
        "with estimates: `estimates_through`, or else the base year.",
    )
    improvement_fade: AgeSpan = Field(
        default="50-100",
        description="The ages over which the fall in death rates fades to nothing.",
    )


class Assumptions(Section):
    """The settings of one component, which an exception can change for some areas."""

    note: Text | None = Field(
        default=None,
        description="Why these settings were chosen. It is printed in the chapter.",
    )


class GroupQuarters(Assumptions):
    """People in dormitories, prisons, barracks and nursing homes."""

    growth: Annotated[float, Field(ge=-1, le=1)] | Literal["past"] = Field(
        default=0.0,
        description="Growth in five years (0.07 is 7%), or `past` for the area's own "
        "between its last two totals.",
    )
    growth_limit: float = Field(
        default=0.15,
        ge=0,
        le=1,
        description="The most that `past` growth may be, up or down.",
    )
    special_populations: bool = Field(
        default=False,
        description="Estimate the students, prisoners and military who are not held "
        "apart already, from the excess at their ages, and keep them at those ages.",
    )


class Fertility(Assumptions):
    """Age-specific fertility rates."""

    rates: Literal["own", "region"] = Field(
        default="own", description="Whose observed rates an area uses."
    )
    trend: Literal["linear", "constant", "national", "outlook"] = Field(
        default="linear",
        description="Extend the last two observed periods, keep the last, keep its "
        "ratio to `national_fertility`, or change it in step with total fertility in "
        "`national_outlook`.",
    )
    trend_share: float = Field(
        default=0.5,
        ge=0,
        le=2,
        description="The share of the last five-year change added every five years.",
    )
    fewest_births: int = Field(
        default=0,
        ge=0,
        description="With `trend: linear`, an area with fewer births in either period "
        "keeps its last rates.",
    )
    largest_change: Share | None = Field(
        default=None,
        description="With `trend: linear`, so does one whose total fertility changed "
        "by more than this share.",
    )
    hold_ages: tuple[Age, ...] = Field(
        default=(), description="Age groups that keep their last observed rate."
    )
    hold_from: Year | None = Field(
        default=None,
        description="The year after which rates stay at the level reached.",
    )
    male_share: (
        Annotated[float, Field(ge=MALE_SHARES[0], le=MALE_SHARES[1])] | Literal["own"]
    ) = Field(
        default=USUAL_MALE_SHARE,
        description="The share of births that are male, or `own` for the area's in "
        "`births_by_sex`.",
    )
    scale: Factor = Field(
        default=1.0, description="Multiply every projected rate by this."
    )


class Mortality(Assumptions):
    """Survival rates."""

    survival: Literal["given", "census", "life_table", "national"] = Field(
        default="given",
        description="Use the `survival` table, the latest `cohort_deaths`, the latest "
        "`death_rates`, or `national_mortality`.",
    )
    trend: Literal["constant", "national", "outlook"] = Field(
        default="constant",
        description="Keep the rates, keep their ratio to those of "
        "`national_mortality`, or lower them in step with life expectancy in "
        "`national_outlook`.",
    )
    lead: (
        Annotated[int, Field(ge=-LONGEST_TIME_SHIFT, le=LONGEST_TIME_SHIFT)]
        | Literal["fit"]
    ) = Field(
        default=0,
        description="With `survival: national`, take the rates of this many years "
        "later, or `fit` the lead to registered deaths.",
    )
    load_households: bool = Field(
        default=False,
        description="With `survival: life_table`, raise the death rates so that "
        "households bear the deaths in any group quarters held apart.",
    )
    relative_risks: bool = Field(
        default=False,
        description="With `survival: life_table`, an area's death rates keep their "
        "ratio to the nation's. Otherwise its survival rates do.",
    )
    scale_to_deaths: bool = Field(
        default=True,
        description="Scale each area's mortality to its share of registered deaths.",
    )
    scale: Factor = Field(
        default=1.0, description="Multiply every projected risk of dying by this."
    )


class Migration(Assumptions):
    """Net migration. Rates are fractions per five years, whatever the step."""

    path: Literal["cycle", "linear", "given", "decade", "sum", "damped", "none"] = (
        Field(
            default="cycle",
            description="What sets an area's total: two alternating lines, the "
            "regression, the table `migration_rates`, `decade_rate`, the sum of its "
            "migrants by age and sex, or a damped part of its rate of the last ten "
            "years. With `none`, nobody moves.",
        )
    )
    persistence: Share = Field(
        default=0.82,
        description="With `path: damped`, the part of a large area's recent rate that "
        "goes on.",
    )
    latest_share: Share = Field(
        default=0.0,
        description="With `path: damped`, the weight of the last three years of "
        "`components` in the recent rate. The last ten years have the rest.",
    )
    half_weight_size: int = Field(
        default=25_000,
        ge=0,
        description="With `path: damped`, the population whose own rate gets half the "
        "weight.",
    )
    small_area_rate: Annotated[float, Field(ge=-0.5, le=0.5)] = Field(
        default=-0.025,
        description="With `path: damped`, the rate that gets the rest of the weight.",
    )
    natural_offset: Share = Field(
        default=0.35,
        description="With `path: damped`, the part of an area's lead over the others "
        "in natural increase that migration takes back.",
    )
    fade: Share = Field(
        default=0.75,
        description="With `path: damped`, the part of each decade's rate that the "
        "next decade keeps.",
    )
    decade_rate: Rate | None = Field(
        default=None,
        description="With `path: decade`, net migrants in each decade per person at "
        "its start.",
    )
    shift: Annotated[float, Field(ge=-1, le=1)] | Literal["low", "high"] = Field(
        default=0.0,
        description="Add this to the total's five-year rate, after any floor, ceiling "
        "or override. `high` adds half the gap between the region's best and worst "
        "decades, and `low` takes it away.",
    )
    history_years: int = Field(
        default=30,
        ge=1,
        description="The years before the base year whose observations are used.",
    )
    align_years: int = Field(
        default=0,
        ge=0,
        description="Make the first period match the mean rate of this many last "
        "years; 0 for no alignment.",
    )
    align_to: Rate | None = Field(
        default=None,
        description="Make the first period match this rate, as from a recent estimate.",
    )
    floor: bool = Field(
        default=True, description="No rate falls below the area's lowest observed one."
    )
    ceiling: bool = Field(
        default=False,
        description="No rate rises above the area's highest observed one.",
    )
    lasting_gain: Share | None = Field(
        default=None,
        description="The largest net gain that may last. A recent boom beyond it "
        "fades.",
    )
    lasting_loss: Share | None = Field(
        default=None,
        description="The largest net loss that may last. A recent bust beyond it "
        "fades.",
    )
    overrides: dict[Period, Rate] = Field(
        default={},
        description="Rates by five-year period that replace the path. Only an "
        "exception may have them.",
    )
    pattern: Literal["own", "region", "blended"] = Field(
        default="own",
        description="Whose pattern by age and sex an area uses. As rates, a `blended` "
        "one is taken to the total by scaling all cohorts alike, and not by "
        "plus-minus.",
    )
    own_share: Share = Field(
        default=0.7,
        description="With `pattern: blended`, the part of a large cohort's departure "
        "from the region's rate that is kept.",
    )
    steady_share: Share = Field(
        default=0.2,
        description="With `pattern: blended`, the weight of the migration that would "
        "keep the area's share of each age group steady, as a college or a prison "
        "does.",
    )
    pool_sexes: bool = Field(
        default=False,
        description="With `pattern: blended`, give both sexes the region's pooled "
        "rates, since a change in the census's coverage of men or women is not "
        "migration.",
    )
    coverage_limit: Share | None = Field(
        default=None,
        description="With `pool_sexes`, the widest gap between the sexes' rates that "
        "coverage can explain. `own_share` of any excess is kept as migration.",
    )
    coverage_age: int | None = Field(
        default=None,
        ge=STEP,
        le=120,
        multiple_of=STEP,
        description="With `pattern: blended`, the region's rates are zero from this "
        "age up, where its residual is mostly error in the counts.",
    )
    rescale_pattern: bool = Field(
        default=True,
        description="Scale a pattern observed over other than five years to five.",
    )
    observed: tuple[Period, ...] = Field(
        default=(),
        description="The periods whose migration by age and sex is averaged. By "
        "default, the latest alone.",
    )
    apply: Literal["counts", "rates", "plausible"] = Field(
        default="counts",
        description="Carry migration by age and sex forward as counts, or as rates. "
        "`plausible` takes rates, but counts where rates give implausible change and "
        "counts give less.",
    )
    plausible_growth: Factor = Field(
        default=0.2, description="Mean growth per decade beyond this is implausible."
    )
    plausible_decline: Share = Field(
        default=0.1, description="Mean decline per decade beyond this is implausible."
    )
    age_factors: dict[Age, Factor] = Field(
        default={},
        description="Multiply the migration of these five-year age groups, by the age "
        "reached.",
    )
    stop_age: int | None = Field(
        default=None,
        ge=STEP,
        le=120,
        multiple_of=STEP,
        description="Migration by age is zero from this age up.",
    )
    smoothing: Annotated[Literal[1, 3, 5, 7, 9], BeforeValidator(as_number)] = Field(
        default=5,
        description="With `step: 1`, the terms of the moving average that spreads "
        "rates to single ages.",
    )
    college_ages: Age | None = Field(
        default=None,
        description="With `step: 1`, the ages whose rates follow the base year's age "
        "ratios, like 18-24.",
    )
    immigration: (
        Annotated[int, Field(ge=-10_000_000, le=10_000_000)] | Literal["outlook"] | None
    ) = Field(
        default=None,
        description="Project international migration apart, as each area's share of "
        "this many net immigrants to the nation a year, or of those in "
        "`national_outlook`. It is added to a `damped` or `sum` path, which is then "
        "domestic. Any other path, or an override, includes it.",
    )
    immigration_fade: Share = Field(
        default=0.5,
        description="The part of the gap between the nation's latest immigration and "
        "the assumed level that each further year keeps.",
    )
    close_nation: bool = Field(
        default=False,
        description="Where the region is the nation and `immigration` is set, control "
        "domestic migration to zero at each age.",
    )
    international: Factor | Literal["own"] | None = Field(
        default=None,
        description="Split off international migration, at this multiple of the rate "
        "in `national_migration`, or at the area's `own` past multiple.",
    )


class Households(Section):
    """Households.

    They are projected if the vintage has the tables `headship` and `household_types`.
    """

    note: Text | None = Field(
        default=None,
        description="Why these settings were chosen. It is printed in the chapter.",
    )
    total: Literal["headship", "size"] = Field(
        default="headship",
        description="Households are the sum of householders by age, or the household "
        "population over the average size.",
    )
    one_person_fade: tuple[Share, ...] = Field(
        default=(1.0, 0.8, 0.6, 0.4, 0.2),
        description="The part of their last trend that one-person shares keep, in "
        "each five years after the last row.",
    )
    other_nonfamily_change: Annotated[float, Field(ge=-0.1, le=0.1)] = Field(
        default=0.0,
        description="Added to the share of other nonfamily households every five "
        "years after its last row.",
    )
    with_children_change: Annotated[float, Field(ge=-0.1, le=0.1)] = Field(
        default=0.0,
        description="Added to the share of families with children every five years "
        "after its last row.",
    )


class Scenario(Section):
    """A named series: the vintage's assumptions with a few changes.

    An exception still holds for its areas.
    """

    description: Text | None = Field(
        default=None, description="What the series stands for. It is printed."
    )
    main: bool = Field(
        default=False,
        description="Marks the one series that the monograph presents in full.",
    )
    fertility: Fertility = Field(
        default=Fertility(), description="Settings of `fertility` to change."
    )
    mortality: Mortality = Field(
        default=Mortality(), description="Settings of `mortality` to change."
    )
    migration: Migration = Field(
        default=Migration(), description="Settings of `migration` to change."
    )
    blend: dict[Period, Share] = Field(
        default={},
        description="The weight of this series' own rates in some periods. The main "
        "series' rates have the rest. In other periods the weight is 1.",
    )


class AreaException(Section):
    """Other settings for named areas.

    Where two exceptions change the same setting, the later one holds.
    """

    areas: tuple[Text, ...] = Field(
        min_length=1, description="Codes or names. The region may be named too."
    )
    reason: Text = Field(description="Why. It is printed in the monograph.")
    group_quarters: GroupQuarters = Field(
        default=GroupQuarters(), description="Settings of `group_quarters` to change."
    )
    fertility: Fertility = Field(
        default=Fertility(), description="Settings of `fertility` to change."
    )
    mortality: Mortality = Field(
        default=Mortality(), description="Settings of `mortality` to change."
    )
    migration: Migration = Field(
        default=Migration(), description="Settings of `migration` to change."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not any(getattr(self, name).model_fields_set for name in COMPONENTS):
            remedy = f"Add a setting under one of {', '.join(COMPONENTS)}"
            raise ValueError(f"this exception changes nothing. {remedy}")
        return self
