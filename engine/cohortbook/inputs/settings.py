"""The schema of vintage.yml."""

import datetime
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from cohortbook.errors import suggest
from cohortbook.inputs.cells import parse_age, parse_period
from cohortbook.inputs.labels import STEP, period_label
from cohortbook.inputs.tables import TABLES

FORMAT_VERSION = 1
LONGEST_HORIZON = 200


def _digest(text: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise ValueError(f'"{text}" is not a SHA-256 hash. Give all 64 hexadecimal digits')
    return text.lower()


def _table_name(name: str) -> str:
    if name not in TABLES:
        hint = suggest(name, TABLES) or f" The tables are {', '.join(TABLES)}"
        raise ValueError(f'there is no table called "{name}".{hint}')
    return name


Digest = Annotated[str, AfterValidator(_digest)]
Text = Annotated[str, Field(min_length=1)]
Year = Annotated[int, Field(ge=1000, le=2999)]
Rate = Annotated[float, Field(ge=-1, le=5)]


class Section(BaseModel):
    """A block of vintage.yml. Unknown settings are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_blocks(cls, content: object) -> object:
        """A block or list whose lines are all commented out counts as absent."""
        if not isinstance(content, dict):
            return content
        blocks = {name for name, field in cls.model_fields.items() if isinstance(field.default, Section | tuple | dict)}
        return {name: value for name, value in content.items() if value is not None or name not in blocks}


class Publication(Section):
    """What the title page says."""

    title: Text | None = Field(
        default=None, description="The title. By default it is made from the region and the years."
    )
    publisher: Text | None = Field(default=None, description="The office that issues the monograph.")
    authors: tuple[Text, ...] = Field(default=(), description="The authors' names.")
    date: datetime.date | None = Field(default=None, description="The date of publication, like 2003-03-01.")
    note: Text | None = Field(default=None, description="A paragraph for the title page.")
    references: tuple[Text, ...] = Field((), description="Works to add to the list of references, each as plain text.")
    worksheet_area: Text | None = Field(
        default=None,
        description="The area whose plus-minus worksheet is printed. By default, the first with its own pattern.",
    )


class Region(Section):
    """The whole that the areas make up."""

    code: Text = Field(description="Its code in tables and output, such as a state's FIPS code.")
    name: Text = Field(description="Its name.")
    noun: Text = Field(default="state", description="What the text calls it.")
    area_noun: Text = Field(default="county", description="What the text calls one area.")
    area_plural: Text = Field(default="counties", description="What the text calls several areas.")


class SourceFile(Section):
    """A file that a table was derived from. It need not be in the vintage's folder."""

    file: Text = Field(description="The file's name.")
    sha256: Digest = Field(description="The SHA-256 hash of its bytes.")


class TableEntry(Section):
    """Where a table is, and where its figures came from."""

    file: Text | None = Field(
        default=None,
        description="A CSV, TSV or xlsx file in the vintage's folder. By default, the table's name + `.csv`.",
    )
    sheet: Text | None = Field(
        default=None, description="The sheet of a workbook. By default, the one with the table's name or its columns."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None,
        description="The mark before decimals, in quotes. It is needed only where the figures do not show it.",
    )
    source: Text = Field(description="The source, printed under each exhibit that shows the table.")
    estimated: Text | None = Field(
        default=None, description="How the figures were made, if they were not observed. It is logged and printed."
    )
    made_from: tuple[SourceFile, ...] = Field(default=(), description="The files that the table was derived from.")
    sha256: Digest | None = Field(
        default=None,
        description="The SHA-256 hash of the file as it was built, with LF line endings. `check` reports a later edit.",
    )


class Assumptions(Section):
    """The settings of one component. An exception can change any of them for the areas that it names."""

    note: Text | None = Field(default=None, description="Why these settings were chosen. It is printed in the chapter.")


class GroupQuarters(Assumptions):
    """People in dormitories, prisons, barracks and nursing homes."""

    growth: Annotated[float, Field(ge=-1, le=1)] | Literal["past"] = Field(
        default=0.0,
        description="Growth per period (0.07 is 7%), or `past` for the area's own between its last two totals.",
    )
    growth_limit: float = Field(default=0.15, ge=0, le=1, description="The most that `past` growth may be, up or down.")


class Fertility(Assumptions):
    """Age-specific fertility rates."""

    rates: Literal["own", "region"] = Field(default="own", description="Whose observed rates an area uses.")
    trend: Literal["linear", "constant"] = Field(
        default="linear", description="Extend the last two observed periods, or keep the last."
    )
    trend_share: float = Field(
        default=0.5, ge=0, le=2, description="The share of the last five-year change added each period."
    )
    hold_ages: tuple[Annotated[str, AfterValidator(parse_age)], ...] = Field(
        default=(), description="Age groups that keep their last observed rate."
    )
    hold_from: Year | None = Field(default=None, description="The year after which rates stay at the level reached.")
    male_share: float = Field(default=0.512, ge=0.4, le=0.6, description="The share of births that are male.")


class Mortality(Assumptions):
    """Survival rates, which stay the same in every period."""

    survival: Literal["given", "census", "life_table"] = Field(
        default="given",
        description="Use the `survival` table, the latest `cohort_deaths`, or the latest `death_rates`.",
    )
    scale_to_deaths: bool = Field(
        default=True, description="Scale each area's mortality to its share of registered deaths."
    )


class Migration(Assumptions):
    """Net migration. Rates are fractions per five-year period."""

    path: Literal["cycle", "linear", "given"] = Field(
        default="cycle", description="Alternate between two lines, follow the regression, or use `migration_rates`."
    )
    history_years: int = Field(
        default=30, ge=1, description="The years before the base year whose observations are used."
    )
    align_years: int = Field(
        default=0,
        ge=0,
        description="Make the first period match the mean rate of this many last years; 0 for no alignment.",
    )
    align_to: Rate | None = Field(
        default=None, description="Make the first period match this rate, as from a recent estimate."
    )
    floor: bool = Field(default=True, description="No rate falls below the area's lowest observed one.")
    ceiling: bool = Field(default=False, description="No rate rises above the area's highest observed one.")
    overrides: dict[Annotated[str, AfterValidator(parse_period)], Rate] = Field(
        default={}, description="Rates by period that replace the path. Only an exception may have them."
    )
    pattern: Literal["own", "region"] = Field(default="own", description="Whose pattern by age and sex an area uses.")
    rescale_pattern: bool = Field(
        default=True, description="Scale a pattern observed over other than five years to five."
    )


class AreaException(Section):
    """Other settings for named areas. Where two exceptions change the same setting, the later one holds."""

    areas: tuple[Text, ...] = Field(min_length=1, description="Codes or names. The region may be named too.")
    reason: Text = Field(description="Why. It is printed in the monograph.")
    group_quarters: GroupQuarters = Field(
        default=GroupQuarters(), description="Settings of `group_quarters` to change."
    )
    fertility: Fertility = Field(default=Fertility(), description="Settings of `fertility` to change.")
    mortality: Mortality = Field(default=Mortality(), description="Settings of `mortality` to change.")
    migration: Migration = Field(default=Migration(), description="Settings of `migration` to change.")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not any(getattr(self, component).model_fields_set for component in COMPONENTS):
            raise ValueError(f"this exception changes nothing. Add a setting under one of {', '.join(COMPONENTS)}")
        return self


class Correction(Section):
    """A change to a table's rows, which leaves the file as its source printed it."""

    table: Text = Field(description="The table's name.")
    where: dict[str, Text] = Field(min_length=1, description="Key columns and their values, which pick the rows.")
    set: dict[str, Text] = Field(default={}, description="Value columns and their corrected values.")
    drop: bool = Field(default=False, description="Leave the rows out instead.")
    reason: Text = Field(description="Why. It is printed in the monograph.")

    @model_validator(mode="after")
    def _sets_or_drops(self) -> Self:
        if bool(self.set) == self.drop:
            raise ValueError('a correction needs either "set" or "drop: true", and not both')
        return self


class Settings(Section):
    """The top level of vintage.yml."""

    format_version: int = Field(description=f"The version of this format: {FORMAT_VERSION}.")
    base_year: Year = Field(description="The year of the base population.")
    end_year: Year = Field(description="The last year projected, a multiple of five years later.")
    method: Literal["ohio"] = Field(default="ohio", description="The method. Its choices are the defaults given here.")
    control: Literal["none", "region"] = Field(
        default="none",
        description="The region is the sum of its areas, or is projected itself and they are scaled to it.",
    )
    hold_group_quarters_apart: bool = Field(
        default=True, description="Keep group quarters out of births, deaths and migration, and add them back last."
    )
    region: Region
    publication: Publication = Publication()
    tables: dict[Annotated[str, AfterValidator(_table_name)], TableEntry]
    group_quarters: GroupQuarters = GroupQuarters()
    fertility: Fertility = Fertility()
    mortality: Mortality = Mortality()
    migration: Migration = Migration()
    exceptions: tuple[AreaException, ...] = ()
    corrections: tuple[Correction, ...] = ()

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(range(self.base_year, self.end_year + 1, STEP))

    @property
    def periods(self) -> tuple[str, ...]:
        return tuple(period_label(year, year + STEP) for year in self.years[:-1])

    def file_of(self, table: str) -> str:
        entry = self.tables.get(table)
        return entry.file if entry and entry.file else f"{table}.csv"


COMPONENTS = ("group_quarters", "fertility", "mortality", "migration")
