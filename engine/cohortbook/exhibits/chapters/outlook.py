"""How fertility and mortality follow an edition of the national outlook."""

from cohortbook.components.editions import EXPECTANCIES, Edition, latest_edition
from cohortbook.components.outlook import PACE_SHARE, PACE_YEARS, past_pace
from cohortbook.demography.arrays import FEMALE, MALE
from cohortbook.exhibits import choices
from cohortbook.exhibits.numbers import HUNDREDTHS, TENTHS, THOUSANDTHS, Series, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.schema.labels import oldest, youngest


def follows_outlook(view: View, component: str) -> bool:
    """Whether the nation's rates of `fertility` or `mortality` are made from it.

    They are not where the vintage has its own table of those rates.
    """
    is_derived = f"national_{component}" in view.vintage.outlooks
    return is_derived and view.vintage.chooses(component, "trend", "outlook")


def following_nation(view: View, component: str) -> Facts:
    """The facts for a passage on the areas whose rates follow the nation's."""
    return choices.passage(view, component, "trend", "national", "outlook")


def edition_facts(view: View, edition: Edition | None) -> Facts:
    """Who published an edition and when, and its last year if it ends too soon."""
    if edition is None:
        return {}
    last = int(edition.figures.years.max())
    return {
        "publisher": edition.publisher,
        "made": edition.made,
        "held_after": last if last < view.years[-1] else None,
    }


def facts(view: View) -> Facts:
    """A passage's facts for each component. They are empty unless it follows one."""
    return {
        "fertility": _fertility_facts(view),
        "mortality": _mortality_facts(view),
        "last_edition": view.settings.last_edition,
    }


def _fertility_facts(view: View) -> Facts:
    if not follows_outlook(view, "fertility"):
        return {}
    edition = latest_edition(view.vintage, "tfr")
    if edition is None:
        return {}
    years = sorted({view.last_observed, view.years[-1]})
    return {
        "edition": edition_facts(view, edition),
        "tfr": Series(years, edition.figures.at(years), THOUSANDTHS),
    }


def _mortality_facts(view: View) -> Facts:
    if not follows_outlook(view, "mortality"):
        return {}
    edition = latest_edition(view.vintage, *EXPECTANCIES)
    pace = past_pace(view.vintage)
    gains = PACE_SHARE * pace * (view.years[-1] - view.last_observed)
    if edition:
        first, last = edition.figures.at([view.last_observed, view.years[-1]])
        gains = last - first

    schedule_year = view.vintage.outlooks["national_mortality"].last_observed or 0
    years = view.vintage.past("standard_mortality")["year"]
    span = view.settings.outlook.improvement_fade
    return {
        "edition": edition_facts(view, edition),
        "schedule_year": schedule_year,
        "pace_since": int(years[years >= schedule_year - PACE_YEARS].min()),
        "pace_share": exact(PACE_SHARE, percent=True),
        "pace": {"males": HUNDREDTHS(pace[MALE]), "females": HUNDREDTHS(pace[FEMALE])},
        "gains": {"males": TENTHS(gains[MALE]), "females": TENTHS(gains[FEMALE])},
        "full_to": youngest(span),
        "none_from": oldest(span),
    }
