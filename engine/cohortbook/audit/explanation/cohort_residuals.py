"""The lines of past migration by age, where it is derived from the counts."""

from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import mortality, past, past_migration, special
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    added,
    constant,
    divided,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.components.migration.cohort_residuals import (
    HIGHEST_COHORT_RATE,
    LARGEST_LOSS,
    LIKE_SIZE,
    PRIOR_SURVIVORS,
    CohortResiduals,
    Shrinkage,
)
from cohortbook.components.mortality.past_rates import past_mortality
from cohortbook.demography.arrays import MALE
from cohortbook.demography.migration_limits import FEWEST_AT_RISK, LOWEST_COHORT_RATE
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import period_label
from cohortbook.vintage.schema.settings import USUAL_MALE_SHARE


def _cohorts(trace: Tracer) -> CohortResiduals:
    assert trace.derivation.cohorts is not None
    return trace.derivation.cohorts


def _about(trace: Tracer, sex: int, group: int) -> str:
    return f"{_cohorts(trace).period}, {trace.cell(sex, group)}"


@part_of(Section.RESIDUALS)
def net_migrants(trace: Tracer, sex: int, group: int) -> Line:
    """The derived row of `migrants_by_age`."""
    cohorts = _cohorts(trace)
    name = f"Net migrants, {_about(trace, sex, group)}"
    if trace.area == REGION:
        migrants = cohorts.migrants.sum(0)
        if cohorts.shrinkage:
            migrants = cohorts.shrinkage.rates * cohorts.survivors.sum(0)
        total = trace.derivation.past.observed.region_sum(migrants)[sex, group]
        if trace.settings.estimation.cohort_rates == "per_survivor":
            return trace.over_areas(name, total, "their residual migrants")
        example = net_migrants(trace.example, sex, group)
        return trace.over_areas(name, total, "this figure", example)
    if cohorts.shrinkage is None:
        return _residual(trace, sex, group)
    return trace.let(name, rate(trace, sex, group) * _survivors(trace, sex, group))


@part_of(Section.RESIDUALS)
def rate(trace: Tracer, sex: int, group: int) -> Line:
    """The derived row of `migration_by_age`. See `eq-shrinkage`."""
    shrinkage = _cohorts(trace).shrinkage
    name = f"Cohort rate, {_about(trace, sex, group)}"
    if shrinkage is None:
        return trace.let(name, _per_survivor(_at_their_end(trace), sex, group))
    if trace.area == REGION:
        survivors = _survivors(trace, sex, group)
        return trace.let(name, divided(net_migrants(trace, sex, group), survivors))
    controlled = _controlled(trace, shrinkage, sex, group)
    engine = shrinkage.rates[trace.place, sex, group]
    limited = within(controlled, LOWEST_COHORT_RATE, HIGHEST_COHORT_RATE)
    if (
        sex == MALE
        and shrinkage.men_limited[trace.place]
        and not limited.equals(engine)
    ):
        how = (
            "limited, age after age, so that men's and women's rates up to this age do "
            f"not unbalance the sexes; {trace.command(sex='SEX', age='AGE')} gives each"
        )
        return trace.fitted(name, engine, how, [controlled])
    return trace.checked(name, limited, engine)


def _at_their_end(trace: Tracer) -> Tracer:
    """Return a tracer whose past ends where the residuals do, which may be a census."""
    derivation = trace.derivation
    then = _cohorts(trace).past
    if then is derivation.past:
        return trace
    fitted = past_mortality(then, derivation.mortality.standard)
    return replace(trace, at_census=replace(derivation, past=then, mortality=fitted))


def _per_survivor(trace: Tracer, sex: int, group: int) -> Quantity:
    """A cohort's residual over its survivors, within the limits of a rate."""
    at_risk = within(_survivors(trace, sex, group), FEWEST_AT_RISK)
    rate = net_migrants(trace, sex, group) / at_risk
    return within(rate, LOWEST_COHORT_RATE, HIGHEST_COHORT_RATE)


@part_of(Section.RESIDUALS)
def _step_survivors(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """Those who would have reached an age group in a past period, had none moved."""
    cohort: Quantity
    if group == 0:
        share = constant("Male share of past births", USUAL_MALE_SHARE)
        births = past.events(trace, "births", back)
        cohort = births * (share if sex == MALE else 1 - share)
    else:
        cohort = special.past_residents(trace, back + 1, sex, group - 1)
    if group == len(trace.vintage.groups) - 1:
        cohort = cohort + special.past_residents(trace, back + 1, sex, group)
    period = period_label(*trace.derivation.past.period(back))
    return trace.let(
        f"Survivors, {period}, {trace.cell(sex, group)}",
        cohort * mortality.earlier_survival(trace, back, sex, group),
        _cohorts(trace).survivors[-1 - back, trace.place, sex, group],
    )


def _backs(trace: Tracer) -> list[int]:
    return list(reversed(range(trace.derivation.past.ages.steps)))


@part_of(Section.RESIDUALS)
def _survivors(trace: Tracer, sex: int, group: int) -> Line:
    name = f"Survivors, {_about(trace, sex, group)}"
    engine = _cohorts(trace).survivors.sum(0)[:, sex, group]
    if trace.area == REGION:
        total = float(trace.derivation.past.observed.region_sum(engine))
        return trace.over_areas(name, total, "this figure")
    steps = added(_step_survivors(trace, back, sex, group) for back in _backs(trace))
    return trace.checked(name, steps, engine[trace.place])


@part_of(Section.RESIDUALS)
def _residual(trace: Tracer, sex: int, group: int) -> Line:
    """Each period's closing households, less the survivors (`eq-cohort-residual`)."""
    closing = added(
        special.past_residents(trace, back, sex, group) for back in _backs(trace)
    )
    engine = _cohorts(trace).migrants.sum(0)[trace.place, sex, group]
    name = f"Residual migrants, {_about(trace, sex, group)}"
    return trace.let(name, closing - _survivors(trace, sex, group), engine)


def _controlled(trace: Tracer, shrinkage: Shrinkage, sex: int, group: int) -> Line:
    """A cohort's rate, shrunk toward like areas' and scaled to the area's level."""
    cohorts = _cohorts(trace)
    about = _about(trace, sex, group)
    cell = (trace.place, sex, group)
    migrants = _residual(trace, sex, group)
    survivors = _survivors(trace, sex, group)
    plural = trace.settings.region.area_plural
    ages = trace.vintage.groups[group]
    prior = trace.summed(
        f"Rate of {plural} of like size, {cohorts.period}, {ages}",
        shrinkage.prior[cell],
        f"both sexes and the state's {plural} within {LIKE_SIZE} times its size of "
        "residual migrants, over that of survivors; "
        f"{trace.command(area='AREA', sex='SEX')} gives each that is projected",
    )
    weight = constant("Survivors that weigh as much as like areas", PRIOR_SURVIVORS)
    formula = (migrants + weight * prior) / (survivors + weight)
    shrunk = trace.let(f"Shrunk rate, {about}", formula, shrinkage.shrunk[cell])

    expected = cohorts.survivors.sum(0)[trace.place]
    name = f"Survivors, {cohorts.period}, all ages"
    all_survivors = trace.over_cells(name, expected.sum(), "these survivors")
    choice = trace.settings.estimation.cohort_rates
    level: Quantity
    if choice == "trend":
        level = past_migration.trend(trace)
    else:
        total = cohorts.migrants[:, trace.place].sum()
        name = f"Residual migrants, {cohorts.period}, all ages"
        level = divided(trace.over_cells(name, total, "the residuals"), all_survivors)
    level = trace.let(
        "Level of the cohort rates",
        within(level, -LARGEST_LOSS),
        shrinkage.level[trace.place],
        [trace.estimation("cohort_rates")],
    )
    grown = trace.over_cells(
        f"Cohorts at shrunk rates, {cohorts.period}",
        float(np.sum((1 + shrinkage.shrunk[trace.place]) * expected)),
        "(1 + shrunk rate) x survivors",
    )
    formula = (1 + shrunk) * divided((1 + level) * all_survivors, grown, 1) - 1
    return trace.let(
        f"Rate at that level, {about}", formula, shrinkage.controlled[cell]
    )
