"""Starting from today: the latest years that some files cover."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from cohortbook.errors import CohortbookError
from cohortbook.sources.readers.reading import JULY
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.request import last_of_series
from cohortbook.sources.states import State


@dataclass(frozen=True)
class Latest:
    """The last year with `ages` by county, and the last with totals and components.

    The `estimates` are those that continue the ages without a gap. They can be used
    only if the ages are known `in_july`, as the estimates are.
    """

    ages: int
    in_july: bool
    estimates: int


def latest_years(sources: Iterable[Source], state: State) -> Latest:
    """Find the last years that the files cover, in each state of the nation too."""
    files = [source.reading.frames for source in sources]
    ages = [frames["ages"] for frames in files if "ages" in frames]
    with_ages = _years_covered(ages, state)
    if not with_ages:
        raise CohortbookError(
            f"No file gives the counties of {state.name} by age and sex in any one "
            "year. Add the census's table P12 or the county estimates by age and sex "
            "(cc-est…-agesex) after --from."
        )
    base_year = max(with_ages)
    july_ages = [rows[rows["basis"] == JULY] for rows in ages]
    # A file that has components of migration has each July's totals too.
    components = [frames["components"] for frames in files if "components" in frames]
    continuing = [
        rows
        for rows in components
        if "international" in rows and rows["year"].min() <= base_year
    ]
    last = max(_years_covered(continuing, state), default=base_year)
    return Latest(
        ages=base_year,
        in_july=base_year in _years_covered(july_ages, state),
        estimates=min(max(last, base_year), last_of_series(base_year)),
    )


def _years_covered(frames: Iterable[pd.DataFrame], state: State) -> set[int]:
    """Return the years in which the rows have counties of every state asked for."""
    years: dict[str, set[int]] = {code: set() for code in state.members}
    for rows in frames:
        pairs = rows[["area", "year"]].drop_duplicates()
        for area, year in zip(pairs["area"], pairs["year"], strict=True):
            if len(area) == 5 and area[:2] in years:
                years[area[:2]].add(year)
    return set.intersection(*years.values())
