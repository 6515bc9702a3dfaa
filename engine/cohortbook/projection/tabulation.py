"""Regrouping a run's steps to periods, and its ages to groups."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.log import Rule
from cohortbook.demography.arrays import AGE, Array, Counts, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.projection.integerizing import Integerized
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import age_labels, period_label, youngest


class Tabulation:
    """A run's results in some of its `years`, and in `ages` that group its own.

    The periods lie between the years, and may differ in length. Counts stay whole, so
    they add up as the run's do.
    """

    def __init__(self, run: Run, years: Sequence[int], ages: Sequence[str]) -> None:
        self.run = run
        self.years = tuple(years)
        self.ages = tuple(ages)
        self.periods = tuple(period_label(*ends) for ends in pairwise(years))
        self.lengths: Counts = np.diff(years)  # of the periods, in years

        settings = run.vintage.settings
        self._places = [settings.years.index(year) for year in years]
        # The run's steps in each period.
        self.steps = [slice(*ends) for ends in pairwise(self._places)]
        self.step_counts: Counts = np.diff(self._places)
        self._every_step = self.years == settings.years
        self._every_age = self.ages == run.vintage.ages
        self._group_starts = [youngest(age) // settings.step for age in ages]
        self._follows_cohorts = settings.tabulate == "five_years"

    @classmethod
    def by_step(cls, run: Run) -> Self:
        """Every year and age that was projected."""
        return cls(run, run.vintage.settings.years, run.vintage.ages)

    @classmethod
    def in_fives(cls, run: Run) -> Self:
        """Five-year periods and age groups, as the monograph shows them."""
        vintage = run.vintage
        if vintage.settings.tabulate == "five_years":
            ages = vintage.groups
        else:
            ages = age_labels(youngest(vintage.ages[-1]))
        return cls(run, vintage.settings.fifth_years, ages)

    @classmethod
    def as_published(cls, run: Run) -> Self:
        """The years and ages of the data files, which the setting `tabulate` picks."""
        if run.vintage.settings.tabulate == "five_years":
            return cls.in_fives(run)
        return cls.by_step(run)

    def in_years(self, stocks: NDArray[Any]) -> NDArray[Any]:
        """Keep these years of the run's, on the first axis."""
        return stocks if self._every_step else stocks[self._places]

    def in_groups(self, values: NDArray[Any]) -> NDArray[Any]:
        """Sum the run's ages, on the last axis, to groups."""
        if self._every_age:
            return values
        return np.add.reduceat(values, self._group_starts, axis=AGE)

    def in_periods(self, flows: NDArray[Any]) -> NDArray[Any]:
        """Sum the run's steps, on the first axis, to periods."""
        if self._every_step:
            return flows
        return np.stack([flows[steps].sum(0) for steps in self.steps])

    def mean_of_periods(self, values: Array) -> Array:
        """Average the run's steps, on the first axis, within each period."""
        counts = np.expand_dims(self.step_counts, tuple(range(1, values.ndim)))
        return np.asarray(self.in_periods(values) / counts)

    def compounded(self, rates: Array) -> Array:
        """Compound rates per step to rates over each period: prod(1 + rate) - 1."""
        if self._every_step:
            return rates
        return np.stack([np.prod(1 + rates[steps], 0) - 1 for steps in self.steps])

    def by_age_reached(self, flows: Sequence[NDArray[Any]] | Counts) -> NDArray[Any]:
        """Sum each step's (area, sex, age) flows to periods and age groups.

        With `tabulate: five_years`, the age is that reached at the period's end, as in
        a five-year step. Otherwise it stays that reached at the end of each step.
        """
        sums = []
        for steps in self.steps:
            so_far, *later = flows[steps]
            for flow in later:
                if self._follows_cohorts:
                    so_far = age_forward(so_far, np.zeros_like(so_far[..., 0]))
                so_far = so_far + flow
            sums.append(self.in_groups(so_far))
        return np.stack(sums)

    @cached_property
    def integerized(self) -> Integerized:
        """The stocks in these years, and the flows between them."""
        results = self.run.integerized
        if self._every_step and self._every_age:
            return results
        return Integerized(
            household=self.in_groups(self.in_years(results.household)),
            group_quarters=self.in_groups(self.in_years(results.group_quarters)),
            births=self.in_periods(self.in_groups(results.births)),
            newborn=self.in_periods(results.newborn),
            deaths=self.in_periods(results.deaths),
            migrants=self.by_age_reached(results.migrants),
        )

    @cached_property
    def mothers(self) -> list[int]:
        """The places among `ages` of those that have fertility rates."""
        fertile = {youngest(age) for age in self.run.vintage.mother_ages}
        return [n for n, age in enumerate(self.ages) if youngest(age) in fertile]

    @cached_property
    def women(self) -> Array:
        """Women exposed to childbearing, by (period, area, mother's age).

        They are the mean of the period's steps.
        """
        by_step = self.in_groups(np.stack([step.women for step in self.run.steps]))
        return self.mean_of_periods(by_step)[..., self.mothers]

    @cached_property
    def asfr(self) -> Array:
        """Births per woman per year, as controlled, by (period, area, mother's age)."""
        by_step = self.in_groups(np.stack([step.births for step in self.run.steps]))
        births = self.in_periods(by_step)[..., self.mothers]
        return ratio(births, self.lengths[:, None, None] * self.women)

    @cached_property
    def survival(self) -> Array:
        """The share of each cohort that outlives a period, if none of it migrates.

        It is by (period, area, sex, age reached), and is NaN for an empty cohort. The
        cohorts are the period's opening household population and its births.
        """
        shares = []
        for steps in self.steps:
            first, *later = self.run.steps[steps]
            cohorts = first.expected + first.deaths
            alive = first.expected
            for step in later:
                expected = step.expected
                rate = ratio(expected, expected + step.deaths, np.nan)
                rate = np.where(np.isnan(rate), step.survival, rate)
                cohorts = age_forward(cohorts, step.newborn)
                alive = age_forward(alive, step.newborn) * rate
            shares.append(ratio(self.in_groups(alive), self.in_groups(cohorts), np.nan))
        return np.stack(shares)

    @cached_property
    def person_years(self) -> Array:
        """The years lived in each period, by (period, area)."""
        people = self.run.integerized.totals
        step = self.run.vintage.settings.step
        return self.in_periods(step * (people[:-1] + people[1:]) / 2)

    @cached_property
    def period_of(self) -> dict[str, str]:
        """The period that each of the run's steps lies in, by their labels."""
        labels = self.run.vintage.settings.periods
        return {
            label: period
            for period, steps in zip(self.periods, self.steps, strict=True)
            for label in labels[steps]
        }

    @cached_property
    def adjustments(self) -> pd.DataFrame:
        """The run's log, with each rule's persons summed to periods and age groups."""
        log = self.run.adjustments
        if self._every_step and self._every_age:
            return log
        # Group quarters are controlled afresh from the base in each step, so only the
        # last step's entry counts.
        labels = self.run.vintage.settings.periods
        last_steps = [labels[steps][-1] for steps in self.steps]
        afresh = log["rule"] == Rule.QUARTERS_CONTROLLED.name.lower()
        log = log[~afresh | log["period"].isin(last_steps)]

        own_ages = self.run.vintage.ages
        groups = np.searchsorted(self._group_starts, range(len(own_ages)), "right") - 1
        group_of = {age: self.ages[n] for age, n in zip(own_ages, groups, strict=True)}
        log = log.assign(
            period=log["period"].map(self.period_of).fillna(log["period"]),
            age=log["age"].map(group_of).fillna(log["age"]),
        )
        keys = list(log.columns.drop("persons"))
        sums = log.groupby(keys, sort=False, as_index=False)[["persons"]].sum()
        persons = sums["persons"].round(2) + 0.0  # no negative zero
        return sums.assign(persons=persons)[log.columns]
