"""The assumptions in force in one step: a series' own, the main series', or both."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import Array
from cohortbook.projection.target_migration import Target


@dataclass(frozen=True)
class Blend:
    """The mixing of a series' own assumptions with the main series'. See `eq-blend`."""

    main: Assumptions
    weights: Array  # by period: of the series' own assumptions


@dataclass(frozen=True)
class InForce:
    """The assumptions of period `n`, each with its share. See `eq-blend`."""

    n: int
    weight: float  # of the series' own; the main series' have the rest
    shares: tuple[float, ...]
    assumptions: tuple[Assumptions, ...]

    @classmethod
    def of(cls, n: int, own: Assumptions, blend: Blend | None) -> "InForce":
        weight = float(blend.weights[n]) if blend else 1.0
        if blend is None or weight == 1:
            return cls(n, weight, (1.0,), (own,))
        if weight == 0:
            return cls(n, weight, (1.0,), (blend.main,))
        return cls(n, weight, (weight, 1 - weight), (own, blend.main))

    def __iter__(self) -> Iterator[tuple[float, Assumptions]]:
        return zip(self.shares, self.assumptions, strict=True)

    @property
    def asfr(self) -> Array:
        """Births per woman per year, by (area, age)."""
        return self._mix(lambda each: np.maximum(each.fertility.unfloored[self.n], 0))

    @property
    def male_share(self) -> Array:
        """The share of births that are male, by area."""
        return self._mix(lambda each: each.fertility.male_share)

    @property
    def survival(self) -> Array:
        """Survival by (area, sex, age reached)."""
        return self._mix(lambda each: each.mortality.survival(self.n))

    @property
    def closes_nation(self) -> bool:
        return any(each.closes_nation for each in self.assumptions)

    def target(self, of: Callable[[Assumptions], Target]) -> Target:
        """The migration that the assumptions ask for together."""
        targets = [of(each) for each in self.assumptions]
        if len(targets) == 1:
            return targets[0]
        return Target(
            pattern=self._sum([each.pattern for each in targets]),
            net=self._sum([each.net for each in targets]),
            immigrants=self._sum([each.immigrants for each in targets]),
            immigrant_ages=max((each.immigrant_ages for each in targets), key=np.sum),
            abandoned=self._sum([each.abandoned for each in targets]),
        )

    def _mix(self, value_of: Callable[[Assumptions], Array]) -> Array:
        return self._sum([value_of(each) for each in self.assumptions])

    def _sum(self, values: list[Array]) -> Array:
        """The sum of share × value."""
        if len(values) == 1:
            return values[0]
        pairs = zip(self.shares, values, strict=True)
        return np.asarray(sum(share * value for share, value in pairs))
