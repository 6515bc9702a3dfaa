"""The record of every estimate, cap, floor, override and control, with the persons that each affects."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, Mask
from cohortbook.inputs.labels import SEXES
from cohortbook.inputs.vintage import Vintage

COLUMNS = ("rule", "kind", "component", "area", "name", "period", "sex", "age", "persons", "description")
_NOISE = 1e-6


@dataclass(frozen=True)
class RuleText:
    kind: str
    component: str
    description: str
    counts: str  # what `persons` counts


class Rule(Enum):
    """Each way in which the engine departs from its inputs."""

    TABLE_ESTIMATED = RuleText("estimate", "inputs", "Input table not observed", "base population")
    AGES_ESTIMATED = RuleText("estimate", "base", "Population by age and sex estimated", "base population")
    QUARTERS_ESTIMATED = RuleText("estimate", "base", "Group quarters by age and sex estimated", "their residents")
    STUDENTS_HELD_APART = RuleText("override", "base", "Students counted as group quarters", "persons moved")
    GROWTH_UNKNOWN = RuleText("estimate", "group_quarters", "No past growth, so held constant", "their residents")
    GROWTH_LIMITED = RuleText("cap", "group_quarters", "Past growth limited", "change in the period's growth")
    FERTILITY_BORROWED = RuleText("estimate", "fertility", "Fertility rates borrowed", "births")
    TREND_UNKNOWN = RuleText("estimate", "fertility", "One observed period, so rates held constant", "births")
    FERTILITY_FLOOR = RuleText("floor", "fertility", "Negative fertility rate raised to zero", "change in births")
    SURVIVAL_BORROWED = RuleText("estimate", "mortality", "Survival rates borrowed", "base population")
    SURVIVAL_FLOOR = RuleText("floor", "mortality", "Negative survival raised to zero", "the cohort")
    DEATH_RATE_CAPPED = RuleText("cap", "mortality", "Death rate limited to the life table's highest", "the group")
    OPEN_RATE_BORROWED = RuleText("estimate", "mortality", "Open age group given the highest death rate", "the group")
    RATE_FLOOR = RuleText("floor", "migration", "Migration rate raised to its floor", "change in net migrants")
    RATE_CEILING = RuleText("cap", "migration", "Migration rate lowered to its ceiling", "change in net migrants")
    RATE_OVERRIDDEN = RuleText("override", "migration", "Migration rate set by hand", "change in net migrants")
    PATTERN_BORROWED = RuleText("estimate", "migration", "Migration pattern borrowed", "base population")
    PATTERN_ABANDONED = RuleText("estimate", "migration", "Own pattern too small, so borrowed", "net migrants")
    PATTERN_EXHAUSTED = RuleText("cap", "migration", "Plus-minus factor limited", "net migrants spread evenly")
    COHORT_FLOOR = RuleText("floor", "migration", "Departures limited to the cohort", "moved to other cohorts")
    BIRTHS_CONTROLLED = RuleText("control", "fertility", "Births scaled to the control", "change in births")
    DEATHS_CONTROLLED = RuleText("control", "mortality", "Deaths scaled to the control", "change in deaths")
    MIGRANTS_CONTROLLED = RuleText("control", "migration", "Migration scaled to the control", "change in net migrants")
    QUARTERS_CONTROLLED = RuleText("control", "group_quarters", "Group quarters scaled to the control", "their change")


class Log:
    """Collects entries while a projection runs. Areas that are not `projected` themselves get none."""

    def __init__(self, vintage: Vintage, projected: Mask) -> None:
        self._vintage = vintage
        self._projected = projected
        self._entries: list[dict[str, object]] = []

    def add(
        self, rule: Rule, persons: Array, period: str = "", where: Mask | None = None, description: str = ""
    ) -> None:
        """Log `persons`, by area or by (area, sex, age), wherever they are not nil, or else `where` says."""
        chosen = np.abs(persons) > _NOISE if where is None else where
        area, *cell = places = np.nonzero(chosen & self._projected.reshape(-1, *[1] * (persons.ndim - 1)))
        if not len(area):
            return
        self._entries.append(
            {
                "rule": rule.name.lower(),
                "kind": rule.value.kind,
                "component": rule.value.component,
                "area": np.array(self._vintage.areas.codes)[area],
                "name": np.array(self._vintage.areas.names)[area],
                "period": period,
                "sex": np.array(SEXES)[cell[0]] if cell else "",
                "age": np.array(self._vintage.ages)[cell[1]] if cell else "",
                "persons": np.round(persons[places], 2) + 0.0,
                "description": description or rule.value.description,
            }
        )

    def frame(self) -> pd.DataFrame:
        """Every entry, in the order of the rules, and then of area and period."""
        if not self._entries:
            return pd.DataFrame(columns=COLUMNS).astype({"persons": float})
        entries = pd.concat(map(pd.DataFrame, self._entries), ignore_index=True)
        order = entries["rule"].map({rule.name.lower(): n for n, rule in enumerate(Rule)})
        place = entries["area"].map(self._vintage.areas.index)
        return entries.iloc[np.lexsort((place, order))].reset_index(drop=True)
