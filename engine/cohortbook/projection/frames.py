"""The tidy frames of one series. `Projection` says what each holds."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.mortality.schedules import life_tables
from cohortbook.demography.arrays import CELLS, Counts, ratio
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import SEXES

HOUSEHOLD_COLUMNS = (
    "household_population",
    "group_quarters",
    "households",
    "average_size",
    "one_person",
    "other_nonfamily",
    "families",
    "families_with_children",
)
LIFE_TABLE_COLUMNS = {
    "mx": "death_rate",
    "qx": "qx",
    "lx": "lx",
    "dx": "deaths",
    "Lx": "Lx",
    "Tx": "Tx",
    "ex": "expectancy",
    "survival": "survival",
}


class SeriesFrames:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._years = {"year": run.vintage.settings.years}
        self._periods = {"period": run.vintage.settings.periods}
        self._cells = {"sex": SEXES, "age": run.vintage.ages}

    def population(self) -> pd.DataFrame:
        return self._frame(
            {**self._years, **self._cells}, population=self.run.integerized.population
        )

    def group_quarters(self) -> pd.DataFrame:
        return self._frame(
            {**self._years, **self._cells},
            group_quarters=self.run.integerized.group_quarters,
        )

    def components(self) -> pd.DataFrame:
        whole = self.run.integerized
        return self._frame(
            self._periods,
            births=whole.births.sum(-1),
            deaths=whole.deaths.sum(-1),
            net_migration=whole.migrants.sum(CELLS),
            group_quarters_change=np.diff(whole.group_quarters.sum(CELLS), axis=0),
            population=whole.population.sum(CELLS)[1:],
        )

    def fertility(self) -> pd.DataFrame:
        vintage = self.run.vintage
        mothers = [vintage.ages.index(age) for age in vintage.mother_ages]
        asfr = np.stack(
            [
                ratio(step.births, vintage.settings.step * step.women)
                for step in self.run.steps
            ]
        )
        keys = {**self._periods, "age": vintage.mother_ages}
        return self._frame(
            keys,
            asfr=asfr[..., mothers],
            births=self.run.integerized.births[..., mothers],
        )

    def survival(self) -> pd.DataFrame:
        survival = np.stack(
            [
                ratio(step.expected, step.expected + step.deaths, np.nan)
                for step in self.run.steps
            ]
        )
        return self._frame({**self._periods, **self._cells}, survival=survival)

    def migrants(self) -> pd.DataFrame:
        return self._frame(
            {**self._periods, **self._cells},
            net_migrants=self.run.integerized.migrants,
        )

    def migration_rates(self) -> pd.DataFrame:
        rates, steps = self.run.assumptions.migration, self.run.steps
        realised = np.stack(
            [
                ratio(step.migrants.sum(CELLS), step.expected.sum(CELLS))
                for step in steps
            ]
        )
        asked = np.stack(
            [ratio(step.net, step.expected.sum(CELLS), np.nan) for step in steps]
        )
        unblended = np.array([[step.weight == 1] for step in steps])
        assumed = np.where(
            rates.on_path & (rates.shift == 0) & unblended, rates.rate, asked
        )
        assumed = np.where(projected_areas(self.run.vintage), assumed, np.nan)
        return self._frame(
            self._periods, trend=rates.trend, assumed=assumed, realised=realised
        )

    def migration_history(self) -> pd.DataFrame:
        rows = self.run.assumptions.migration.history.rows[
            ["area", "period", "source", "x", "rate"]
        ]
        return self._frame({}).merge(rows.astype({"area": str}), on="area")

    def regressions(self) -> pd.DataFrame:
        line = self.run.assumptions.migration.regression
        columns = {"observations": line.observations.astype(int)}
        for term, coefficient in (("intercept", line.intercept), ("slope", line.slope)):
            for field in fields(coefficient):
                columns[
                    term if field.name == "estimate" else f"{term}_{field.name}"
                ] = getattr(coefficient, field.name)
        fit = {
            name: getattr(line, name)
            for name in ("r_squared", "adjusted_r_squared", "f", "f_p")
        }
        frame = self._frame({})
        return frame.assign(
            **columns, **fit, standard_error=np.sqrt(line.residual_variance)
        )

    def life_tables(self) -> pd.DataFrame:
        vintage = self.run.vintage
        rates = vintage.past("death_rates")
        years = sorted(rates["year"].unique())
        tables = [life_tables(vintage, rates[rates["year"] == year]) for year in years]
        shape = (len(years), len(vintage.areas), len(SEXES), len(vintage.groups))
        columns = {
            column: np.reshape([getattr(table, name) for table in tables], shape)
            for column, name in LIFE_TABLE_COLUMNS.items()
        }
        return self._frame(
            {"year": years, "sex": SEXES, "age": vintage.groups}, **columns
        ).dropna(subset="mx", ignore_index=True)

    def migration_origins(self) -> pd.DataFrame:
        net, abroad = self.run.integerized.migrants.sum(CELLS), self.run.international
        if abroad is None:
            return self._frame(
                {"period": ()}, **dict.fromkeys(("international", "domestic"), net[:0])
            )
        return self._frame(self._periods, international=abroad, domestic=net - abroad)

    def households(self) -> pd.DataFrame:
        found = self.run.households
        if found is None:
            empty = np.zeros((0, len(self.run.vintage.areas)), np.int64)
            return self._frame({"year": ()}, **dict.fromkeys(HOUSEHOLD_COLUMNS, empty))
        columns = {name: getattr(found, name) for name in HOUSEHOLD_COLUMNS}
        for n, band in enumerate(found.bands):
            columns[f"householders_{band.replace('-', '_').replace('+', '_up')}"] = (
                found.householders[..., n]
            )
        return self._frame(self._years, **columns)

    def intervals(
        self, levels: Sequence[int], low: Counts, high: Counts
    ) -> pd.DataFrame:
        """The ends of the intervals, which are given by (year, area, level)."""
        keys = {"year": self.run.vintage.settings.years[1:], "level": levels}
        return self._frame(keys, low=low[1:], high=high[1:]).drop(columns="name")

    def adjustments(self) -> pd.DataFrame:
        log = self.run.adjustments.assign(scenario=self.run.scenario)
        first = ["scenario", "area", "name"]
        return log[[*first, *log.columns.drop(first)]]

    def _frame(
        self, keys: Mapping[str, Sequence[object]], **columns: NDArray[Any]
    ) -> pd.DataFrame:
        """Columns are arrays by (first key, area, other keys)."""
        areas = self.run.vintage.areas
        index = pd.MultiIndex.from_product(
            [range(len(areas)), *map(list, keys.values())], names=["area", *keys]
        )
        frame = index.to_frame(index=False)
        place = frame.pop("area").to_numpy()
        labels = {
            "scenario": self.run.scenario,
            "area": pd.Index(areas.codes).take(place),
            "name": pd.Index(areas.names).take(place),
        }
        values = {
            name: column.swapaxes(0, 1).ravel() for name, column in columns.items()
        }
        return pd.DataFrame({**labels, **{key: frame[key] for key in keys}, **values})
