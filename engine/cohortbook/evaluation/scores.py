"""Percent errors, and their summaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.evaluation.baselines import Forecast

SIZES = (5_000, 10_000, 25_000, 100_000)
GROWTH = (-0.05, 0.0, 0.05, 0.15)  # in the ten years before the launch


@dataclass(frozen=True)
class Score:
    """A summary of errors, as fractions of the actual population."""

    count: int
    median: float  # of the absolute errors
    mean: float  # of the absolute errors
    bias: float  # the mean with its sign: positive if the projection is too high

    @classmethod
    def of(cls, errors: Array) -> "Score":
        """Summarize the errors that are not NaN."""
        known = errors[~np.isnan(errors)]
        if not known.size:
            return cls(0, np.nan, np.nan, np.nan)
        absolute = np.abs(known)
        median = float(np.median(absolute))
        return cls(known.size, median, float(absolute.mean()), float(known.mean()))


@dataclass(frozen=True, eq=False)
class Trial:
    """Several methods' figures for one date, and the outcome.

    Every method is scored on the same areas and cells.
    """

    launch: int
    year: int
    kind: str  # of the actual figures
    groups: Sequence[str]
    size: Array  # by area, at the launch
    growth: Array  # by area, in the ten years before the launch
    actual: Forecast
    methods: Mapping[str, Forecast]

    @cached_property
    def errors(self) -> dict[str, Array]:
        """Each method's errors by area; NaN for an area that is not scored."""
        totals = {name: method.totals for name, method in self.methods.items()}
        return _errors(totals, self.actual.totals)

    @cached_property
    def age_errors(self) -> dict[str, Array]:
        """Each method's errors by (area, group)."""
        ages = {name: method.ages for name, method in self.methods.items()}
        return _errors(ages, np.where(self.scored[:, None], self.actual.ages, np.nan))

    @property
    def scored(self) -> Mask:
        """The areas that have errors."""
        return np.asarray(~np.isnan(list(self.errors.values())).all(0))

    def totals(self, areas: Mask | slice = slice(None)) -> dict[str, Score]:
        """Each method's score for the totals of these areas."""
        return {name: Score.of(errors[areas]) for name, errors in self.errors.items()}

    def ages(self, group: int | slice = slice(None)) -> dict[str, Score]:
        """Each method's score for one age group, or by default for all."""
        return {
            name: Score.of(errors[:, group]) for name, errors in self.age_errors.items()
        }

    def coverage(self, areas: Mask | bool = True) -> dict[str, Array]:
        """For each method with intervals, the share of areas inside them, by level."""
        chosen = self.scored & areas
        shares = {}
        for name, method in self.methods.items():
            if method.widths is None:
                continue
            misses = np.abs(np.log(np.maximum(1 + self.errors[name][chosen], 1e-9)))
            inside = misses[:, None] <= method.widths[chosen]
            shares[name] = ratio(inside.sum(0), chosen.sum(), np.nan)
        return shares

    def sum_errors(self) -> dict[str, float]:
        """Each method's error for the sum of the scored areas."""
        actual = self.actual.totals[self.scored].sum()
        return {
            name: float(ratio(method.totals[self.scored].sum(), actual, np.nan)) - 1
            for name, method in self.methods.items()
        }


def _errors(methods: Mapping[str, Array], actual: Array) -> dict[str, Array]:
    """Projected / actual - 1, wherever every method has a figure.

    A method with no figures at all does not keep the others from being scored.
    """
    known = [~np.isnan(values) for values in methods.values()]
    in_all = np.all([mask for mask in known if mask.any()], axis=0)
    common = np.where(in_all, actual, np.nan)
    return {name: ratio(values, common, np.nan) - 1 for name, values in methods.items()}


def classes(values: Array, edges: Sequence[float]) -> list[tuple[float, float, Mask]]:
    """Each class's lower and upper edges, and its members."""
    return [
        (low, high, (low <= values) & (values < high))
        for low, high in pairwise((-np.inf, *edges, np.inf))
    ]
