"""Faults and doubts in the nation's outlook, and in its immigration."""

from collections.abc import Iterator

from cohortbook.errors import Problem, quoted, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.vintage import Vintage

# Shares that are typed to two decimals may miss their sum by about this much.
SHARES_LEEWAY = 0.05
# Fewer net immigrants a year than this, unless none, were meant as millions.
FEWEST_IMMIGRANTS = 10
# A year's figure may differ by this factor from the median of its edition.
OUTLOOK_FACTORS = {"tfr": 1.6, "male_expectancy": 1.25, "female_expectancy": 1.25}


def national_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find shares that do not add up, and an outlook that cannot be followed."""
    if vintage.has("immigrant_ages") and damage.spares("immigrant_ages"):
        total = vintage.tables["immigrant_ages"]["share"].sum()
        if abs(total - 1) > SHARES_LEEWAY:
            message = (
                f"the shares add up to {total:.3g}. Give each as a fraction of all net "
                "immigrants, so that both sexes together make 1."
            )
            yield vintage.problem("immigrant_ages", message, column="share")
    if vintage.has("national_outlook") and damage.spares("national_outlook", "outlook"):
        yield from _unknown_publisher(vintage)


def _unknown_publisher(vintage: Vintage) -> Iterator[Problem]:
    publishers = sorted(vintage.tables["national_outlook"]["publisher"].unique())
    publisher = vintage.settings.outlook.publisher
    if publisher not in publishers:
        message = (
            f"no row's publisher is {quoted(publisher)}, whose outlook is followed. "
            f'Correct the rows, or set "publisher" under "outlook" to one of '
            f"{some(publishers)}."
        )
        yield vintage.problem("national_outlook", message, column="publisher")


def national_doubts(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Doubt editions that are too late to be used, and figures that look mistyped."""
    if damage.spares("national_outlook", "outlook", "estimation", "base_year"):
        yield from _late_editions(vintage)
        yield from _odd_outlook(vintage)
    if damage.spares("areas", "national_immigration", "components"):
        yield from _less_than_its_areas(vintage)


def _late_editions(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["national_outlook"]
    last = vintage.settings.last_edition
    late = rows[rows["made"] > last]
    if len(late):
        message = (
            f"{len(late):,} row(s) made after {last} are not used. Remove them, or set "
            f'"published_by: {late["made"].max()}" under "outlook".'
        )
        yield vintage.problem_at("national_outlook", message, late, "made")


def _odd_outlook(vintage: Vintage) -> Iterator[Problem]:
    """Doubt a rate far from the rest of its edition, and immigration in millions."""
    rows = vintage.tables["national_outlook"]
    for column, factor in OUTLOOK_FACTORS.items():
        usual = rows.groupby(["publisher", "made"])[column].transform("median")
        is_odd = (rows[column] > factor * usual) | (factor * rows[column] < usual)
        odd = rows.assign(usual=usual)[is_odd]
        for row in odd.head(MOST_PROBLEMS).to_dict("records"):
            message = (
                f"{row[column]:g} for {row['year']} is far from the median of its "
                f"edition, {row['usual']:.3g}. Check it against its source."
            )
            yield vintage.problem("national_outlook", message, row["row"], column)
    migrants = rows["net_immigration"]
    few = rows[(migrants != 0) & (migrants.abs() < FEWEST_IMMIGRANTS)]
    if len(few):
        message = "the figure seems to be in millions. Give persons a year."
        yield vintage.problem_at("national_outlook", message, few, "net_immigration")


def _less_than_its_areas(vintage: Vintage) -> Iterator[Problem]:
    """Doubt a year in which the nation gains far fewer immigrants than these areas."""
    rows = vintage.tables["components"]
    rows = rows[rows["area"] != vintage.settings.region.code]
    sums = rows.groupby(["series", "year"], as_index=False)["international"].sum()
    pairs = vintage.tables["national_immigration"].merge(sums)
    # Another vintage's totals may be lower than the counties' by a revision.
    odd = pairs[pairs["international"] > 2 * pairs["net_migrants"].abs()]
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"the nation has {row['net_migrants']:,.0f} net immigrants in "
            f"{row['year']}, but these areas alone have {row['international']:,.0f} in "
            f"{vintage.settings.file_of('components')}. Check both against their "
            "sources."
        )
        yield vintage.problem(
            "national_immigration", message, row["row"], "net_migrants"
        )
