"""Rates by age from WONDER's cells: a county's own where they are reliable, else its state's, else the nation's."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES, CELL_SHAPE, OPEN_AGE
from cohortbook.building.figures import Picker
from cohortbook.building.schedules import MOTHERS, National
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.readers.wonder import OLDEST, POOL
from cohortbook.sources.states import NATION
from cohortbook.vintage.schema.labels import SEXES, STEP

RELIABLE = 20  # events; NCHS flags a rate that rests on fewer
PRIOR_EVENTS = 10  # added to a count and its expectation alike, so that a handful of events cannot set a rate


@dataclass(frozen=True)
class Window:
    """What WONDER says of some years. `relative` is each county's rate over the nation's, by (county, sex, age)."""

    first: int
    last: int
    relative: Array
    own: Mask  # the counties that have cells of their own
    from_state: Mask  # the others that take the rates of their state, or of its unidentified counties
    pooled: bool  # whether those are the unidentified counties'
    statuses: Counter[str]  # of the chosen counties' cells
    sources: tuple[Source, ...]


@dataclass(frozen=True)
class Bounds:
    """By (place, sex, age): the least and most that a count may be, and the years lived. NaN marks no cell."""

    low: Array
    high: Array
    exposure: Array


def latest_window(
    picker: Picker, kind: str, national: National, until: int, since: int | None = None
) -> Window | None:
    """The `births` or `deaths` of `since` to `until`. By default, of the last five years on hand up to `until`."""
    rows, sources = _rows(picker, kind, until, since)
    if rows.empty:
        return None
    counties, first, last = (
        picker.counties,
        int(rows["first_year"].min()),
        int(rows["year"].max()),
    )
    cells = _five_year_cells(rows)
    states = sorted({code[:2] for code in counties.codes})
    pools, places = [state + POOL for state in states], set(cells["area"])
    reference = national.during(first, last).rates
    nation = blend(_bounds(cells, [NATION]), reference[None])
    own = np.isin(counties.codes, list(places))
    whole = [
        code
        for n, code in enumerate(states)
        if code + POOL in places or own[counties.states == n].all()
    ]
    state = blend(
        _bounds(_with_state_sums(cells, whole), states),
        np.repeat(nation, len(states), 0),
    )
    donor = np.where(
        own[:, None, None],
        state[counties.states],
        blend(_bounds(cells, pools), state)[counties.states],
    )
    bounds = _bounds(cells, list(counties.codes))
    years = (
        cells.groupby("area")["years"]
        .max()
        .reindex(counties.codes)
        .to_numpy(float)[:, None, None]
    )
    exposure = np.where(
        np.isnan(bounds.exposure), years * counties.population, bounds.exposure
    )
    rates = blend(Bounds(bounds.low, bounds.high, exposure), donor)
    from_state = np.isin(states, [*whole, *places])[counties.states] & ~own
    statuses = Counter(
        rows["status"][rows["area"].isin(np.array(counties.codes)[counties.chosen])]
    )
    used = tuple(sources[n] for n in sorted(set(cells["file"])))
    if (
        last > counties.year
    ):  # the schedules stop at the base year, so only WONDER has the nation in these years
        reference = nation[0]
    return Window(
        first,
        last,
        ratio(rates, reference),
        own,
        from_state,
        bool(places & set(pools)),
        statuses,
        used,
    )


def blend(cells: Bounds, donor: Array) -> Array:
    """Rates for each place. The donor's rates, at the place's own level, stand in for what is hidden or too few.

    A hidden count is taken as the expected one, within its bounds. It is never worked out from a total.
    """
    seen = ~np.isnan(cells.low) & (cells.exposure > 0)
    low, high, exposure = (
        np.where(seen, values, 0) for values in (cells.low, cells.high, cells.exposure)
    )
    exact = seen & (low == high)
    level = ((low * exact).sum(CELLS) + PRIOR_EVENTS) / (
        (donor * exposure * exact).sum(CELLS) + PRIOR_EVENTS
    )
    borrowed = donor * level[:, None, None]
    expected = borrowed * exposure
    count = np.clip(expected, low, high)
    shrunk = borrowed * (count + PRIOR_EVENTS) / (expected + PRIOR_EVENTS)
    return np.where(count >= RELIABLE, ratio(count, exposure), shrunk)


def _rows(
    picker: Picker, kind: str, until: int, since: int | None
) -> tuple[pd.DataFrame, list[Source]]:
    holdings = picker.library.of(kind)
    frames = [
        rows.assign(
            file=n,
            area=rows["area"].replace(picker.crosswalk.renamed(rows["area"].unique())),
        )
        for n, (_, rows) in enumerate(holdings)
    ]
    if not frames:
        return pd.DataFrame(), []
    rows = pd.concat(frames, ignore_index=True)
    group = rows["age"].clip(upper=OPEN_AGE) // STEP
    fits = group == rows["last_age"].clip(upper=OPEN_AGE) // STEP
    wanted = (
        group.between(MOTHERS.start, MOTHERS.stop - 1) if kind == "births" else True
    )
    rows = rows.assign(group=group)[fits & wanted & (rows["year"] <= until)]
    since = rows["year"].max() - STEP + 1 if since is None else since
    return rows[rows["year"] >= since], [source for source, _ in holdings]


def _five_year_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each area, sex and age group, summed over years that do not overlap."""
    keys = ["area", "sex", "group"]
    rows = rows.assign(
        width=rows["last_age"] - rows["age"] + 1, gap=rows["exposure"].isna()
    )
    cells = rows.groupby([*keys, "first_year", "year", "file"], as_index=False)[
        ["low", "high", "exposure", "width", "gap"]
    ].sum()
    partial = cells["width"] < np.where(
        cells["group"] == len(AGES) - 1, OLDEST - OPEN_AGE + 1, STEP
    )
    cells["high"] = cells["high"].mask(partial, np.inf)
    cells["gap"] = partial | (cells["gap"] > 0)
    cells["years"] = cells["year"] - cells["first_year"] + 1
    cells = _without_overlaps(
        cells.sort_values(["gap", "file"]).drop_duplicates(
            [*keys, "first_year", "year"]
        ),
        keys,
    )
    sums = cells.groupby(keys, as_index=False).agg(
        {"low": "sum", "high": "sum", "exposure": "sum", "gap": "any", "years": "sum"}
    )
    sums["exposure"] = sums["exposure"].mask(sums["gap"])
    return sums.merge(cells[[*keys, "file"]].drop_duplicates(), on=keys)


def _without_overlaps(cells: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Where two exports count the same cell in the same year, the longer span is kept, and then the later."""
    cell = cells.groupby(keys).ngroup().to_numpy()
    taken: dict[int, Mask] = {}
    keep = np.zeros(len(cells), dtype=bool)
    for years, last in sorted(
        set(zip(cells["years"], cells["year"], strict=True)), reverse=True
    ):
        span = [
            taken.setdefault(year, np.zeros(cell.max() + 1, dtype=bool))
            for year in range(last - years + 1, last + 1)
        ]
        fresh = (
            (cells["years"] == years) & (cells["year"] == last)
        ).to_numpy() & ~np.any(span, axis=0)[cell]
        keep |= fresh
        for year in span:
            year[cell[fresh]] = True
    return cells[keep]


def _bounds(cells: pd.DataFrame, places: list[str]) -> Bounds:
    place = pd.Index(places).get_indexer(pd.Index(cells["area"]))
    cells, place = cells[place >= 0], place[place >= 0]
    values = np.full((3, len(places), *CELL_SHAPE), np.nan)
    sex = (cells["sex"] == SEXES[1]).to_numpy(int)
    values[:, place, sex, cells["group"].to_numpy(int)] = (
        cells[["low", "high", "exposure"]].to_numpy(float).T
    )
    return Bounds(*values)


def _with_state_sums(cells: pd.DataFrame, whole: list[str]) -> pd.DataFrame:
    """Where a state has no cell of its own but all its counties are there, the sum of those shown stands for it."""
    keys = ["area", "sex", "group"]
    shown = cells[
        (cells["area"].str.len() == 5)
        & (cells["low"] == cells["high"])
        & cells["exposure"].notna()
    ]
    shown = shown.drop_duplicates(keys).assign(area=lambda rows: rows["area"].str[:2])
    sums = (
        shown[shown["area"].isin(whole)]
        .groupby(keys, as_index=False)[["low", "high", "exposure"]]
        .sum()
    )
    return pd.concat([cells, sums]).drop_duplicates(keys) if len(sums) else cells
