"""Everything that differs between two editions, and its effect on the results."""

from functools import cached_property

import pandas as pd

from cohortbook.audit import attribution
from cohortbook.audit.changes import (
    Change,
    cell_changes,
    changed_rows,
    mapping_changes,
    setting_changes,
)
from cohortbook.audit.edition import Edition
from cohortbook.publish.document import Folder

COMPONENTS = {
    "births": "Births",
    "deaths": "Deaths",
    "net_migration": "Net migration",
    "group_quarters_change": "Group quarters",
}


class Difference:
    """Effects are new less old, for the two main series, in the areas and years that both have."""

    def __init__(self, old: Folder, new: Folder) -> None:
        self.old, self.new = Edition(old), Edition(new)
        self.vintages = self.old.vintage, self.new.vintage
        self.rows = changed_rows(*self.vintages)
        self.settings = setting_changes(*self.vintages)
        self.means = [
            *mapping_changes("software", self.old.software, self.new.software),
            *self._office_changes(),
        ]
        totals = {
            side: _main(e.population).groupby(["area", "year"])["population"].sum()
            for side, e in self._sides
        }
        self.totals = pd.concat(totals, axis=1, join="inner")
        self.totals["change"] = self.totals["new"] - self.totals["old"]
        self.years = sorted(map(int, self.totals.index.unique("year")))
        self.areas = [
            code
            for code in self.new.vintage.areas.codes
            if code in set(self.totals.index.unique("area"))
        ]
        self.region = self.new.vintage.settings.region.code
        flows = [
            _main(e.components).set_index(["area", "period"])[list(COMPONENTS)]
            for _, e in self._sides
        ]
        self.components = (flows[1] - flows[0]).dropna().astype(int)

    @property
    def _sides(self) -> list[tuple[str, Edition]]:
        return [("old", self.old), ("new", self.new)]

    def _office_changes(self) -> list[Change]:
        versions = (
            {name: f"version {digest[:8]}" for name, digest in e.office_files.items()}
            for _, e in self._sides
        )
        return list(
            mapping_changes("the office's files", next(versions), next(versions))
        )

    def name(self, code: str) -> str:
        return self.new.vintage.areas.name(code)

    def cells(self, table: str, most: int | None = None) -> list[Change]:
        return list(cell_changes(*self.vintages, table, self.rows[table].iloc[:most]))

    @cached_property
    def changed_series(self) -> dict[str, int]:
        """How many cells by area, year, sex and age differ, in each series that both have and in which any do."""
        keys = ["scenario", "area", "year", "sex", "age"]
        both = self.old.population.merge(self.new.population, on=keys)
        counts = (
            both[both["population_x"] != both["population_y"]]
            .groupby("scenario", sort=False)
            .size()
        )
        return {str(name): int(count) for name, count in counts.items()}

    @property
    def results_differ(self) -> bool:
        return bool(
            self.changed_series
            or self.totals["change"].any()
            or self.components.to_numpy().any()
        )

    @property
    def identical(self) -> bool:
        return not (self.rows or self.settings or self.means or self.results_differ)

    @cached_property
    def by_area(self) -> pd.DataFrame:
        """`old`, `new` and `change` in the last common year, and the change in each component up to it."""
        last = self.totals.xs(self.years[-1], level="year")
        assert isinstance(last, pd.DataFrame)
        sums = self.components.groupby("area").sum() if len(self.components) else None
        return pd.concat([last, sums], axis=1).loc[self.areas]

    @cached_property
    def moved(self) -> list[str]:
        """The areas whose results differ, the largest change first. The region is not among them."""
        size = (
            self.totals["change"]
            .abs()
            .groupby("area")
            .max()
            .add(
                self.components.abs().groupby("area").sum().sum(axis=1) / 1e9,
                fill_value=0,
            )
        )
        moved = [code for code in self.areas if code != self.region and size[code] > 0]
        return sorted(
            moved, key=lambda code: (-abs(self.by_area["change"][code]), -size[code])
        )

    @cached_property
    def causes(self) -> pd.DataFrame:
        """The change in the last common year, by area and cause. It has no columns where none can be told."""
        if (
            not self.years
            or not self.results_differ
            or not attribution.comparable(*self.vintages)
        ):
            return pd.DataFrame()
        return attribution.attribute(
            *self.vintages, self.rows, self.years[-1], self.by_area
        )

    @property
    def reasons(self) -> list[str]:
        """What the new vintage says of itself that the old one did not."""
        before, after = (vintage.settings for vintage in self.vintages)
        revisions = [
            revision.note
            for revision in after.revisions
            if revision not in before.revisions
        ]
        corrections = [
            item.reason for item in after.corrections if item not in before.corrections
        ]
        exceptions = [
            item.reason for item in after.exceptions if item not in before.exceptions
        ]
        return list(dict.fromkeys([*revisions, *corrections, *exceptions]))


def _main(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["scenario"].eq(rows["scenario"].iloc[0])]
