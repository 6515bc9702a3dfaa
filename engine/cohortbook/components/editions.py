"""The edition of the national outlook that a launch follows."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.time_series import Yearly
from cohortbook.errors import InputError, quoted, some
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
        _require_publisher(vintage)

    rows = vintage.tables["national_outlook"].dropna(subset=list(columns))
    rows = rows[rows["publisher"] == publisher]
    rows = rows[rows["made"] <= settings.last_edition]
    if rows.empty:
        return None

    made = int(rows["made"].max())
    rows = rows[rows["made"] == made]
    years = rows["year"].to_numpy(float)
    return Edition(publisher, made, Yearly(years, np.array(rows[list(columns)], float)))


def _require_publisher(vintage: Vintage) -> None:
    """Refuse a publisher that vintage.yml names, and the table does not have."""
    place = ("outlook", "publisher")
    publisher = vintage.settings.outlook.publisher
    known = sorted(vintage.tables["national_outlook"]["publisher"].unique())
    if known and publisher not in known and place in vintage.lines.by_place:
        message = (
            f'the table "national_outlook" has no rows of {quoted(publisher)}. '
            f"Add them, or use {some(known)}."
        )
        raise InputError([vintage.lines.problem(place, message)])
