"""What the blocks of vintage.yml are made of: a strict model, and kinds of value."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from cohortbook.vintage.schema.cells import parse_age, parse_period
from cohortbook.vintage.schema.labels import oldest, youngest


def _age_span(age: str) -> str:
    if "-" not in age:
        raise ValueError(f"{age} is not a span of ages. Give both ends, like 60-100")
    if youngest(age) >= oldest(age):
        raise ValueError(f"{age} must rise. Give the younger age first, like 60-100")
    return age


def as_number(text: object) -> object:
    """Return digits as a number, since pydantic does not convert text for a Literal."""
    return int(text) if isinstance(text, str) and text.strip().isdecimal() else text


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
