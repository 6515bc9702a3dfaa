"""Faults and doubts in the nation's outlook, and in its immigration."""

from collections.abc import Iterator
from itertools import permutations

from cohortbook.errors import Problem, nearest, quoted, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.validation.blocks import blocks
from cohortbook.vintage.vintage import Vintage

# Shares that are typed to two decimals may miss their sum by about this much.
SHARES_LEEWAY = 0.05
# Assumed immigration that differs by this factor from the past's is in other units.
UNITS_FACTOR = 50
# A year's immigration may be this many times the median of its table's years. In the
# United States, 2024 had about three times.
SURGE_FACTOR = 6
# A year's figure may differ by this factor from the median of its edition.
OUTLOOK_FACTORS = {"tfr": 1.6, "male_expectancy": 1.25, "female_expectancy": 1.25}


def national_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find shares that do not add up, and an outlook that cannot be followed."""
    if vintage.has("immigrant_ages") and damage.spares("immigrant_ages"):
        yield from _shares_that_miss(vintage)
    if vintage.has("national_outlook") and damage.spares("national_outlook", "outlook"):
        yield from _unknown_publisher(vintage)
        yield from _one_sex(vintage)


def _shares_that_miss(vintage: Vintage) -> Iterator[Problem]:
    totals = vintage.tables["immigrant_ages"].groupby("made")["share"].sum()
    for made, total in totals[(totals - 1).abs() > SHARES_LEEWAY].items():
        message = (
            f"the shares made in {made} add up to {total:.3g}. Give each as a fraction "
            "of all net immigrants, so that both sexes together make 1."
        )
        yield vintage.problem("immigrant_ages", message, column="share")


def _one_sex(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["national_outlook"]
    for blank, given in permutations(("male_expectancy", "female_expectancy")):
        halves = rows[rows[blank].isna() & rows[given].notna()]
        if len(halves):
            message = f'it is blank beside "{given}". Give both sexes\' or neither.'
            yield vintage.problem_at("national_outlook", message, halves, blank)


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
        yield from _other_spellings(vintage)
        yield from _odd_outlook(vintage)
    if damage.spares("national_outlook", "national_immigration"):
        yield from _surges(vintage, "national_outlook", "net_immigration")
        yield from _surges(vintage, "national_immigration", "net_migrants")
        if damage.spares("migration", "scenarios", "exceptions"):
            yield from _other_units(vintage)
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


def _other_spellings(vintage: Vintage) -> Iterator[Problem]:
    """Doubt rows that a slip in the publisher's name keeps out of its editions.

    A row that repeats an edition's year is taken for another series of that publisher.
    """
    rows = vintage.tables["national_outlook"]
    followed = vintage.settings.outlook.publisher
    alone = rows[~rows.duplicated(["made", "year"], keep=False)]
    for name, own in alone[alone["publisher"] != followed].groupby("publisher"):
        if nearest(str(name), [followed]):
            message = (
                f"{quoted(str(name))} is not {quoted(followed)}, so its {len(own):,} "
                "row(s) are not followed. If it is the same publisher, spell it alike."
            )
            yield vintage.problem_at("national_outlook", message, own, "publisher")


def _odd_outlook(vintage: Vintage) -> Iterator[Problem]:
    """Doubt a rate far from the rest of its edition."""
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


def _surges(vintage: Vintage, table: str, column: str) -> Iterator[Problem]:
    """Doubt a year's immigration that is many times the table's median."""
    rows = vintage.tables[table].dropna(subset=column)
    sizes = rows[column].abs()
    usual = sizes.quantile(0.5, interpolation="lower")
    odd = rows[(sizes > SURGE_FACTOR * usual) & (usual > 0)]
    for row in odd.head(MOST_PROBLEMS).to_dict("records"):
        message = (
            f"{row[column]:,.0f} for {row['year']} is far above the median of the "
            f"table, {usual:,.0f}. Check it against its source."
        )
        yield vintage.problem(table, message, row["row"], column)


def _other_units(vintage: Vintage) -> Iterator[Problem]:
    """Doubt immigration that is assumed in other units than those of the past's."""
    past = vintage.tables["national_immigration"]["net_migrants"].abs().mean()
    if not past > 0:
        return
    message = (
        f"it is out of scale with {vintage.settings.file_of('national_immigration')}, "
        f"which has {past:,.0f} a year. Give both in persons, not in thousands or "
        "millions."
    )

    def is_out_of_scale(level: float) -> bool:
        return 0 < abs(level) < past / UNITS_FACTOR or abs(level) > past * UNITS_FACTOR

    rows = vintage.tables["national_outlook"].dropna(subset="net_immigration")
    for _, edition in rows.groupby(["publisher", "made"]):
        if is_out_of_scale(edition["net_immigration"].abs().mean()):
            yield vintage.problem_at(
                "national_outlook", message, edition, "net_immigration"
            )
    for place, block in blocks(vintage.settings):
        level = block.migration.immigration
        if isinstance(level, int) and is_out_of_scale(level):
            yield vintage.lines.problem((*place, "migration", "immigration"), message)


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
