"""The lines of the special population, which stays at its ages.

It is the students, prisoners and military who are not held apart as group quarters.
`back` counts periods before the last, or is `BASE` for the one that is projected. The
past has such a population only where the base year has.
"""

from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import base, past
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    added,
    constant,
    divided,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import FEMALE, Array, ratio
from cohortbook.demography.special_populations import (
    COLLEGE_AGES,
    ONE_SEX_EXCESS,
    RESIDENT_GROUPS,
    WORKING_AGES,
    YOUNG_ADULT_EXCESS,
    YOUNG_ADULTS,
)
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import SEXES, STEP

Back = int | None
BASE = None


def _working(trace: Tracer, back: Back) -> tuple[Array, Array]:
    """Return the engine's young adults and whole special population at a date."""
    derivation = trace.derivation
    if back is BASE:
        return derivation.special.young_adults[0], derivation.special.persons[0]
    assert derivation.cohorts is not None
    special = derivation.cohorts.special
    return special.young_adults[-1 - back], special.persons[-1 - back]


def _at_base(trace: Tracer) -> Tracer:
    return replace(trace, at_census=None)


def _is_estimated(trace: Tracer) -> bool:
    """Tell whether the settings ask for it, and the area has no pattern of its own."""
    if trace.vintage.derivation is None:
        return False
    observed = trace.derivation.past.observed
    chosen = observed.vintage.choice("group_quarters", "special_populations")
    given = observed.covered_by("migrants_by_age", "migration_by_age")
    return bool(chosen[trace.place + 1] and not given[trace.place + 1])


def _households(trace: Tracer, back: int) -> Array:
    """Return every area's household population at a date."""
    earlier = trace.derivation.past
    return earlier.observed.in_households(earlier.ages.populations[-1 - back])


def _state(trace: Tracer, cells: Array) -> Array:
    states = trace.derivation.past.observed.state_codes
    return np.asarray(cells[states == states[trace.place]].sum(0))


def _in_state(trace: Tracer, name: str, value: float) -> Line:
    what = (
        f"its {trace.settings.region.area_plural} of this figure; "
        f"{trace.command(area='AREA')} gives each that is projected"
    )
    return trace.summed(f"The state: {name}", value, what)


def _about(trace: Tracer, back: int, sex: int, group: int) -> str:
    return f"{trace.past_end - back * STEP}, {trace.cell(sex, group)}"


@part_of(Section.SPECIAL)
def _resident_share(trace: Tracer, back: int) -> Line:
    """The area's share of its state's girls of 10-14 and women of 30-49."""
    year = trace.past_end - back * STEP
    name = f"Girls 10-14 and women 30-49 in {year}"
    residents = _households(trace, back)[:, FEMALE, RESIDENT_GROUPS].sum(-1)
    own = trace.over_cells(name, residents[trace.place], "those in households")
    state = _in_state(trace, name, float(_state(trace, residents)))
    return trace.let(f"Share of the state's residents in {year}", divided(own, state))


@part_of(Section.SPECIAL)
def _usual(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """The persons of a group that the area would have at its state's ages."""
    about = _about(trace, back, sex, group)
    value = _state(trace, _households(trace, back))[sex, group]
    state = _in_state(trace, f"In households in {about}", value)
    return trace.let(f"Usual number in {about}", state * _resident_share(trace, back))


@part_of(Section.SPECIAL)
def _college_excess(trace: Tracer, sex: int) -> Line:
    """One sex at college ages in the base year, over its usual number."""
    group = COLLEGE_AGES.start
    people = past.households(trace, 0, sex, group)
    name = f"Ratio to the usual number in {_about(trace, 0, sex, group)}"
    return trace.let(name, divided(people, _usual(trace, 0, sex, group)))


def _young_adults(trace: Tracer, back: int, sex: int, group: int) -> Line | None:
    """Those beyond the usual number, if the area has many at college ages."""
    if group not in range(YOUNG_ADULTS.start, YOUNG_ADULTS.stop):
        return None
    test = _college_excess(_at_base(trace), sex)
    if test.exact <= YOUNG_ADULT_EXCESS:
        return None
    people = past.households(trace, back, sex, group)
    excess = within(people - _usual(trace, back, sex, group), 0)
    limit = constant("Ratio beyond which young adults are special", YOUNG_ADULT_EXCESS)
    name = f"Young adults beyond the usual number in {_about(trace, back, sex, group)}"
    return trace.let(name, excess, see=[test, limit])


def _others(trace: Tracer, back: Back) -> Array:
    """Return every area's household population, less its excess of young adults."""
    young_adults, _ = _working(trace, back)
    return np.asarray(_households(trace, back or 0) - young_adults)


@part_of(Section.SPECIAL)
def _sex_excess(trace: Tracer, sex: int) -> Line:
    """One sex at working ages in the base year, over what would match the other."""
    others = _others(trace, BASE)[..., WORKING_AGES]
    state = _state(trace, others)
    own = others[trace.place]
    about = f"{trace.past_end}, {SEXES[sex]} 15-64"
    people = trace.over_cells(
        f"Other than young adults in {about}",
        own[sex].sum(),
        "those in households, less young adults beyond the usual number",
    )
    matching = trace.over_cells(
        f"Matching the other sex in {about}",
        np.sum(own[1 - sex] * ratio(state[sex], state[1 - sex])),
        "the other sex x the state's sex ratio",
    )
    return trace.let(f"Ratio to the other sex in {about}", divided(people, matching))


def _one_sex(trace: Tracer, back: Back, sex: int, group: int) -> Line | None:
    """Those beyond the other sex, if the area has many at working ages."""
    if group not in range(WORKING_AGES.start, WORKING_AGES.stop):
        return None
    test = _sex_excess(_at_base(trace), sex)
    if test.exact <= ONE_SEX_EXCESS:
        return None
    state = _state(trace, _others(trace, back))
    date = back or 0

    def own(sex: int) -> Quantity:
        people = past.households(trace, date, sex, group)
        young = _young_adults(trace, date, sex, group)
        return people if young is None else people - young

    def in_state(sex: int) -> Line:
        name = f"Other than young adults in {_about(trace, date, sex, group)}"
        return _in_state(trace, name, state[sex, group])

    matching = own(1 - sex) * divided(in_state(sex), in_state(1 - sex))
    limit = constant("Ratio beyond which one sex is special", ONE_SEX_EXCESS)
    name = f"Persons beyond the other sex in {_about(trace, date, sex, group)}"
    return trace.let(name, within(own(sex) - matching, 0), see=[test, limit])


@part_of(Section.SPECIAL)
def _persons(trace: Tracer, back: Back, sex: int, group: int) -> Line:
    """An area's special population in an age group. See `eq-special`."""
    parts = []
    if _is_estimated(_at_base(trace)):
        parts.append(_young_adults(trace, back or 0, sex, group))
        parts.append(_one_sex(trace, back, sex, group))
    _, engine = _working(trace, back)
    return trace.let(
        f"Special population in {_about(trace, back or 0, sex, group)}",
        added(part for part in parts if part is not None),
        engine[trace.place, sex, group],
        [trace.setting("group_quarters", "special_populations")],
    )


@part_of(Section.SPECIAL)
def past_residents(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """A past household population, less the special population of its date."""
    people = past.households(trace, back, sex, group)
    special = _persons(trace, back, sex, group)
    if special.is_nil:
        return people
    name = f"Residents in {_about(trace, back, sex, group)}"
    return trace.let(name, people - special)


@part_of(Section.SPECIAL)
def in_group(trace: Tracer, sex: int, group: int) -> Line:
    """The base year's special population of an age group, within its households."""
    name = f"Special population in {trace.settings.base_year}, {trace.cell(sex, group)}"
    if trace.vintage.derivation is None:
        return trace.let(name, Number(0))
    if trace.area == REGION:
        value = trace.vintage.special_population[REGION, sex, group]
        special = trace.over_areas(name, value, "this figure")
    else:
        special = _persons(trace, BASE, sex, group)
    people = base.households(trace, (sex,), trace.vintage.groups[group])
    if special.exact <= people.exact:
        return special
    return trace.let(f"{name}, limited", within(special, high=people))


@part_of(Section.SPECIAL)
def at_age(trace: Tracer, sex: int, age: int) -> Line:
    """The special population at one of the projection's ages.

    A group's is shared by what each age has beyond the residents at the region's ages.
    """
    vintage = trace.vintage
    group = int(vintage.group_of[age])
    special = in_group(trace, sex, group)
    engine = trace.run.assumptions.patterns.special[trace.area, sex, age]
    name = f"Special population, {SEXES[sex]} {vintage.ages[age]}"
    if special.is_nil or vintage.ages[age] == vintage.groups[group]:
        return trace.checked(name, special, engine)
    ages = np.flatnonzero(vintage.group_of == group).tolist()
    all_beyond = added(_beyond_residents(trace, sex, each) for each in ages)
    share = divided(_beyond_residents(trace, sex, age), all_beyond)
    return trace.let(name, special * share, engine)


@part_of(Section.SPECIAL)
def _beyond_residents(trace: Tracer, sex: int, age: int) -> Line:
    label = trace.vintage.ages[age]
    group = int(trace.vintage.group_of[age])
    at_age = base.households(trace.region, (sex,), label)
    whole_group = base.households(trace.region, (sex,), trace.vintage.groups[group])
    usual = group_residents(trace, sex, group) * divided(at_age, whole_group)
    beyond = within(base.households(trace, (sex,), label) - usual, 0)
    return trace.let(f"Beyond the residents, {SEXES[sex]} {label}", beyond)


def _less(trace: Tracer, sex: int, ages: str, special: Line) -> Line:
    people = base.households(trace, (sex,), ages)
    if special.is_nil:
        return people
    name = f"Residents in {trace.settings.base_year}, {SEXES[sex]} {ages}"
    return trace.let(name, within(people - special, 0))


@part_of(Section.SPECIAL)
def group_residents(trace: Tracer, sex: int, group: int) -> Line:
    """The base year's households in an age group, less the special population."""
    return _less(trace, sex, trace.vintage.groups[group], in_group(trace, sex, group))


@part_of(Section.SPECIAL)
def residents(trace: Tracer, sex: int, age: int) -> Line:
    """The same, at one of the projection's ages."""
    return _less(trace, sex, trace.vintage.ages[age], at_age(trace, sex, age))
