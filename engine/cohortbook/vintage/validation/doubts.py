"""Doubts: figures that can be used, but that are likely to be wrong or left unused.

A doubt never stops a run. Each is sought only where the tables that it rests on are
sound.
"""

from collections.abc import Iterator
from dataclasses import replace

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.validation.contradictions import contradictions
from cohortbook.vintage.validation.count_doubts import count_doubts
from cohortbook.vintage.validation.frozen import unfollowed_corrections
from cohortbook.vintage.validation.later_estimates import unbalanced_years
from cohortbook.vintage.validation.national_rules import national_doubts
from cohortbook.vintage.validation.plausibility import implausible, odd_areas
from cohortbook.vintage.validation.unused import empty_tables, unused_rows
from cohortbook.vintage.vintage import Vintage


def find_doubts(vintage: Vintage, damage: Damage | None = None) -> list[Problem]:
    """Return the doubts about a vintage's figures, which its monograph lists."""
    found = _doubts(vintage, damage or Damage())
    return [replace(problem, severity="doubt") for problem in found]


def _doubts(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    yield from unfollowed_corrections(vintage)
    yield from odd_areas(vintage)
    yield from empty_tables(vintage, damage)
    yield from contradictions(vintage, damage)
    yield from unused_rows(vintage, damage)
    yield from implausible(vintage, damage)
    yield from count_doubts(vintage, damage)
    yield from unbalanced_years(vintage, damage)
    yield from national_doubts(vintage, damage)
