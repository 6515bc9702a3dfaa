"""The tables of births and deaths by age, from CDC WONDER."""

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import FEMALE, Mask
from cohortbook.sources.counties import AGES, OPEN_AGE
from cohortbook.sources.counts.disclosure import revealing_totals
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.wonder import OLDEST, SUPPRESSED
from cohortbook.sources.request import Request
from cohortbook.sources.selection import SourceSelection
from cohortbook.vintage.schema.labels import (
    DECADE,
    NATION,
    SEXES,
    STEP,
    UNIDENTIFIED,
)

MOTHERS = range(3, 9)  # the places of the age groups from 15-19 to 40-44
_CELL = ["area", "sex", "group"]
_YEARS = ["first_year", "year"]


def events_by_age_table(
    selection: SourceSelection, request: Request, events: str
) -> CountTable | None:
    """Return `births_by_age` or `deaths_by_age`, in five-year age groups.

    It has the years that either launch can use, and no cell twice for any year.
    """
    files = selection.files.of(events)
    if not files:
        return None
    numbered = [rows.assign(file=n) for n, (_, rows) in enumerate(files)]
    for rows in numbered:
        rows["area"] = selection.base_codes(rows["area"])
    rows = pd.concat(numbered, ignore_index=True)
    rows = _within_groups(rows, events)
    rows = rows[rows["area"].isin(_places(selection.counties.codes))]
    rows = rows[rows["year"].isin(_years_in_use(rows["year"], request, events))]
    if rows.empty:
        return None
    cells = _without_overlaps(_five_year_cells(rows))
    withheld = revealing_totals(cells)
    cells = cells[~withheld].assign(is_female=cells["sex"] == SEXES[FEMALE])
    cells = cells.sort_values(["area", *_YEARS, "is_female", "group"])
    sources = tuple(files[n][0] for n in sorted(set(cells["file"])))
    caveat = "Totals from which a suppressed count could be worked out are left out."
    caveats = (caveat,) if withheld.any() else ()
    return CountTable(
        f"{events}_by_age", _as_table(cells, events), Provenance(sources), caveats
    )


def _places(counties: tuple[str, ...]) -> list[str]:
    """List the counties, their states and unidentified counties, and the nation."""
    states = sorted({code[:2] for code in counties})
    return [*counties, *states, *(state + UNIDENTIFIED for state in states), NATION]


def _within_groups(rows: pd.DataFrame, events: str) -> pd.DataFrame:
    """Keep the rows whose ages lie within one five-year group, and note which."""
    group = rows["age"].clip(upper=OPEN_AGE) // STEP
    fits = group == rows["last_age"].clip(upper=OPEN_AGE) // STEP
    if events == "births":
        fits &= group.isin(MOTHERS)
    return rows.assign(group=group)[fits]


def _years_in_use(on_hand: "pd.Series[int]", request: Request, events: str) -> set[int]:
    """Return the last five years on hand at each launch.

    Births also need the first half of the decade before it, for a trend.
    """
    base, earlier = request.launches
    years: set[int] = set()
    for launch, until in ((base, request.last_vital_year), (earlier, earlier)):
        known = on_hand[on_hand <= until]
        if len(known):
            years |= set(range(known.max() - STEP + 1, known.max() + 1))
        if events == "births":
            years |= set(range(launch - DECADE + 1, launch - STEP + 1))
    return years


def _five_year_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Add up each file's ages into groups, and keep the best file's for each cell.

    A `partial` group, which lacks some of its ages, has no person-years.
    """
    rows = rows.assign(
        width=rows["last_age"] - rows["age"] + 1,
        unexposed=rows["exposure"].isna(),
        suppressed=rows["status"] == SUPPRESSED,
    )
    sums = ["low", "high", "exposure", "width", "unexposed", "suppressed"]
    cells = rows.groupby([*_CELL, *_YEARS, "file"], as_index=False)[sums].sum()
    is_open = cells["group"] == len(AGES) - 1
    partial = cells["width"] < np.where(is_open, OLDEST - OPEN_AGE + 1, STEP)
    cells["partial"] = partial
    cells["unexposed"] = partial | (cells["unexposed"] > 0)
    cells["exposure"] = cells["exposure"].mask(cells["unexposed"])
    return cells.sort_values(["unexposed", "file"]).drop_duplicates([*_CELL, *_YEARS])


def _without_overlaps(cells: pd.DataFrame) -> pd.DataFrame:
    """Of two rows that count a cell in one year, keep the longer, then the later."""
    cell = cells.groupby(_CELL).ngroup().to_numpy()
    first = cells["first_year"].to_numpy() - cells["first_year"].min()
    last = cells["year"].to_numpy() - cells["first_year"].min()
    counted: Mask = np.zeros((cell.max() + 1, last.max() + 1), bool)
    keep = np.zeros(len(cells), bool)
    for length, end in sorted(set(zip(last - first, last, strict=True)), reverse=True):
        years = slice(end - length, end + 1)
        fresh = (last == end) & (first == end - length) & ~counted[cell, years].any(1)
        counted[cell[fresh], years] = True
        keep |= fresh
    return cells[keep]


def _as_table(cells: pd.DataFrame, events: str) -> pd.DataFrame:
    """Lay out the cells as the table has them: each with a count, or its bounds."""
    high = cells["high"].mask(cells["partial"], np.inf)
    exact = cells["low"] == high
    table = pd.DataFrame(
        {
            "area": cells["area"],
            "first_year": cells["first_year"],
            "last_year": cells["year"],
            "sex": cells["sex"],
            "age": np.array(AGES)[cells["group"]],
            events: cells["low"].where(exact),
            "person_years": cells["exposure"],
            "suppressed": np.where(cells["suppressed"] > 0, 1.0, np.nan),
            "at_least": cells["low"].mask(exact),
            "at_most": high.mask(exact | np.isinf(high)),
        }
    )
    return table.drop(columns="sex") if events == "births" else table
