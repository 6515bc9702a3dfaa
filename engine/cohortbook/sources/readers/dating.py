"""Finding which census a file belongs to, where its columns do not say."""

import re
from collections.abc import Mapping

import pandas as pd

from cohortbook.sources.readers.reading import UndatedError

Censuses = Mapping[
    int, "pd.Series[float]"
]  # by year: each county's population, from files that do say
SAME_COUNT = 0.001  # the median county's gap between two tabulations of one census is far below this


def census_matching(
    totals: "pd.Series[float]", censuses: Censuses, example: str
) -> int:
    """The census whose county totals these are. `example` is a file name that would have said so."""
    gaps = {
        year: (totals / counts - 1).abs().dropna() for year, counts in censuses.items()
    }
    matches = [
        year for year, gap in gaps.items() if len(gap) and gap.median() < SAME_COUNT
    ]
    if len(matches) != 1:
        raise UndatedError(
            f"neither its name nor the other files show its year. Name it like {example}"
        )
    return matches[0]


def census_named(name: str) -> int | None:
    """The census in a name such as DECENNIALSF12010.P12-Data.csv or DEC_00_SF1_P012.csv."""
    match = re.search(r"DEC_([01]0)_|(?:SF1|(?<!\d))20([01]0)(?!\d)", name.upper())
    return 2000 + int(match[1] or match[2]) if match else None
