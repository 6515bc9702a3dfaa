"""The block `flags` of vintage.yml: what a believable result is."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cohortbook.vintage.schema.section import Section, Share, Year, as_number

Amount = Annotated[float, Field(ge=0, le=1000)]
Multiple = Annotated[float, Field(ge=1, le=1000)]


class FlagLimits(Section):
    """The limits beyond which a result is [flagged](flags.md). They change no result.

    The defaults are rules of thumb for the counties of the United States.
    """

    largest_break: Share = Field(
        default=0.05,
        description="How far the first projected births or deaths may lie from the "
        "last observed, after allowing for the projection's own trend.",
    )
    unusual_death_years: tuple[Year, ...] = Field(
        default=(2020, 2021, 2022),
        description="Projected deaths are compared with the last period that runs "
        "through none of these years, such as a pandemic's.",
    )
    region_sex_ratio_drift: Amount = Field(
        default=2,
        description="How far the region's males per 100 females may move by the end "
        "year.",
    )
    area_sex_ratio_drift: Amount = Field(
        default=10, description="The same for one area."
    )
    college_excess: Multiple = Field(
        default=1.5,
        description="An area has a college or a base if its ages 20-24 are this many "
        "times the mean of its ages 10-14 and 30-34.",
    )
    college_fall: Share = Field(
        default=0.2,
        description="How much of its ages 20-24 such an area may lose in the first ten "
        "years.",
    )
    lowest_fertility: Amount = Field(
        default=1.0, description="The lowest total fertility, in children per woman."
    )
    highest_fertility: Amount = Field(default=3.5, description="The highest.")
    lowest_expectancy: Amount = Field(
        default=65, description="The lowest life expectancy at birth, of either sex."
    )
    highest_expectancy: Amount = Field(default=92, description="The highest.")
    size_factor: Multiple = Field(
        default=2,
        description="A population may grow to this multiple of its base, or shrink to "
        "its base divided by this.",
    )
    interval: Annotated[Literal[80, 95], BeforeValidator(as_number)] = Field(
        default=95,
        description="The interval, in percent, in which a later estimate should lie.",
    )
    standard_errors: Amount = Field(
        default=3,
        description="Every limit but `size_factor` and `interval` is widened by this "
        "many standard errors of the counts behind the figure, so that a small area "
        "is not flagged by chance.",
    )

    @model_validator(mode="after")
    def _ranges_in_order(self) -> Self:
        for measure in ("fertility", "expectancy"):
            lowest = getattr(self, f"lowest_{measure}")
            highest = getattr(self, f"highest_{measure}")
            if lowest >= highest:
                raise ValueError(
                    f'"lowest_{measure}", {lowest:g}, must be below '
                    f'"highest_{measure}", {highest:g}. Correct one of them'
                )
        return self
