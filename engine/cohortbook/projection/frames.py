"""The tidy frames of one series. `Projection` says what each holds."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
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
LIFE_TABLE_COLUMNS = ("mx", "qx", "lx", "dx", "Lx", "Tx", "ex", "survival")


class SeriesFrames:
    """Lays out the arrays of one finished series as frames."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._years = {"year": run.vintage.settings.years}
        self._periods = {"period": run.vintage.settings.periods}
        self._cells = {"sex": SEXES, "age": run.vintage.ages}

    def population(self) -> pd.DataFrame:
        people = self.run.integerized.population
        return self._frame(self._years | self._cells, population=people)

    def group_quarters(self) -> pd.DataFrame:
        people = self.run.integerized.group_quarters
        return self._frame(self._years | self._cells, group_quarters=people)

    def components(self) -> pd.DataFrame:
        counts = self.run.integerized
        return self._frame(
            self._periods,
            births=counts.births.sum(-1),
            deaths=counts.deaths.sum(-1),
            net_migration=counts.migrants.sum(CELLS),
            group_quarters_change=np.diff(counts.group_quarters.sum(CELLS), axis=0),
            population=counts.population.sum(CELLS)[1:],
        )

    def fertility(self) -> pd.DataFrame:
        vintage = self.run.vintage
        mothers = [vintage.ages.index(age) for age in vintage.mother_ages]
        years = vintage.settings.step
        asfr = [ratio(step.births, years * step.women) for step in self.run.steps]
        return self._frame(
            {**self._periods, "age": vintage.mother_ages},
            asfr=np.stack(asfr)[..., mothers],
            births=self.run.integerized.births[..., mothers],
        )

    def survival(self) -> pd.DataFrame:
        survival = [
            ratio(step.expected, step.expected + step.deaths, np.nan)
            for step in self.run.steps
        ]
        return self._frame(self._periods | self._cells, survival=np.stack(survival))

    def migrants(self) -> pd.DataFrame:
        migrants = self.run.integerized.migrants
        return self._frame(self._periods | self._cells, net_migrants=migrants)

    def migration_rates(self) -> pd.DataFrame:
        rates = self.run.assumptions.migration
        steps = self.run.steps
        survivors = np.stack([step.expected.sum(CELLS) for step in steps])
        realised = ratio([step.migrants.sum(CELLS) for step in steps], survivors)
        target = ratio([step.net for step in steps], survivors, np.nan)
        unblended = np.array([[step.weight == 1] for step in steps])
        as_on_path = rates.on_path & (rates.shift == 0) & unblended
        assumed = np.where(as_on_path, rates.rate, target)
        assumed[:, ~projected_areas(self.run.vintage)] = np.nan
        return self._frame(
            self._periods, trend=rates.trend, assumed=assumed, realised=realised
        )

    def migration_history(self) -> pd.DataFrame:
        history = self.run.assumptions.migration.history
        rows = history.rows[["area", "period", "source", "x", "rate"]]
        return self._frame({}).merge(rows.astype({"area": str}), on="area")

    def regressions(self) -> pd.DataFrame:
        line = self.run.assumptions.migration.regression
        columns = {"observations": line.observations.astype(int)}
        for term, coefficient in (("intercept", line.intercept), ("slope", line.slope)):
            statistics = asdict(coefficient)
            columns[term] = statistics.pop("estimate")
            columns |= {f"{term}_{name}": value for name, value in statistics.items()}
        return self._frame({}).assign(
            **columns,
            r_squared=line.r_squared,
            adjusted_r_squared=line.adjusted_r_squared,
            f=line.f,
            f_p=line.f_p,
            standard_error=np.sqrt(line.residual_variance),
        )

    def life_tables(self) -> pd.DataFrame:
        vintage = self.run.vintage
        rates = vintage.past("death_rates")
        years = sorted(rates["year"].unique())
        tables = [life_tables(vintage, rates[rates["year"] == year]) for year in years]
        shape = (len(years), len(vintage.areas), len(SEXES), len(vintage.groups))
        columns = {}
        for column in LIFE_TABLE_COLUMNS:
            by_year = [getattr(table, column) for table in tables]
            columns[column] = np.reshape(by_year, shape)
        keys = {"year": years, "sex": SEXES, "age": vintage.groups}
        return self._frame(keys, **columns).dropna(subset="mx", ignore_index=True)

    def migration_origins(self) -> pd.DataFrame:
        abroad = self.run.international
        if abroad is None:
            return self._empty("period", ("international", "domestic"))
        domestic = self.run.integerized.migrants.sum(CELLS) - abroad
        return self._frame(self._periods, international=abroad, domestic=domestic)

    def households(self) -> pd.DataFrame:
        households = self.run.households
        if households is None:
            return self._empty("year", HOUSEHOLD_COLUMNS)
        columns = {name: getattr(households, name) for name in HOUSEHOLD_COLUMNS}
        for n, band in enumerate(households.bands):
            suffix = band.replace("-", "_").replace("+", "_up")
            columns[f"householders_{suffix}"] = households.householders[..., n]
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

    def _empty(self, key: str, columns: Sequence[str]) -> pd.DataFrame:
        no_rows = np.zeros((0, len(self.run.vintage.areas)), np.int64)
        return self._frame({key: ()}, **dict.fromkeys(columns, no_rows))

    def _frame(
        self, keys: Mapping[str, Sequence[object]], **columns: NDArray[Any]
    ) -> pd.DataFrame:
        """A row for each area and combination of `keys`.

        `columns` are arrays by (first key, area, other keys).
        """
        areas = self.run.vintage.areas
        levels = [range(len(areas)), *map(list, keys.values())]
        index = pd.MultiIndex.from_product(levels, names=["area", *keys])
        frame = index.to_frame(index=False)
        place = frame.pop("area").to_numpy()
        labels = {
            "scenario": self.run.scenario,
            "area": pd.Index(areas.codes).take(place),
            "name": pd.Index(areas.names).take(place),
        }
        values = {name: array.swapaxes(0, 1).ravel() for name, array in columns.items()}
        return pd.DataFrame({**labels, **{key: frame[key] for key in keys}, **values})
