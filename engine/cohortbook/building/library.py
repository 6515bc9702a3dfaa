"""The part of the files that one vintage may see: its own states, and nothing observed after its base year."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import pandas as pd

from cohortbook.building.request import Request
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.states import NATION

_MAY_BE_LATER = ("births", "deaths")
Holding = tuple[Source, pd.DataFrame]


class Library:
    """Every derivation gets its figures here, so none can look ahead but by asking for `projections`."""

    def __init__(self, sources: Iterable[Source], request: Request) -> None:
        self._request = request
        self._holdings: dict[str, list[Holding]] = defaultdict(list)
        self._projections: dict[str, list[Holding]] = defaultdict(list)
        self._out_of_reach: dict[Source, str] = {}
        for source in sorted(
            sources,
            key=lambda source: (-source.reading.standing, -source.reading.edition),
        ):
            self._shelve(source)

    def of(self, kind: str) -> Sequence[Holding]:
        """Each file's frame of one kind, the preferred file first."""
        return self._holdings[kind]

    def projections(self, kind: str) -> Sequence[Holding]:
        """The nation's projected figures of one kind, for every year, and whenever they were made."""
        return self._projections[kind]

    def why_unused(self, source: Source, used: Iterable[Source]) -> str:
        if source in self._out_of_reach:
            return self._out_of_reach[source]
        kinds = set(source.reading.frames) - {"names"}
        if any(kinds <= set(other.reading.frames) for other in used):
            return "a file that comes before it (a census, an intercensal series, a later vintage) gives what is needed"
        return "the method needs nothing that it holds for these years"

    def _shelve(self, source: Source) -> None:
        here = {
            kind: self._in_place(frame) for kind, frame in source.reading.frames.items()
        }
        seen = {kind: self._in_time(kind, frame) for kind, frame in here.items()}
        for kind, frame in here.items():
            if "projected" in frame and frame["projected"].any():
                self._projections[kind].append((source, frame[frame["projected"]]))
        if all(frame.empty for frame in here.values()):
            self._out_of_reach[source] = (
                f"it has nothing for {self._request.state.name}"
            )
        elif all(frame.empty for kind, frame in seen.items() if kind != "names"):
            remedy = ", and --rates-through does not reach it" * (
                set(seen) <= set(_MAY_BE_LATER)
            )
            self._out_of_reach[source] = (
                f"it is dated after {self._request.base_year}{remedy}"
            )
        else:
            for kind, frame in seen.items():
                if len(frame):
                    self._holdings[kind].append((source, frame))

    def _in_place(self, frame: pd.DataFrame) -> pd.DataFrame:
        if "area" not in frame:
            return frame
        wanted = {*self._request.state.members, NATION}
        return frame[
            frame["area"].isin(
                [code for code in frame["area"].unique() if code[:2] in wanted]
            )
        ]

    def _in_time(self, kind: str, frame: pd.DataFrame) -> pd.DataFrame:
        last = (
            self._request.last_vital_year
            if kind in _MAY_BE_LATER
            else self._request.base_year
        )
        return frame[frame["year"] <= last] if "year" in frame else frame
