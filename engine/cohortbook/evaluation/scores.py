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
    """Errors as fractions of the actual population. `bias` is the mean with its sign, positive if too high."""

    count: int
    median: float
    mean: float
    bias: float

    @classmethod
    def of(cls, errors: Array) -> "Score":
        known = errors[~np.isnan(errors)]
        if not known.size:
            return cls(0, np.nan, np.nan, np.nan)
        return cls(
            known.size,
            float(np.median(np.abs(known))),
            float(np.abs(known).mean()),
            float(known.mean()),
        )


@dataclass(frozen=True, eq=False)
class Trial:
    """Several methods' figures for one date, and what happened. Every method is scored on the same areas and cells."""

    launch: int
    year: int
    kind: str  # of the actual figures
    groups: Sequence[str]
    size: Array  # by area, at the launch
    growth: Array
    actual: Forecast
    methods: Mapping[str, Forecast]

    @cached_property
    def errors(self) -> dict[str, Array]:
        """By area. They are NaN for an area that is not scored."""
        return _errors(
            {name: method.totals for name, method in self.methods.items()},
            self.actual.totals,
        )

    @cached_property
    def age_errors(self) -> dict[str, Array]:
        """By (area, group)."""
        actual = np.where(self.scored[:, None], self.actual.ages, np.nan)
        return _errors(
            {name: method.ages for name, method in self.methods.items()}, actual
        )

    @property
    def scored(self) -> Mask:
        return np.asarray(~np.isnan(list(self.errors.values())).all(0))

    def totals(self, areas: Mask | slice = slice(None)) -> dict[str, Score]:
        return {name: Score.of(errors[areas]) for name, errors in self.errors.items()}

    def ages(self, group: int | slice = slice(None)) -> dict[str, Score]:
        return {
            name: Score.of(errors[:, group]) for name, errors in self.age_errors.items()
        }

    def coverage(self, areas: Mask | bool = True) -> dict[str, Array]:
        """By level, the share of scored areas whose total fell within the interval of each method that has one."""
        chosen, shares = self.scored & areas, {}
        for name, method in self.methods.items():
            if method.widths is not None:
                misses = np.abs(np.log(np.maximum(1 + self.errors[name][chosen], 1e-9)))
                shares[name] = ratio(
                    (misses[:, None] <= method.widths[chosen]).sum(0),
                    chosen.sum(),
                    np.nan,
                )
        return shares

    def whole(self) -> dict[str, float]:
        """The error of the scored areas' sum."""
        actual = self.actual.totals[self.scored].sum()
        return {
            name: float(ratio(m.totals[self.scored].sum(), actual, np.nan)) - 1
            for name, m in self.methods.items()
        }


def _errors(methods: Mapping[str, Array], actual: Array) -> dict[str, Array]:
    """A method with no figures at all is not scored, and does not keep the others from being."""
    given = [
        ~np.isnan(values) for values in methods.values() if not np.isnan(values).all()
    ]
    common = np.where(np.all(given, axis=0), actual, np.nan)
    return {name: ratio(values, common, np.nan) - 1 for name, values in methods.items()}


def classes(values: Array, edges: Sequence[float]) -> list[tuple[float, float, Mask]]:
    """Each class's lower and upper edges, and its members."""
    return [
        (low, high, (low <= values) & (values < high))
        for low, high in pairwise((-np.inf, *edges, np.inf))
    ]
