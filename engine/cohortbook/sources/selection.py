"""Source selection: taking each state's figures from the best file that has them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import Array, Mask
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counties import Counties
from cohortbook.sources.crosswalk import Change, Crosswalk
from cohortbook.sources.provenance import Provenance
from cohortbook.sources.readers.recognise import Source

# Takes a file's rows of one kind to the figures wanted, indexed by county.
Extract = Callable[[pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Selected:
    """Figures by (county, column), with NaN where no file has one.

    `files` has the file of each county's figures, or None. `unplaced` has the first
    figure of each county in those files that the base year has no place for.
    """

    values: Array
    files: NDArray[np.object_]
    provenance: Provenance
    unplaced: "pd.Series[float]"

    def provenance_of(self, counties: Mask) -> Provenance:
        """Return the provenance of the figures of these counties alone."""
        used = set(self.files[counties])
        sources = tuple(each for each in self.provenance.sources if each in used)
        return Provenance(sources, self.provenance.changes if sources else ())


@dataclass(frozen=True)
class _Candidate:
    """One file's figures, restated for the base year's counties."""

    source: Source
    figures: pd.DataFrame
    changes: list[Change]


def best_figures(
    codes: Sequence[str], candidates: Iterable[pd.DataFrame], width: int
) -> tuple[Array, NDArray[np.int_]]:
    """Take each state's figures from the first of the candidates that have the most.

    Return them by (county, column), and the place among the candidates of each
    county's, or -1. A candidate whose counties all lack a place still beats none, so
    that they can be reported. No more candidates are read once nothing is missing.
    """
    states, state_of = np.unique([code[:2] for code in codes], return_inverse=True)
    values = np.full((len(codes), width), np.nan)
    winner = np.full(len(codes), -1)
    best_score = np.zeros(len(states))
    for n, figures in enumerate(candidates):
        placed = figures.reindex(list(codes)).to_numpy(float)
        score = np.bincount(state_of, (~np.isnan(placed)).sum(1))
        score += np.isin(states, [code[:2] for code in figures.index])
        better = (score > best_score)[state_of]
        values[better] = placed[better]
        winner[better] = n
        best_score = np.maximum(best_score, score)
        if not np.isnan(values).any():
            break
    return values, winner


class SourceSelection:
    """Chooses among the files, and restates figures for the base year's counties.

    With `pool_unmatched`, a state's counties that no change accounts for are added up,
    and shared among its new areas.
    """

    def __init__(
        self,
        files: AvailableFiles,
        counties: Counties,
        changes: Iterable[Change] = (),
        pool_unmatched: bool = False,
    ) -> None:
        self.files = files
        self.counties = counties
        self.changes = list(changes)
        self._sizes = counties.sizes
        self.crosswalk = Crosswalk(
            self.changes, dict(zip(counties.codes, self._sizes, strict=True))
        )
        self._pool_unmatched = pool_unmatched
        self._codes = pd.Index(counties.codes)

    def select(self, kind: str, extracts: Sequence[Extract], width: int) -> Selected:
        """Return `width` figures for each county, from rows of one kind.

        `extracts` are the ways to get them, the preferred one first.
        """
        candidates: list[_Candidate] = []

        def restated_figures() -> Iterator[pd.DataFrame]:
            for extract in extracts:
                for source, rows in self.files.of(kind):
                    figures = extract(rows).dropna(how="all")
                    if len(figures):
                        candidates.append(self._restated(source, figures))
                        yield candidates[-1].figures

        values, winner = best_figures(self.counties.codes, restated_figures(), width)
        return self._selected(values, winner, candidates)

    def base_codes(self, areas: "pd.Series[str]") -> "pd.Series[str]":
        """Give each county that was only recoded its code of the base year."""
        return areas.replace(self.crosswalk.renamed(areas.unique()))

    def _selected(
        self, values: Array, winner: NDArray[np.int_], candidates: list[_Candidate]
    ) -> Selected:
        files = np.full(len(winner), None, object)
        provenance = Provenance()
        unplaced = [pd.Series([], dtype=float)]
        for n, candidate in enumerate(candidates):
            won = winner == n
            if not won.any():
                continue
            files[won] = candidate.source
            changes = [each for each in candidate.changes if self._matters(each, won)]
            provenance += Provenance((candidate.source,), tuple(changes))
            states = {code[:2] for code in self._codes[won]}
            strays = candidate.figures.index.difference(self._codes)
            strays = strays[[code[:2] in states for code in strays]]
            unplaced.append(candidate.figures.iloc[:, 0].loc[strays])
        return Selected(values, files, provenance, pd.concat(unplaced))

    def _matters(self, change: Change, won: Mask) -> bool:
        """Tell whether a change bears on the counties that are to be projected."""
        chosen = self.counties.chosen
        return bool(chosen.all() or set(self._codes[won & chosen]) & set(change.shares))

    def _restated(self, source: Source, figures: pd.DataFrame) -> _Candidate:
        figures, changes = self.crosswalk.move(figures)
        if self._pool_unmatched:
            figures, pooled = self._pooled(figures)
            changes += pooled
        return _Candidate(source, figures, changes)

    def _pooled(self, figures: pd.DataFrame) -> tuple[pd.DataFrame, list[Change]]:
        """Share each state's unmatched counties among its new areas, by their sizes."""
        changes = []
        strays = figures.index.difference(self._codes)
        without_past = self._codes.difference(figures.index)
        for state in sorted({code[:2] for code in strays}):
            old = [code for code in strays if code[:2] == state]
            new = [code for code in without_past if code[:2] == state]
            if not new:
                continue
            shares = self._sizes[new] / self._sizes[new].sum()
            parts = np.outer(shares, figures.loc[old].sum(min_count=1))
            shared = pd.DataFrame(parts, new, figures.columns)
            figures = pd.concat([figures.drop(old), shared])
            note = (
                f"{len(old)} former counties, with no crosswalk to {len(new)} new "
                "areas, were pooled"
            )
            changes.append(Change(self.counties.year, state, dict.fromkeys(new), note))
        return figures, changes
