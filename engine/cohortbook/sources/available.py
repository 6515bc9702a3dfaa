"""The part of the files that one vintage may see, in order of preference."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import NATION
from cohortbook.words import listed

FileRows = tuple[Source, pd.DataFrame]  # a file, and its rows of one kind
_VITAL_EVENTS = ("births", "deaths")
_ESTIMATES = ("totals", "components")


class AvailableFiles:
    """The rows for one state, or the nation, that are dated up to `last_year`.

    Every table gets its figures here, so none can look ahead except by asking for
    `projections`. Births and deaths by age may go on to `last_vital_year`, and totals
    and components to `last_estimate_year`. No deaths by age touch `skip_death_years`.
    A file of higher standing is preferred, and then a later edition.
    """

    def __init__(
        self,
        sources: Iterable[Source],
        state: State,
        last_year: int,
        last_vital_year: int | None = None,
        last_estimate_year: int | None = None,
        skip_death_years: Collection[int] = (),
    ) -> None:
        self._state = state
        self._last_year = last_year
        self._last_years = {
            **dict.fromkeys(_VITAL_EVENTS, last_vital_year or last_year),
            **dict.fromkeys(_ESTIMATES, last_estimate_year or last_year),
        }
        self._skip_death_years = sorted(skip_death_years)
        self._observed: dict[str, list[FileRows]] = defaultdict(list)
        self._projected: dict[str, list[FileRows]] = defaultdict(list)
        self._out_of_reach: dict[Source, str] = {}
        for source in sorted(sources, key=_preference, reverse=True):
            self._add(source)

    def of(self, kind: str) -> Sequence[FileRows]:
        """Return each file's observed rows of one kind, the preferred file first."""
        return self._observed[kind]

    def projections(self, kind: str) -> Sequence[FileRows]:
        """Return the nation's projected figures of one kind, whenever made."""
        return self._projected[kind]

    def why_unused(self, source: Source, used: Iterable[Source]) -> str:
        """Say why a file that was read went into no table."""
        if source in self._out_of_reach:
            return self._out_of_reach[source]
        kinds = set(source.reading.frames) - {"names"}
        rivals = [other for other in used if kinds <= set(other.reading.frames)]
        if _is_projection(source):
            if any(map(_is_projection, rivals)):
                return "another national projection suits the base year better"
            return "the method takes nothing from this national projection"
        if rivals and kinds <= set(_VITAL_EVENTS):
            return "other exports give its figures, or cover the years that are needed"
        if rivals:
            return (
                "a file that comes before it (a census, an intercensal series, a later "
                "vintage) gives what is needed"
            )
        return "the method needs nothing that it holds for these years"

    def _add(self, source: Source) -> None:
        frames = source.reading.frames
        local = {kind: self._in_state(rows) for kind, rows in frames.items()}
        dated = {kind: self._in_time(kind, rows) for kind, rows in local.items()}
        usual = {kind: self._in_usual_years(kind, rows) for kind, rows in dated.items()}
        for kind, rows in local.items():
            if "projected" in rows and rows["projected"].any():
                self._projected[kind].append((source, rows[rows["projected"]]))
        if all(rows.empty for rows in local.values()):
            self._out_of_reach[source] = f"it has nothing for {self._state.name}"
        elif _has_no_figures(dated):
            self._out_of_reach[source] = f"it is dated after {self._last_year}"
            if set(dated) <= set(_VITAL_EVENTS):
                self._out_of_reach[source] += ", and --rates-through does not reach it"
        elif _has_no_figures(usual):
            self._out_of_reach[source] = (
                f"it counts deaths of {listed(self._skip_death_years, 'or')}, which "
                "`skip_death_years` leaves out"
            )
        else:
            for kind, rows in usual.items():
                observed = rows[~rows["projected"]] if "projected" in rows else rows
                if len(observed):
                    self._observed[kind].append((source, observed))

    def _in_state(self, rows: pd.DataFrame) -> pd.DataFrame:
        if "area" not in rows:
            return rows
        prefixes = {*self._state.members, NATION}
        codes = [code for code in rows["area"].unique() if code[:2] in prefixes]
        return rows[rows["area"].isin(codes)]

    def _in_time(self, kind: str, rows: pd.DataFrame) -> pd.DataFrame:
        last = self._last_years.get(kind, self._last_year)
        return rows[rows["year"] <= last] if "year" in rows else rows

    def _in_usual_years(self, kind: str, rows: pd.DataFrame) -> pd.DataFrame:
        if kind == "deaths":
            for year in self._skip_death_years:
                rows = rows[(year < rows["first_year"]) | (rows["year"] < year)]
        return rows


def _has_no_figures(frames: Mapping[str, pd.DataFrame]) -> bool:
    return all(rows.empty for kind, rows in frames.items() if kind != "names")


def _is_projection(source: Source) -> bool:
    frames = source.reading.frames.values()
    return all("projected" in rows and rows["projected"].all() for rows in frames)


def _preference(source: Source) -> tuple[int, int]:
    return source.reading.standing, source.reading.edition
