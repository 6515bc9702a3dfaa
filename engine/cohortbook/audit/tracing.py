"""Pointing at the input rows and settings that hold for one area."""

from collections.abc import Sequence
from itertools import groupby

from cohortbook.audit.changes import as_text
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.reading.yaml_file import Place

_MOST_RUNS = 6


class Tracer:
    def __init__(self, run: Run, area: int) -> None:
        self._vintage, self._scenario, self._area = run.vintage, run.scenario, area

    def rows(
        self,
        table: str,
        latest: bool = False,
        borrowed: bool = False,
        **keys: Sequence[object],
    ) -> list[str]:
        """The area's rows with these keys, or else the region's. There is nothing to say if neither has any."""
        vintage = self._vintage
        rows = vintage.latest(table) if latest else vintage.tables[table]
        for key, values in keys.items():
            rows = rows[rows[key].isin(list(values))]
        whose = ""
        if "area" in rows:
            own = rows["area"] == vintage.areas.codes[self._area]
            if self._area != REGION and (borrowed or not own.any()):
                own, whose = (
                    rows["area"] == vintage.areas.codes[REGION],
                    f", those of {vintage.areas.names[REGION]}",
                )
            rows = rows[own]
        if rows.empty:
            return []
        changed = any(
            item.table == table and item.before["row"].isin(rows["row"]).any()
            for item in vintage.corrected
        )
        estimated = vintage.settings.tables[table].estimated
        marks = f"{whose}{', as corrected' * changed}{' (an estimated table)' if estimated else ''}"
        return [
            f"{vintage.settings.file_of(table)}, {_spans(sorted(rows['row']))}{marks}"
        ]

    def setting(self, component: str, name: str) -> str:
        """A component's setting as it holds for this area, and where it was set."""
        value, places = (
            self._vintage.choice(component, name)[self._area],
            [(component, name)],
        )
        candidates: list[Place] = [
            *places,
            ("scenarios", self._scenario, component, name),
        ]
        for n, exception in enumerate(self._vintage.settings.exceptions):
            if self._area in self._vintage.places(exception.areas):
                candidates.append(("exceptions", n, component, name))
        return self._described(f"{component}.{name}", value, candidates)

    def settings(self, component: str, *always: str) -> list[str]:
        """The settings named, and any other of the component that the vintage sets."""
        names = [
            name
            for name in type(getattr(self._vintage.settings, component)).model_fields
            if name != "note"
        ]
        lines = {name: self.setting(component, name) for name in names}
        return [
            line for name, line in lines.items() if name in always or f"({FILE}" in line
        ]

    def top_setting(self, name: str) -> str:
        return self._described(name, getattr(self._vintage.settings, name), [(name,)])

    def _described(self, name: str, value: object, candidates: Sequence[Place]) -> str:
        lines = self._vintage.lines.by_place
        line = next(
            (lines[place] for place in reversed(candidates) if place in lines), None
        )
        where = f"{FILE}, line {line}" if line else "the method's default"
        return f"{name}: {as_text(list(value) if isinstance(value, tuple) else value)} ({where})"


def _spans(rows: Sequence[int]) -> str:
    runs = [
        [row for _, row in run]
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])
    ]
    if len(runs) > _MOST_RUNS:
        return f"{len(rows):,} rows from {rows[0]} to {rows[-1]}"
    texts = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    return f"row{'s' * (len(rows) > 1)} {', '.join(texts)}"
