"""The lines of the damped path of net migration. See `eq-damped`."""

from cohortbook.audit.explanation import (
    base,
    estimates,
    immigration,
    past,
    past_migration,
)
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    added,
    divided,
    mean,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.components.migration.damped import LATEST_WEIGHTS, RECENT_YEARS, Damped
from cohortbook.components.observations import Observations
from cohortbook.demography.migration_path import mean_rate
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, period_label


def _working(trace: Tracer) -> Damped:
    damped = trace.run.assumptions.migration.damped
    assert damped is not None
    return damped


def _last_ten_years(trace: Tracer) -> tuple[int, int]:
    return trace.settings.base_year - RECENT_YEARS, trace.settings.base_year


def rate(trace: Tracer, i: int) -> Quantity:
    """The three terms of the rate of five-year period `i`, fading by the decade."""
    damped = _working(trace)
    area = trace.area

    def setting(name: str) -> Line:
        return trace.setting("migration", name)

    lasting = _lasting(trace)
    people = base.base_total(trace)
    formula = divided(people, people + setting("half_weight_size"), 1)
    weight = trace.let("Weight of its own record", formula, damped.weight[area])
    formula = setting("persistence") * weight * lasting
    own = trace.let("Term for its own record", formula, damped.own_term[area])
    formula = (1 - weight) * setting("small_area_rate")
    first = own + trace.let("Term for its size", formula, damped.size_term[area])
    if damped.natural_gap[area] and area != REGION:
        first = first - setting("natural_offset") * _natural_gap(trace)

    elapsed = trace.settings.fifth_years[i - 1] - trace.settings.base_year
    decades = elapsed // RECENT_YEARS
    if not decades:
        return first
    line = trace.let("Rate of the first ten years", first, damped.first[area])
    return line * setting("fade") ** decades


def _lasting(trace: Tracer) -> Quantity:
    """The last ten years' rate, less what is set aside, and mixed with the latest."""
    damped = _working(trace)
    years = _last_ten_years(trace)
    decade: Quantity = past_migration.mean_rate(trace, *years)
    if nonrecurring := damped.nonrecurring[trace.area]:
        observation = past_migration.nonrecurring_rate
        formula = past_migration.mean_over(trace, *years, None, observation)
        decade = decade - trace.checked("Mean nonrecurring rate", formula, nonrecurring)
    if immigration.is_apart(trace):
        decade = decade - _international(trace)

    share = trace.setting("migration", "latest_share")
    if not share.exact or not _has_latest(trace):
        return decade
    line = trace.let(f"Recurring rate, {period_label(*years)}", decade)
    formula = (1 - share) * line + share * _latest(trace)
    return trace.let("Rate that may last", formula, damped.lasting[trace.area])


@part_of(Section.PATH)
def _international(trace: Tracer) -> Line:
    """The last ten years' immigrants, per five years and per person at their start."""
    start, end = _last_ten_years(trace)
    openings = mean([past.total_at(trace, year) for year in (start, end - STEP)])
    formula = divided(STEP * immigration.yearly_mean(trace, start, end), openings)
    name = f"Rate of immigration, {period_label(start, end)}"
    return trace.let(name, formula, _working(trace).international[trace.area])


def _latest_years(trace: Tracer) -> range:
    last = trace.settings.last_observed
    return range(last - len(LATEST_WEIGHTS) + 1, last + 1)


def _origins(trace: Tracer) -> list[str]:
    """The kinds of migrant that the path stands for."""
    return (
        ["domestic"] if immigration.is_apart(trace) else ["domestic", "international"]
    )


def _has_latest(trace: Tracer) -> bool:
    """Tell whether every latest year is estimated, and the vintage states no rates."""
    written = Observations(trace.vintage.written)
    if written.covered_by("net_migration", "migration_rates")[trace.place + 1]:
        return False
    years = _latest_years(trace)
    on_record = [
        estimates.years_of(estimates.migration_rows(trace, origin, years))
        for origin in _origins(trace)
    ]
    return all(each == list(years) for each in on_record)


@part_of(Section.PATH)
def _latest(trace: Tracer) -> Line:
    """The weighted mean of the latest years' estimated rates, per five years."""
    years = _latest_years(trace)
    rates = []
    for year in years:
        migrants = added(
            estimates.migrants(trace, origin, [year]) for origin in _origins(trace)
        )
        if change := estimates.group_quarters_change(trace, year):
            migrants = migrants - change
        name = f"Yearly migration rate, {period_label(year - 1, year)}"
        rates.append(trace.let(name, migrants / past.total_at(trace, year - 1)))
    name = f"Five-year rate of the latest years, {estimates.periods_of(years)}"
    formula = STEP * mean(rates, LATEST_WEIGHTS)
    return trace.let(name, formula, _working(trace).latest[trace.area])


def _natural_gap(trace: Tracer) -> Line:
    history = trace.run.assumptions.migration.history
    years = _last_ten_years(trace)
    natural = mean_rate(history.natural, history.weights(*years))
    observation = past_migration.natural_rate
    formula = past_migration.mean_over(trace, *years, history.natural, observation)
    name = "Mean rate of natural increase"
    own = trace.checked(name, formula, natural[trace.area])
    people = trace.vintage.totals("population")[PARTS, -1]
    terms = "this rate x their share of the base population"
    overall = trace.over_areas(
        name, float(mean_rate(natural[PARTS], people)), terms, own
    )
    engine = _working(trace).natural_gap[trace.area]
    return trace.let("Lead in natural increase", own - overall, engine)
