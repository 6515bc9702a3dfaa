"""What a reader returns: a `Reading`, which holds frames of the kinds below.

`area` is a FIPS code as text (two digits for a state, five for a county) or `US`. `age`
is the first year of age in a group, which is as fine as the file's; the last group is
open. `year` is the last calendar year that a row says anything about.

- `names`: area, name
- `ages`: area, year, basis, sex, age, population
- `group_quarters`: area, year, basis, sex, age, population (in group quarters)
- `totals`: area, year, basis, population, and group_quarters where the file has them
- `components`: area, year, start, end (dates as decimal years), births, deaths, and
  international and domestic where the file has them
- `births`, `deaths`: area, first_year, year, sex, age, last_age, status, low, high,
  exposure
- `births_by_sex`: area, first_year, year, sex, births (NaN if suppressed)
- `flows`: area, year (the second of the pair), direction (`in` or `out`), persons (NaN
  if suppressed)
- `national_fertility`: year, age, asfr, projected
- `national_mortality`: year, sex, age, death_rate, projected, and Lx (Lx) for
  a life table
- `national_population`, `national_immigration`: year, sex, age, persons, projected
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

# The values of `basis`.
CENSUS = "census"  # the count of April 1
BASE = "base"  # that count, as revised to start a series of estimates
JULY = "july"  # an estimate for July 1

# Dates as fractions of a year.
APRIL_1 = 0.25
JULY_1 = 0.5

BUREAU = "US Census Bureau"
SEX_CODES = {1: "male", 2: "female"}  # in the Bureau's files, where 0 is both


class Standing(IntEnum):
    """A file's authority, which decides between two files that give the same figure.

    The higher standing is used, and after that the later edition.
    """

    COMPILATION = 0
    ESTIMATES = 1
    INTERCENSAL = 2
    PRIMARY = 3


@dataclass(frozen=True, eq=False)
class Reading:
    """One file's content. `publisher` and `title` are fit to print as a source."""

    publisher: str
    title: str
    frames: Mapping[str, pd.DataFrame]
    standing: Standing = Standing.PRIMARY
    edition: int = 0


class UnusableError(Exception):
    """A file that cannot serve, though it is not broken. The message says why."""


class UndatedError(UnusableError):
    """A file that does not say which census it belongs to."""
