"""A projection as tidy pandas frames: the public face of a run."""

import html
from collections.abc import Callable

import pandas as pd

from cohortbook.evaluation.intervals import LEVELS, intervals
from cohortbook.projection.frames import SeriesFrames
from cohortbook.projection.run import Run


class Projection:
    """The results of a vintage. Get one from `cohortbook.project`.

    Each method returns a new frame that starts with `scenario`, `area` and `name`. The main scenario comes first, and
    in each scenario the region. Counts are whole persons and add up exactly.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __repr__(self) -> str:
        areas, settings = self._run.vintage.areas, self._run.vintage.settings
        return f"<Projection of {areas.names[0]}, {len(areas) - 1} areas, {settings.base_year}-{settings.end_year}>"

    def _repr_html_(self) -> str:
        """In Jupyter: the region's components of change."""
        rows = self.components()
        rows = rows[rows["area"] == self._run.vintage.settings.region.code].drop(
            columns=["area", "name"]
        )
        table = rows.to_html(
            index=False,
            max_rows=20,
            formatters=dict.fromkeys(rows.columns[2:], "{:,}".format),
        )
        return f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>{table}"

    def population(self) -> pd.DataFrame:
        """`population` by year, sex and age, the base year included."""
        return self._joined(SeriesFrames.population)

    def group_quarters(self) -> pd.DataFrame:
        """The part of the population held apart as `group_quarters`, by year, sex and age."""
        return self._joined(SeriesFrames.group_quarters)

    def components(self) -> pd.DataFrame:
        """`births`, `deaths`, `net_migration`, `group_quarters_change` and the closing `population`, by period."""
        return self._joined(SeriesFrames.components)

    def fertility(self) -> pd.DataFrame:
        """`births` by period and mother's age, and the `asfr` that they imply after any control."""
        return self._joined(SeriesFrames.fertility)

    def survival(self) -> pd.DataFrame:
        """`survival` by period, sex and the age reached, after any scaling and control. It is NaN for no cohort."""
        return self._joined(SeriesFrames.survival)

    def migrants(self) -> pd.DataFrame:
        """`net_migrants` by period, sex and the age reached."""
        return self._joined(SeriesFrames.migrants)

    def migration_rates(self) -> pd.DataFrame:
        """Per step: the regression's `trend`, the `assumed` rate, and the `realised` rate after any control."""
        return self._joined(SeriesFrames.migration_rates)

    def migration_history(self) -> pd.DataFrame:
        """The observations behind each regression: `period`, `source`, `x` in years, and the five-year `rate`."""
        return self._joined(SeriesFrames.migration_history)

    def regressions(self) -> pd.DataFrame:
        """Each area's migration regression. A statistic that too few observations cannot give is NaN."""
        return self._joined(SeriesFrames.regressions)

    def life_tables(self) -> pd.DataFrame:
        """`mx`, `qx`, `lx`, `dx`, `Lx`, `Tx`, `ex` and `survival` (by the age reached) for each set of death rates."""
        return self._joined(SeriesFrames.life_tables)

    def migration_origins(self) -> pd.DataFrame:
        """Net migration by period as `international` and `domestic`. It is empty unless the vintage splits them."""
        return self._joined(SeriesFrames.migration_origins)

    def households(self) -> pd.DataFrame:
        """By year: persons in households and group quarters, households, their size, types and householders' ages.

        It is empty unless the vintage has the household tables.
        """
        return self._joined(SeriesFrames.households)

    def intervals(self) -> pd.DataFrame:
        """The `low` and `high` ends of the interval for each total, by projected year and `level`, 80 or 95 percent.

        This frame alone has no `name`.
        """
        found = intervals(self._run)
        return self._joined(
            lambda frames: frames.intervals(LEVELS, *found.around(frames.run))
        )

    def adjustments(self) -> pd.DataFrame:
        """Every estimate, cap, floor, override and control, with the `persons` that it affects."""
        return self._joined(SeriesFrames.adjustments)

    def _joined(self, frame: Callable[[SeriesFrames], pd.DataFrame]) -> pd.DataFrame:
        frames = [frame(SeriesFrames(run)) for run in self._run.series]
        return pd.concat(
            [part for part in frames if len(part)] or frames[:1], ignore_index=True
        )
