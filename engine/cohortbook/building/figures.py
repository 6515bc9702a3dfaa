"""Taking a figure for every county from the best file that has it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.building.counties import Counties
from cohortbook.building.crosswalk import Change, Crosswalk
from cohortbook.building.library import Library
from cohortbook.building.request import Request
from cohortbook.demography.arrays import CELLS, Array
from cohortbook.sources.readers.recognise import Source

Shape = Callable[
    [pd.DataFrame], pd.DataFrame
]  # from a file's tidy rows to counts indexed by county


@dataclass(frozen=True)
class Provenance:
    """The files that some figures came from, and the changes to counties that they passed through."""

    sources: tuple[Source, ...] = ()
    changes: tuple[Change, ...] = ()

    def __add__(self, other: "Provenance") -> "Provenance":
        sources, changes = (
            dict.fromkeys(self.sources + other.sources),
            dict.fromkeys(self.changes + other.changes),
        )
        return Provenance(tuple(sources), tuple(changes))


@dataclass(frozen=True)
class Figures:
    values: Array  # (county, column); NaN where no file has one
    provenance: Provenance
    unplaced: "pd.Series[float]"  # the first figure of each county in those files that the base year has no place for


class Picker:
    """Each state's figures come from one file: the first in order of preference among those that have the most."""

    def __init__(
        self,
        library: Library,
        counties: Counties,
        changes: Iterable[Change],
        request: Request,
    ) -> None:
        self.library = library
        self.counties = counties
        self.crosswalk = Crosswalk(
            changes,
            dict(zip(counties.codes, counties.population.sum(CELLS), strict=True)),
        )
        self._pool = request.pool_unmatched
        self._index = pd.Index(counties.codes)
        self._states = sorted({code[:2] for code in counties.codes})

    def pick(self, kind: str, shapes: Sequence[Shape], width: int) -> Figures:
        """`shapes` are ways to get the figures, the preferred one first. Each gives `width` columns."""
        state = self.counties.states
        values, best = np.full((len(state), width), np.nan), np.zeros(state.max() + 1)
        winner, offers = (
            np.full(len(state), -1),
            list[tuple[Source, pd.DataFrame, list[Change]]](),
        )
        for shape in shapes:
            for source, rows in self.library.of(kind):
                if np.isnan(values).any() and len(
                    figures := shape(rows).dropna(how="all")
                ):
                    moved, changes = self._move(figures)
                    placed = moved.reindex(self._index).to_numpy(float)
                    # A file whose counties all lack a place still comes before none, so that they are reported.
                    about = np.isin(self._states, [code[:2] for code in moved.index])
                    score = np.bincount(state, (~np.isnan(placed)).sum(1)) + about
                    better = (score > best)[state]
                    values[better], winner[better], best = (
                        placed[better],
                        len(offers),
                        np.maximum(best, score),
                    )
                    offers.append((source, moved, changes))
        provenance, unplaced = Provenance(), [pd.Series([], dtype=float)]
        for n, (source, moved, changes) in enumerate(offers):
            won = {code[:2] for code in self._index[winner == n]}
            chosen = set(self._index[(winner == n) & self.counties.chosen])
            if chosen:
                provenance += Provenance(
                    (source,), tuple(c for c in changes if self._touches(c, chosen))
                )
            unplaced.append(
                moved.iloc[:, 0].loc[
                    [
                        code
                        for code in moved.index.difference(self._index)
                        if code[:2] in won
                    ]
                ]
            )
        return Figures(values, provenance, pd.concat(unplaced))

    def _touches(self, change: Change, codes: set[str]) -> bool:
        return bool(self.counties.chosen.all() or codes & set(change.shares))

    def _move(self, figures: pd.DataFrame) -> tuple[pd.DataFrame, list[Change]]:
        moved, changes = self.crosswalk.move(figures)
        if not self._pool:
            return moved, changes
        strays, sizes = (
            moved.index.difference(self._index),
            pd.Series(self.counties.population.sum(CELLS), self._index),
        )
        for state in sorted({code[:2] for code in strays}):
            old = [code for code in strays if code[:2] == state]
            new = [
                code
                for code in self._index.difference(moved.index)
                if code[:2] == state
            ]
            if new:
                parts = np.outer(
                    sizes[new] / sizes[new].sum(), moved.loc[old].sum(min_count=1)
                )
                moved = pd.concat(
                    [moved.drop(old), pd.DataFrame(parts, new, moved.columns)]
                )
                note = f"{len(old)} former counties, with no crosswalk to {len(new)} new areas, were pooled"
                changes.append(
                    Change(self.counties.year, state, dict.fromkeys(new), note)
                )
        return moved, changes
