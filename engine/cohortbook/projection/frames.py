"""A projection as tidy pandas frames: the public face of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.demography.arrays import CELLS, ratio
from cohortbook.inputs.labels import SEXES, STEP
from cohortbook.projection.borrowing import projected_areas
from cohortbook.projection.mortality import life_tables
from cohortbook.projection.run import Run

SCENARIO = "main"
LIFE_TABLE_COLUMNS = {
    "mx": "death_rate",
    "qx": "dying",
    "lx": "alive",
    "dx": "deaths",
    "Lx": "years_lived",
    "Tx": "years_left",
    "ex": "expectancy",
    "survival": "survival",
}


class Projection:
    """The results of a vintage. Get one from `cohortbook.project`.

    Each method returns a new frame that starts with `scenario`, `area` and `name`, with the region's rows first.
    Counts are whole persons and add up exactly.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._years = {"year": run.vintage.settings.years}
        self._periods = {"period": run.vintage.settings.periods}
        self._cells = {"sex": SEXES, "age": run.vintage.ages}

    def __repr__(self) -> str:
        areas, settings = self._run.vintage.areas, self._run.vintage.settings
        return f"<Projection of {areas.names[0]}, {len(areas) - 1} areas, {settings.base_year}-{settings.end_year}>"

    def population(self) -> pd.DataFrame:
        """`population` by year, sex and age, the base year included."""
        return self._frame({**self._years, **self._cells}, population=self._run.whole.population)

    def group_quarters(self) -> pd.DataFrame:
        """The part of the population held apart as `group_quarters`, by year, sex and age."""
        return self._frame({**self._years, **self._cells}, group_quarters=self._run.whole.group_quarters)

    def components(self) -> pd.DataFrame:
        """`births`, `deaths`, `net_migration`, `group_quarters_change` and the closing `population`, by period."""
        whole = self._run.whole
        return self._frame(
            self._periods,
            births=whole.births.sum(-1),
            deaths=whole.deaths.sum(-1),
            net_migration=whole.migrants.sum(CELLS),
            group_quarters_change=np.diff(whole.group_quarters.sum(CELLS), axis=0),
            population=whole.population.sum(CELLS)[1:],
        )

    def fertility(self) -> pd.DataFrame:
        """`births` by period and mother's age, and the `asfr` that they imply after any control."""
        vintage = self._run.vintage
        mothers = [vintage.ages.index(age) for age in vintage.mother_ages]
        asfr = np.stack([ratio(step.births, STEP * step.women) for step in self._run.steps])
        keys = {**self._periods, "age": vintage.mother_ages}
        return self._frame(keys, asfr=asfr[..., mothers], births=self._run.whole.births[..., mothers])

    def survival(self) -> pd.DataFrame:
        """`survival` by period, sex and the age reached, after any scaling and control. It is NaN for no cohort."""
        survival = np.stack([ratio(step.expected, step.expected + step.deaths, np.nan) for step in self._run.steps])
        return self._frame({**self._periods, **self._cells}, survival=survival)

    def migrants(self) -> pd.DataFrame:
        """`net_migrants` by period, sex and the age reached."""
        return self._frame({**self._periods, **self._cells}, net_migrants=self._run.whole.migrants)

    def migration_rates(self) -> pd.DataFrame:
        """By period: the regression's `trend`, the `assumed` rate, and the `realised` rate after any control."""
        rates, steps = self._run.assumptions.migration, self._run.steps
        realised = np.stack([ratio(step.migrants.sum(CELLS), step.expected.sum(CELLS)) for step in steps])
        assumed = np.where(projected_areas(self._run.vintage), rates.rate, np.nan)
        return self._frame(self._periods, trend=rates.trend, assumed=assumed, realised=realised)

    def migration_history(self) -> pd.DataFrame:
        """The observations behind each regression: `period`, `source`, `x` in years, and the five-year `rate`."""
        rows = self._run.assumptions.migration.history.rows[["area", "period", "source", "x", "rate"]]
        return self._frame({}).merge(rows.astype({"area": str}), on="area")

    def regressions(self) -> pd.DataFrame:
        """Each area's migration regression. A statistic that too few observations cannot give is NaN."""
        line = self._run.assumptions.migration.regression
        columns = {"observations": line.observations.astype(int)}
        for term, coefficient in (("intercept", line.intercept), ("slope", line.slope)):
            for field in fields(coefficient):
                columns[term if field.name == "estimate" else f"{term}_{field.name}"] = getattr(coefficient, field.name)
        fit = {name: getattr(line, name) for name in ("r_squared", "adjusted_r_squared", "f", "f_p")}
        frame = self._frame({})
        return frame.assign(**columns, **fit, standard_error=np.sqrt(line.residual_variance))

    def life_tables(self) -> pd.DataFrame:
        """`mx`, `qx`, `lx`, `dx`, `Lx`, `Tx`, `ex` and `survival` (by the age reached) for each set of death rates."""
        vintage = self._run.vintage
        rates = vintage.past("death_rates")
        years = sorted(rates["year"].unique())
        tables = [life_tables(vintage, rates[rates["year"] == year]) for year in years]
        shape = (len(years), len(vintage.areas), len(SEXES), len(vintage.ages))
        columns = {
            column: np.reshape([getattr(table, name) for table in tables], shape)
            for column, name in LIFE_TABLE_COLUMNS.items()
        }
        return self._frame({"year": years, **self._cells}, **columns).dropna(subset="mx", ignore_index=True)

    def adjustments(self) -> pd.DataFrame:
        """Every estimate, cap, floor, override and control, with the `persons` that it affects."""
        log = self._run.adjustments.assign(scenario=SCENARIO)
        first = ["scenario", "area", "name"]
        return log[[*first, *log.columns.drop(first)]]

    def _frame(self, keys: Mapping[str, Sequence[object]], **columns: NDArray[Any]) -> pd.DataFrame:
        """Columns are arrays by (first key, area, other keys)."""
        areas = self._run.vintage.areas
        index = pd.MultiIndex.from_product([range(len(areas)), *map(list, keys.values())], names=["area", *keys])
        frame = index.to_frame(index=False)
        place = frame.pop("area").to_numpy()
        labels = {"scenario": SCENARIO, "area": np.array(areas.codes)[place], "name": np.array(areas.names)[place]}
        values = {name: column.swapaxes(0, 1).ravel() for name, column in columns.items()}
        return pd.DataFrame({**labels, **{key: frame[key] for key in keys}, **values})
