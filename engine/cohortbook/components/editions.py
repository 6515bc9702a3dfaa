"""The editions of the national outlook that a launch follows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.time_series import Yearly
from cohortbook.vintage.vintage import Vintage

EXPECTANCIES = ("male_expectancy", "female_expectancy")


@dataclass(frozen=True)
class Edition:
    """Some columns of one edition of `national_outlook`, by (year, column)."""

    publisher: str
    made: int
    figures: Yearly


def latest_edition(
    vintage: Vintage, *columns: str, publisher: str | None = None
) -> Edition | None:
    """Return the last edition that has these columns and was published in time.

    The publisher is by default the one that the settings follow.
    """
    settings = vintage.settings
    if publisher is None:
        publisher = settings.outlook.publisher

    rows = vintage.tables["national_outlook"].dropna(subset=list(columns))
    rows = rows[rows["publisher"] == publisher]
    rows = rows[rows["made"] <= settings.last_edition]
    if rows.empty:
        return None

    made = int(rows["made"].max())
    rows = rows[rows["made"] == made]
    years = rows["year"].to_numpy(float)
    return Edition(publisher, made, Yearly(years, np.array(rows[list(columns)], float)))


def latest_immigrant_ages(vintage: Vintage) -> pd.DataFrame:
    """Return the rows of the last edition of `immigrant_ages` that was made in time."""
    rows = vintage.tables["immigrant_ages"]
    rows = rows[rows["made"] <= vintage.settings.last_edition]
    return rows.loc[rows["made"].eq(rows["made"].max())]
