"""Students, prisoners and the military, estimated from the excess at their ages.

Their places are refilled as fast as they are left, so they do not age with the others.
Arrays are (area, sex, group), in five-year groups from 0-4.
"""

import numpy as np
from numpy.typing import NDArray

from cohortbook.demography.arrays import AGE, FEMALE, Array, Mask, ratio

RESIDENT_GROUPS = [2, 6, 7, 8, 9]  # 10-14 and 30-49, which hold few students
YOUNG_ADULTS = slice(3, 6)  # 15-29
COLLEGE_AGES = slice(4, 5)  # 20-24
WORKING_AGES = slice(3, 13)  # 15-64

# An area has such a population where its own passes the usual one by these factors.
YOUNG_ADULT_EXCESS = 1.25
ONE_SEX_EXCESS = 1.10


def usual_population(people: Array, standard: Array) -> Array:
    """Scale the `standard` ages to each area's girls of 10-14 and women of 30-49."""
    residents = people[:, FEMALE, RESIDENT_GROUPS].sum(AGE)
    standard_residents = standard[:, FEMALE, RESIDENT_GROUPS].sum(AGE)
    return standard * ratio(residents, standard_residents)[:, None, None]


def matching_other_sex(people: Array, standard: Array) -> Array:
    """Return the persons of each sex that the `standard` sex ratio gives the other."""
    return people[:, ::-1] * ratio(standard, standard[:, ::-1])


def passes(people: Array, usual: Array, ages: slice, factor: float) -> Mask:
    """Mark, by (area, sex), where some ages pass their usual number by a factor."""
    expected = usual[..., ages].sum(AGE)
    return np.asarray((people[..., ages].sum(AGE) > factor * expected) & (expected > 0))


def excess(people: Array, usual: Array, ages: slice, present: Mask) -> Array:
    """Return max(0, people - usual) at some ages, where `present` by (area, sex).

    See the monograph's `eq-special`.
    """
    surplus = np.zeros_like(people)
    surplus[..., ages] = np.maximum(people - usual, 0)[..., ages]
    return surplus * present[..., None]


def at_finer_ages(
    special: Array, people: Array, standard: Array, group_of: NDArray[np.intp]
) -> Array:
    """Divide each group's `special` persons among the finer ages of `people`.

    The rest of the group is taken to have the `standard`'s ages, and the special
    persons are shared in proportion to what each age has beyond that.
    """
    in_group = np.eye(special.shape[AGE])[group_of]  # (age, group)
    rest = people @ in_group - special
    usual = standard * ratio(rest, standard @ in_group)[..., group_of]
    beyond = np.maximum(people - usual, 0)
    return beyond * ratio(special, beyond @ in_group)[..., group_of]
