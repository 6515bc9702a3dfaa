"""The recent years that the starting rates are fitted to (`eq-latest-level`)."""

from collections.abc import Sequence
from itertools import groupby

from cohortbook.components.local_rates import MOST_SKIPPED
from cohortbook.components.mortality.past_rates import PastMortality
from cohortbook.components.recent_rates import RecentRates
from cohortbook.demography.mortality_change import LOWEST_RELATIVE_RISK
from cohortbook.exhibits.numbers import COUNT, THOUSANDTHS, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.schema.labels import oldest, period_label, youngest
from cohortbook.vintage.schema.methods import method_defaults
from cohortbook.vintage.schema.settings import FORMAT_VERSION
from cohortbook.words import listed, year_range

# Of the deaths in the years that methods/recommended.yml skips.
_CAUSE_OF_USUAL_SKIP = "the COVID-19 pandemic"


def spans(years: Sequence[int]) -> str:
    """Years that are named by their ends, as spans: 2016–2019 and 2023–2025."""
    runs = []
    for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
        ends = [year for _, year in run]
        runs.append(year_range(ends[0] - 1, ends[-1]))
    return listed(runs)


def facts(view: View, recent: RecentRates, events: str) -> Facts:
    """The years whose `births` or `deaths` are pooled, and those that set the level."""
    on_record = set(view.vintage.written.tables[events]["period"])
    periods = {period_label(year - 1, year) for year in recent.years}
    return {
        "count": len(recent.years),
        "latest": spans(recent.latest_years),
        "latest_count": len(recent.latest_years),
        "latest_events": COUNT(recent.latest_events.sum()),
        "factor": THOUSANDTHS(recent.to_latest),
        "spread": not periods <= on_record,
        "after_base": recent.years[-1] > view.years[0],
        "skipped": _skipped_facts(view, recent) if events == "deaths" else {},
    }


def _skipped_facts(view: View, recent: RecentRates) -> Facts:
    """The calendar years whose deaths are left out, if the fit would have met any."""
    stated = view.settings.estimation.skip_death_years
    met = [year for year in stated if recent.years[0] <= year <= view.last_observed]
    if not met:
        return {}
    usual = method_defaults("recommended", FORMAT_VERSION)["estimation"]
    are_usual = set(met) <= set(usual["skip_death_years"])
    return {
        "years": sorted(met),
        "cause": _CAUSE_OF_USUAL_SKIP if are_usual else "",
        "most": exact(MOST_SKIPPED, percent=True),
    }


def fading_facts(view: View, mortality: PastMortality) -> Facts:
    """The ages over which differences in mortality fade. Empty if they do not."""
    span = view.settings.estimation.mortality_fade
    if span is None or mortality.fade is None:
        return {}
    return {
        "full_to": youngest(span),
        "none_from": oldest(span),
        "open_weight": exact(mortality.fade[-1]),
        "lowest": exact(LOWEST_RELATIVE_RISK),
    }
