"""Finding which census a file belongs to, where its columns do not say."""

import re
from collections.abc import Mapping

import pandas as pd

from cohortbook.sources.readers.reading import UndatedError

# Each county's population by census year, from the files that do show their year.
Censuses = Mapping[int, "pd.Series[float]"]
# Between two tabulations of one census, the median county's gap is far below this.
SAME_COUNT = 0.001


def census_matching(
    totals: "pd.Series[float]", censuses: Censuses, example: str
) -> int:
    """The year of the census whose county totals these are.

    Unless just one matches, UndatedError asks for a file name like `example`.
    """
    matches = []
    for year, counts in censuses.items():
        gaps = (totals / counts - 1).abs().dropna()
        if len(gaps) and gaps.median() < SAME_COUNT:
            matches.append(year)
    if len(matches) != 1:
        raise UndatedError(
            "neither its name nor the other files show its year. "
            f"Name it like {example}"
        )
    return matches[0]


def census_named(name: str) -> int | None:
    """The year in a name like DECENNIALSF12010.P12-Data.csv or DEC_00_SF1_P012.csv."""
    match = re.search(r"DEC_([01]0)_|(?:SF1|(?<!\d))20([01]0)(?!\d)", name.upper())
    return 2000 + int(match[1] or match[2]) if match else None
