"""What a reader returns.

A reading holds frames of these kinds. `area` is a FIPS code as text (two digits for a state, five for a county) or
`US`. `age` is the first year of age in a group, which is as fine as the file's; the last group is open. `year` is the
last calendar year that a row says anything about.

| Kind | Columns |
|---|---|
| `names` | area, name |
| `ages` | area, year, basis, sex, age, population |
| `quarters` | area, year, basis, sex, age, population (in group quarters) |
| `totals` | area, year, basis, population, and group_quarters where the file has them |
| `components` | area, year, start, end (dates as decimal years), births, deaths, and international and domestic |
| `births`, `deaths` | area, first_year, year, sex, age, last_age, status, low, high, exposure |
| `births_by_sex` | area, first_year, year, sex, births (NaN if suppressed) |
| `flows` | area, year (the second of the pair), direction (`in` or `out`), persons (NaN if suppressed) |
| `national_fertility` | year, age, asfr, projected |
| `national_mortality` | year, sex, age, death_rate, projected, and years_lived for a life table |
| `national_population`, `national_immigration` | year, sex, age, persons, projected |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

# The values of `basis`: the count of April 1, that count as revised to start a series of estimates, and July 1.
CENSUS, BASE, JULY = "census", "base", "july"
APRIL_1, JULY_1 = 0.25, 0.5  # as fractions of a year


class Standing(IntEnum):
    """Of two files with the same figure, the one that stands higher is used; after that, the later edition."""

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
    """A file of a known kind that cannot serve, though nothing in it is broken. The message says why."""


class UndatedError(UnusableError):
    """A file that does not say which census it belongs to."""
