"""The base year's counties, their names, and their population by age and sex."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.errors import CohortbookError, nearest, some
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.crosswalk import read_changes
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    ESTIMATES_MONTH,
    SEXES,
    STEP,
    age_labels,
    decimal_date,
)

OPEN_AGE = 85
AGES = age_labels(OPEN_AGE)
CELL_SHAPE = (len(SEXES), len(AGES))
CELL_COUNT = len(SEXES) * len(AGES)
# A file with less than this share of another's people lacks counties, or counts only
# one race.
COMPLETE_SHARE = 0.99


@dataclass(frozen=True, eq=False)
class Counties:
    """Every county of the states asked for, in order of code.

    The vintage holds the counts of all of them, and projects the `chosen` ones.
    `population` is by (county, sex, age). `bases` are the kinds of figure in it.
    """

    codes: tuple[str, ...]
    names: tuple[str, ...]
    chosen: Mask
    population: Array
    year: int
    bases: frozenset[str]
    sources: tuple[Source, ...]

    @property
    def month(self) -> int:
        return ESTIMATES_MONTH if JULY in self.bases else CENSUS_MONTH

    @property
    def date(self) -> float:
        return decimal_date(self.year, self.month)

    @property
    def chosen_codes(self) -> list[str]:
        return [self.codes[n] for n in np.flatnonzero(self.chosen)]

    @property
    def sizes(self) -> "pd.Series[float]":
        """Each county's base population, by its code."""
        return pd.Series(self.population.sum(CELLS), list(self.codes))

    def named(self, which: Mask) -> list[str]:
        return [self.names[n] for n in np.flatnonzero(which)]


@dataclass(frozen=True)
class _Candidate:
    """One file's population of one state, with a column for each sex and group."""

    source: Source
    basis: str
    cells: pd.DataFrame


def five_year_cells(rows: pd.DataFrame, year: int, basis: str) -> pd.DataFrame:
    """Return one date's persons by county, with a column for each sex and group."""
    rows = rows[rows["year"] == year]
    rows = rows[rows["basis"] == basis]
    if rows.empty:
        return pd.DataFrame(columns=range(CELL_COUNT), dtype=float)

    group = rows["age"].clip(upper=OPEN_AGE) // STEP
    cell = (rows["sex"] == SEXES[1]) * len(AGES) + group
    cells = rows["population"].groupby([rows["area"], cell]).sum().unstack()
    return counties_only(cells.reindex(columns=range(CELL_COUNT)))


def counties_only(figures: pd.DataFrame) -> pd.DataFrame:
    """Return figures indexed by area, without those of states and the nation."""
    return figures.loc[np.array([len(code) == 5 for code in figures.index], bool)]


def find_counties(files: AvailableFiles, request: Request) -> Counties:
    """Find each state's base population, whose counties become the vintage's."""
    # Later estimates are dated July 1, so only a July population can lead into them.
    bases = (JULY,) if request.estimates_through else (CENSUS, BASE, JULY)
    candidates = _candidates(files, request.base_year, bases)
    lacking = [state for state in request.state.members if state not in candidates]
    if lacking:
        raise _no_base(files, request, lacking)
    taken = [_best(candidates[state]) for state in request.state.members]
    cells = pd.concat(candidate.cells for candidate in taken).sort_index()
    sources = tuple(dict.fromkeys(candidate.source for candidate in taken))
    codes = tuple(cells.index)
    names = _names(files, sources, codes)
    return Counties(
        codes=codes,
        names=names,
        chosen=_chosen(request, codes, names),
        population=cells.to_numpy(float).reshape(-1, *CELL_SHAPE),
        year=request.base_year,
        bases=frozenset(candidate.basis for candidate in taken),
        sources=sources,
    )


def _candidates(
    files: AvailableFiles, year: int, bases: tuple[str, ...]
) -> dict[str, list[_Candidate]]:
    """List each state's populations in a year, in the order of their `bases`."""
    candidates: dict[str, list[_Candidate]] = {}
    for basis in bases:
        for source, rows in files.of("ages"):
            cells = five_year_cells(rows, year, basis)
            states = [code[:2] for code in cells.index]
            for state, own in cells.groupby(np.array(states)):
                candidate = _Candidate(source, basis, own)
                candidates.setdefault(str(state), []).append(candidate)
    return candidates


def _best(candidates: list[_Candidate]) -> _Candidate:
    """Return the first complete population of April, or failing any, of July."""
    april = [candidate for candidate in candidates if candidate.basis != JULY]
    candidates = april or candidates
    persons = np.array([candidate.cells.to_numpy().sum() for candidate in candidates])
    complete = persons >= COMPLETE_SHARE * np.nanmax(persons)
    return candidates[int(complete.argmax())]


def _no_base(
    files: AvailableFiles, request: Request, states: list[str]
) -> CohortbookError:
    names = some(STATES[state].name for state in states)
    if request.estimates_through:
        return CohortbookError(
            f"No file gives the counties of {names} by age and sex on July 1, "
            f"{request.base_year}, which --estimates-through starts from. Add the "
            "county estimates by age and sex (cc-est…-agesex) after --from, or leave "
            "that option out."
        )
    message = (
        f"No file gives the counties of {names} by age and sex in {request.base_year}. "
        "Add the census's table P12 or the county estimates by age and sex "
        "(cc-est…-agesex) after --from."
    )
    years = {year for _, rows in files.of("ages") for year in rows["year"].unique()}
    if years and len(request.state.members) == 1:
        message += f" These files would serve for {some(sorted(years, reverse=True))}."
    return CohortbookError(message)


def _names(
    files: AvailableFiles, sources: tuple[Source, ...], codes: tuple[str, ...]
) -> tuple[str, ...]:
    """Return the base file's names, with any accents that another file gives them."""
    names: dict[str, str] = {}
    for _, rows in sorted(files.of("names"), key=lambda file: file[0] not in sources):
        for code, name in zip(rows["area"], rows["name"], strict=True):
            if code not in names or _unaccented(name) == names[code]:
                names[code] = name
    return tuple(names.get(code, f"County {code}") for code in codes)


def _unaccented(name: str) -> str:
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()


def _chosen(request: Request, codes: tuple[str, ...], names: tuple[str, ...]) -> Mask:
    """Mark the counties that --county names, or all of them if it names none."""
    areas = Areas(codes, names, "county")
    chosen = []
    for text in request.counties:
        lacks_state = text.isdecimal() and len(text) < 4
        name = request.state.code + text.zfill(3) if lacks_state else text
        try:
            chosen.append(areas.find(name))
        except ValueError:
            raise CohortbookError(
                f'{request.state.name} has no county "{text}" in {request.base_year}. '
                f"{_instead_of(text, codes, names)}"
            ) from None
    return np.isin(codes, chosen or codes)


def _instead_of(text: str, codes: tuple[str, ...], names: tuple[str, ...]) -> str:
    """Suggest what to give in place of a county that the base year does not have."""
    for change in reversed(read_changes(None)):
        related = set(change.shares) if text == change.old else set()
        if text in change.shares:
            related.add(change.old)
        if present := sorted(related & set(codes)):
            return f"It changed in {change.year}. Use {some(present)}."
    short_names = [name.removesuffix(" County") for name in names]
    if near := nearest(text, [*names, *short_names]):
        return f'Did you mean "{near}"?'
    return f"Give a FIPS code, such as {codes[0]}."
