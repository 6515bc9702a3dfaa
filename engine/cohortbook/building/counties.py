"""The base year's counties, their names, and their population by age and sex."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cohortbook.building.crosswalk import read_changes
from cohortbook.building.library import Library
from cohortbook.building.request import Request
from cohortbook.demography.arrays import Array, Mask
from cohortbook.errors import CohortbookError, some
from cohortbook.sources.readers.reading import APRIL_1, BASE, CENSUS, JULY, JULY_1
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.states import STATES
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.schema.labels import SEXES, STEP, age_labels

OPEN_AGE = 85
AGES = age_labels(OPEN_AGE)
CELL_SHAPE = (len(SEXES), len(AGES))
WHOLE = 0.99  # a file with less than this share of another's people lacks counties, or counts only one race


@dataclass(frozen=True, eq=False)
class Counties:
    """Every county of the states asked for, in order of code. The vintage holds the `chosen` ones."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    chosen: Mask
    population: Array  # (county, sex, age)
    year: int
    bases: frozenset[str]
    sources: tuple[Source, ...]

    @property
    def date(self) -> float:
        return self.year + (JULY_1 if JULY in self.bases else APRIL_1)

    @cached_property
    def states(self) -> "np.ndarray[tuple[int], np.dtype[np.intp]]":
        """Each county's state, numbered from zero."""
        return np.unique([code[:2] for code in self.codes], return_inverse=True)[1]

    def named(self, which: Mask) -> list[str]:
        return [name for name, wanted in zip(self.names, which, strict=True) if wanted]


def five_year_cells(rows: pd.DataFrame, year: int, basis: str) -> pd.DataFrame:
    """One date's rows of `ages` or `quarters`, by county, with a column for each sex and age group."""
    rows = rows[rows["year"] == year]
    rows = rows[rows["basis"] == basis]
    cell = (rows["sex"] == SEXES[1]) * len(AGES) + rows["age"].clip(
        upper=OPEN_AGE
    ) // STEP
    cells = rows["population"].groupby([rows["area"], cell]).sum().unstack()
    return counties_only(cells.reindex(columns=range(len(SEXES) * len(AGES))))


def counties_only(figures: pd.DataFrame) -> pd.DataFrame:
    return figures.loc[np.array([len(code) == 5 for code in figures.index], dtype=bool)]


def find_counties(library: Library, request: Request) -> Counties:
    """Each state's base is its census count; failing that the estimates base; failing that the estimate for July."""
    year = request.base_year
    offers = [
        (source, basis, dict(list(cells.groupby(cells.index.str[:2]))))
        for basis in (CENSUS, BASE, JULY)
        for source, rows in library.of("ages")
        if len(cells := five_year_cells(rows, year, basis))
    ]
    taken = []
    for state in request.state.members:
        able = [
            (source, basis, states[state])
            for source, basis, states in offers
            if state in states
        ]
        able = [offer for offer in able if offer[1] != JULY] or able
        most = max((cells.to_numpy().sum() for *_, cells in able), default=0)
        taken += [offer for offer in able if offer[2].to_numpy().sum() >= WHOLE * most][
            :1
        ]
    if not taken or len(taken) < len(request.state.members):
        raise _no_base(library, request, {cells.index[0][:2] for *_, cells in taken})
    cells = pd.concat(cells for *_, cells in taken).sort_index()
    sources = tuple(dict.fromkeys(source for source, *_ in taken))
    codes, names = tuple(cells.index), _names(library, sources, list(cells.index))
    population = cells.to_numpy(float).reshape(-1, *CELL_SHAPE)
    bases = frozenset(basis for _, basis, _ in taken)
    return Counties(
        codes, names, _chosen(request, codes, names), population, year, bases, sources
    )


def _no_base(library: Library, request: Request, found: set[str]) -> CohortbookError:
    lacking = [
        STATES[state].name for state in request.state.members if state not in found
    ]
    years = sorted(
        {year for _, rows in library.of("ages") for year in rows["year"].unique()},
        reverse=True,
    )
    other = (
        f" These files would serve for {some(years)}."
        if years and len(request.state.members) == 1
        else ""
    )
    return CohortbookError(
        f"No file gives the counties of {some(lacking)} by age and sex in {request.base_year}. Add the census's table "
        f"P12 or the county estimates by age and sex (cc-est…-agesex) after --from.{other}"
    )


def _names(
    library: Library, sources: tuple[Source, ...], codes: list[str]
) -> tuple[str, ...]:
    """The base file's names, with the accents that another file has for the same name."""
    names: dict[str, str] = {}
    for _, rows in sorted(
        library.of("names"), key=lambda holding: holding[0] not in sources
    ):
        for code, name in zip(rows["area"], rows["name"], strict=True):
            if _unaccented(name) == names.setdefault(code, name):
                names[code] = name
    return tuple(names.get(code, f"County {code}") for code in codes)


def _unaccented(name: str) -> str:
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()


def _chosen(request: Request, codes: tuple[str, ...], names: tuple[str, ...]) -> Mask:
    areas, wanted = Areas(codes, names, "county"), []
    for text in request.counties:
        try:
            wanted.append(
                areas.find(
                    request.state.code + text.zfill(3)
                    if text.isdecimal() and len(text) < 4
                    else text
                )
            )
        except ValueError as error:
            near = "".join(str(error).partition(" Did you mean")[1:]).rstrip("?")
            hint = f"{near}?" if near else f" Give a FIPS code, such as {codes[0]}."
            for change in read_changes(None):
                others = (
                    set(change.shares)
                    if text == change.old
                    else {change.old}
                    if text in change.shares
                    else set()
                )
                if now := sorted(others & set(codes)):
                    hint = f" It changed in {change.year}. Use {some(now)}."
            raise CohortbookError(
                f'{request.state.name} has no county "{text}" in {request.base_year}.{hint}'
            ) from None
    return np.isin(codes, wanted or codes)
