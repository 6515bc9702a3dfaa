"""The labels of sexes, ages and periods, as tables and output files spell them."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

SEXES = ("male", "female")
STEP = 5  # years in an age group of the tables, and in the period of a rate
DECADE = 10
CENSUS_MONTH = 4  # a US census is dated April 1, and the yearly estimates July 1
ESTIMATES_MONTH = 7
NATION = "US"
UNIDENTIFIED = "999"  # after a state's code: its counties that a source does not name
MOST_SUPPRESSED = 9  # a suppressed count of events is at least 1, and at most this


def decimal_date(year: int, month: int) -> float:
    """Return the first day of a month as a year with a fraction."""
    return year + (month - 1) / 12


def age_labels(open_age: int, width: int = STEP) -> tuple[str, ...]:
    """Return 0-4, 5-9 and so on, or 0, 1 and so on, up to the open group."""
    starts = range(0, open_age, width)
    if width == 1:
        closed = [str(age) for age in starts]
    else:
        closed = [f"{age}-{age + width - 1}" for age in starts]
    return (*closed, f"{open_age}+")


def ages_like(labels: Iterable[str]) -> tuple[str, ...]:
    """Return the full set of ages with the labels' most common width and open group."""
    counts = Counter(labels)
    open_groups = sorted(label for label in counts if label.endswith("+"))
    open_group = max(open_groups, key=counts.__getitem__, default="85+")
    single_years = sum(count for label, count in counts.items() if label.isdecimal())
    width = 1 if single_years > counts.total() / 2 else STEP
    return age_labels(youngest(open_group), width)


def oldest(age: str) -> float:
    """Return the last year of age in a group, which is infinite for an open one."""
    return math.inf if age.endswith("+") else int(age.rpartition("-")[2])


def youngest(age: str) -> int:
    """Return the first year of age in a group."""
    return int(age.rstrip("+").partition("-")[0])


def period_label(start: int, end: int) -> str:
    return f"{start}-{end}"


def period_years(period: str) -> tuple[int, int]:
    start, _, end = period.partition("-")
    return int(start), int(end)


def last_census(date: float) -> int:
    """Return the year of the last census by a decimal date."""
    return int((date - decimal_date(0, CENSUS_MONTH)) // DECADE * DECADE)


def split_at_censuses(start: float, end: float) -> list[tuple[float, float]]:
    """Divide a span of decimal dates at each census day that falls inside it."""
    years = range(int(start) // DECADE * DECADE, int(end) + 1, DECADE)
    census_days = [decimal_date(year, CENSUS_MONTH) for year in years]
    inside = [day for day in census_days if start < day < end]
    return list(pairwise([start, *inside, end]))
