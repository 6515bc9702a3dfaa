"""The years after the base that are controlled to estimates."""

from cohortbook.exhibits.numbers import COUNT
from cohortbook.exhibits.view import Facts, View
from cohortbook.words import year_range


def facts(view: View) -> Facts:
    """The estimated years, and the revision of the base. Empty if there are none."""
    if not view.has_estimates:
        return {}
    return {
        "span": year_range(view.years[0], view.last_observed),
        "revised": view.logged_areas("base_revised"),
        "revision": COUNT(view.logged("base_revised")["persons"].sum()),
    }
