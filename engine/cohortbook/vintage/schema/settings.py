"""The schema of vintage.yml."""

import datetime
import re
from bisect import bisect_left
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from cohortbook.errors import suggest
from cohortbook.vintage.schema.cells import parse_age, parse_period
from cohortbook.vintage.schema.labels import STEP, period_label
from cohortbook.vintage.schema.methods import with_method_defaults
from cohortbook.vintage.schema.tables import TABLES

FORMAT_VERSION = 2
LONGEST_HORIZON = 200
LONGEST_TIME_SHIFT = 40
MALE_SHARES = (0.4, 0.6)
USUAL_MALE_SHARE = 0.512
YOUNGEST_OPEN_AGE = 55
MAIN = "main"  # the name of the series in a vintage without scenarios


def _digest(text: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise ValueError(
            f'"{text}" is not a SHA-256 hash. Give all 64 hexadecimal digits'
        )
    return text.lower()


def _table_name(name: str) -> str:
    if name not in TABLES:
        hint = suggest(name, TABLES) or f" The tables are {', '.join(TABLES)}"
        raise ValueError(f'there is no table called "{name}".{hint}')
    return name


def _series_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise ValueError(
            "a scenario's name is up to 40 letters, digits, - and _, and starts with "
            "a letter. Rename it"
        )
    return name


def _age_span(age: str) -> str:
    if "-" not in age:
        raise ValueError(f"{age} is not a span of ages. Give both ends, like 60-100")
    return age


def _as_number(text: object) -> object:
    """Return digits as a number, since pydantic does not convert text for a Literal."""
    return int(text) if isinstance(text, str) and text.strip().isdecimal() else text


def _plural(noun: str) -> str:
    if re.search(r"(s|sh|ch|x)$", noun):
        return f"{noun}es"
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}s"


Digest = Annotated[str, AfterValidator(_digest)]
Text = Annotated[str, Field(min_length=1)]
Year = Annotated[int, Field(ge=1000, le=2999)]
Rate = Annotated[float, Field(ge=-1, le=5)]
Share = Annotated[float, Field(ge=0, le=1)]
Factor = Annotated[float, Field(ge=0, le=5)]
Age = Annotated[str, AfterValidator(parse_age)]
AgeSpan = Annotated[Age, AfterValidator(_age_span)]
Period = Annotated[str, AfterValidator(parse_period)]


class Section(BaseModel):
    """A block of vintage.yml. Unknown settings are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_empty_blocks(cls, content: object) -> object:
        """A block or list whose lines are all commented out counts as absent."""
        if not isinstance(content, dict):
            return content
        blocks = {
            name
            for name, field in cls.model_fields.items()
            if isinstance(field.default, Section | tuple | dict)
        }
        return {
            name: value
            for name, value in content.items()
            if value is not None or name not in blocks
        }


class Publication(Section):
    """What the title page says."""

    title: Text | None = Field(
        default=None,
        description="The title. By default it is made from the region and the years.",
    )
    publisher: Text | None = Field(
        default=None, description="The office that issues the monograph."
    )
    authors: tuple[Text, ...] = Field(default=(), description="The authors' names.")
    date: datetime.date | None = Field(
        default=None, description="The date of publication, like 2003-03-01."
    )
    note: Text | None = Field(
        default=None, description="A paragraph for the title page."
    )
    references: tuple[Text, ...] = Field(
        default=(),
        description="Works to add to the list of references, each as plain text.",
    )
    worksheet_area: Text | None = Field(
        default=None,
        description="The area whose plus-minus worksheet is printed. By default, the "
        "first with its own pattern.",
    )


class Maps(Section):
    """The maps of the results chapter. US counties need no settings."""

    show: bool = Field(
        default=True,
        description="Draw the maps, where the areas' boundaries are known.",
    )
    file: Text | None = Field(
        default=None,
        description="A GeoJSON file in the vintage's folder, with a polygon for each "
        "area.",
    )
    key: Text | None = Field(
        default=None,
        description="The property that holds an area's code or name. By default, the "
        "one that finds the most areas.",
    )
    source: Text | None = Field(
        default=None, description="The source of that file, printed under each map."
    )


class Region(Section):
    """The whole that the areas make up."""

    code: Text = Field(
        description="Its code in tables and output, such as a state's FIPS code."
    )
    name: Text = Field(description="Its name.")
    noun: Text = Field(default="state", description="What the text calls it.")
    area_noun: Text = Field(
        default="county", description="What the text calls one area."
    )
    area_plural: Text = Field(
        default="counties",
        description="What the text calls several areas. By default, the plural of "
        "`area_noun`.",
    )

    @model_validator(mode="before")
    @classmethod
    def _with_plural(cls, content: object) -> object:
        if isinstance(content, dict) and isinstance(content.get("area_noun"), str):
            return {"area_plural": _plural(content["area_noun"].strip()), **content}
        return content


class SourceFile(Section):
    """A file that a table was derived from. It need not be in the vintage's folder."""

    file: Text = Field(description="The file's name.")
    sha256: Digest = Field(description="The SHA-256 hash of its bytes.")


class TableEntry(Section):
    """Where a table is, and where its figures came from.

    In format 2 these entries may stand in `provenance.yml`.
    """

    file: Text | None = Field(
        default=None,
        description="A CSV, TSV or xlsx file in the vintage's folder. By default, the "
        "table's name + `.csv`.",
    )
    sheet: Text | None = Field(
        default=None,
        description="The sheet of a workbook. By default, the one with the table's "
        "name or its columns.",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None,
        description="The mark before decimals, in quotes. It is needed only where the "
        "figures do not show it.",
    )
    source: Text = Field(
        description="The source, printed under each exhibit that shows the table."
    )
    estimated: Text | None = Field(
        default=None,
        description="How the figures were made, if they were not observed. It is "
        "logged and printed.",
    )
    made_from: tuple[SourceFile, ...] = Field(
        default=(), description="The files that the table was derived from."
    )
    sha256: Digest | None = Field(
        default=None,
        description="The SHA-256 hash of the file as it was built, with LF line "
        "endings. `check` reports a later edit.",
    )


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
        description="With `mortality_years`, the calendar years whose deaths are left "
        "out, such as a pandemic's.",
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
    smoothing: Annotated[Literal[1, 3, 5, 7, 9], BeforeValidator(_as_number)] = Field(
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


class Correction(Section):
    """A change to a table's rows, which leaves the file as its source printed it."""

    table: Text = Field(description="The table's name.")
    where: dict[str, Text] = Field(
        min_length=1, description="Key columns and their values, which pick the rows."
    )
    set: dict[str, Text] = Field(
        default={}, description="Value columns and their corrected values."
    )
    drop: bool = Field(default=False, description="Leave the rows out instead.")
    reason: Text = Field(description="Why. It is printed in the monograph.")

    @model_validator(mode="after")
    def _sets_or_drops(self) -> Self:
        if bool(self.set) == self.drop:
            raise ValueError(
                'a correction needs either "set" or "drop: true", and not both'
            )
        return self


class Revision(Section):
    """A change made to the vintage since it was published. The monograph lists each."""

    date: datetime.date = Field(description="When, like 2003-09-15.")
    note: Text = Field(description="What was changed, and why.")


class Settings(Section):
    """The top level of vintage.yml."""

    format_version: int = Field(
        description="2 for a vintage of counts, from which each run derives the rates. "
        "In format 1 nothing is derived, and the tables must give the rates."
    )
    base_year: Year = Field(description="The year of the base population.")
    end_year: Year = Field(
        description="The last year projected. With `step: 5`, it is a multiple of five "
        "years later."
    )
    method: Literal["ohio", "scripps", "lancaster", "recommended"] = Field(
        default="ohio",
        description="A set of defaults for the other settings.",
    )
    step: Annotated[Literal[5, 1], BeforeValidator(_as_number)] = Field(
        default=5,
        description="The years in a period of the projection, and in an age group.",
    )
    tabulate: Literal["steps", "five_years"] = Field(
        default="steps",
        description="The data files and frames have every step and projected age; or "
        "the population table's five-year groups, in the base year and every fifth "
        "year counted back from the last.",
    )
    open_age: int | None = Field(
        default=None,
        ge=YOUNGEST_OPEN_AGE,
        le=110,
        multiple_of=STEP,
        description="Where the projection's open age group starts. By default, where "
        "the population table's does.",
    )
    order: Literal["births_first", "births_last", "births_midway"] = Field(
        default="births_first",
        description="Births come from the women at a period's start, from those left "
        "after deaths and migration, or from the mean of the two.",
    )
    control: Literal["none", "region"] = Field(
        default="none",
        description="The region is the sum of its areas, or is projected itself and "
        "they are scaled to it.",
    )
    hold_group_quarters_apart: bool = Field(
        default=True,
        description="Keep group quarters out of births, deaths and migration, and add "
        "them back last.",
    )
    region: Region
    publication: Publication = Publication()
    maps: Maps = Maps()
    project_only: tuple[Text, ...] = Field(
        default=(),
        description="Project only these areas. The others' counts still help to "
        "estimate their rates.",
    )
    tables: dict[Annotated[str, AfterValidator(_table_name)], TableEntry] = {}
    estimation: Estimation = Estimation()
    outlook: Outlook = Outlook()
    group_quarters: GroupQuarters = GroupQuarters()
    fertility: Fertility = Fertility()
    mortality: Mortality = Mortality()
    migration: Migration = Migration()
    households: Households = Households()
    scenarios: dict[Annotated[str, AfterValidator(_series_name)], Scenario] = {}
    exceptions: tuple[AreaException, ...] = ()
    corrections: tuple[Correction, ...] = ()
    revisions: tuple[Revision, ...] = ()
    commentary: dict[str, Text] = Field(
        default={},
        description="Text to add to the chapters named, with [live "
        "values](office.md#commentary).",
    )

    @model_validator(mode="before")
    @classmethod
    def _with_method_defaults(cls, content: object) -> object:
        return with_method_defaults(content) if isinstance(content, dict) else content

    @property
    def derives(self) -> bool:
        """Whether each run derives from the counts the rates that the tables lack."""
        return self.format_version != 1

    def requires(self, table: str) -> bool:
        """Tell whether the vintage must supply a table, whatever its method."""
        kind = TABLES[table]
        return kind.required and not (kind.derived and self.derives)

    @property
    def last_observed(self) -> int:
        """The last year whose totals and components are known, and not projected."""
        return self.estimation.estimates_through or self.base_year

    @property
    def last_edition(self) -> int:
        """The last year in which a national outlook that is used may be published."""
        return self.outlook.published_by or self.last_observed

    @property
    def fifth_years(self) -> tuple[int, ...]:
        """The base year, and every fifth year counted back from the last."""
        later = range(self.end_year, self.base_year, -STEP)
        return (self.base_year, *reversed(later))

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(range(self.base_year, self.end_year + 1, self.step))

    @property
    def periods(self) -> tuple[str, ...]:
        return tuple(period_label(year, year + self.step) for year in self.years[:-1])

    @property
    def five_year_periods(self) -> tuple[str, ...]:
        """The periods between `fifth_years`. With `step: 1`, the first may be short."""
        return tuple(period_label(*ends) for ends in pairwise(self.fifth_years))

    @property
    def period_of_step(self) -> tuple[int, ...]:
        """For each step, the position in `five_year_periods` of the one it lies in."""
        ends = self.fifth_years[1:]
        return tuple(bisect_left(ends, year) for year in self.years[1:])

    @property
    def series(self) -> tuple[str, ...]:
        """The names of the scenarios, the main one first."""
        names = sorted(self.scenarios, key=lambda name: not self.scenarios[name].main)
        return tuple(names) or (MAIN,)

    def under(self, series: str) -> Self:
        """Return these settings with a scenario's changes."""
        scenario = self.scenarios.get(series, Scenario())
        blocks = {}
        for component in SCENARIO_COMPONENTS:
            block = getattr(scenario, component)
            changes = {name: getattr(block, name) for name in block.model_fields_set}
            blocks[component] = getattr(self, component).model_copy(update=changes)
        return self.model_copy(update=blocks)

    @property
    def files(self) -> list[str]:
        """The files that these settings name."""
        files = {self.file_of(table) for table in self.tables}
        if self.maps.file:
            files.add(self.maps.file)
        return sorted(files)

    def file_of(self, table: str) -> str:
        """Return the name of a table's file, whether or not the table is listed."""
        entry = self.tables.get(table)
        return entry.file if entry and entry.file else f"{table}.csv"


SCENARIO_COMPONENTS = ("fertility", "mortality", "migration")
COMPONENTS = ("group_quarters", *SCENARIO_COMPONENTS)
