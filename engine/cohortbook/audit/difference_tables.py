"""A difference as tables, for the terminal and the correction notice alike."""

from collections.abc import Sequence

from cohortbook.audit.difference import COMPONENTS, Difference
from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.model import Column, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, dashed


def region_table(difference: Difference) -> Table | None:
    if difference.region not in difference.areas:
        return None
    totals = difference.totals.loc[[difference.region]]
    rows = [
        Row(
            str(year),
            [
                *COUNT.each([old, new, change]),
                FINE_POINTS(ratio(change, old, float("nan"))),
            ],
        )
        for year, (old, new, change) in zip(
            difference.years, totals.to_numpy(), strict=True
        )
    ]
    heading = columns(("Before", "After", "Change", "Change (%)"))
    return Table(
        f"Population before and after: {difference.name(difference.region)}",
        "Year",
        heading,
        rows,
    )


def components_table(difference: Difference) -> Table | None:
    if difference.region not in difference.components.index.unique("area"):
        return None
    changes = difference.components.loc[[difference.region]]
    periods = changes.index.get_level_values("period")
    rows = [
        Row(dashed(period), COUNT.each(row))
        for period, row in zip(periods, changes.to_numpy(), strict=True)
    ]
    title = f"Change in each component: {difference.name(difference.region)}"
    return Table(title, "Period", columns(COMPONENTS.values()), rows)


def _area_heading(difference: Difference) -> str:
    return difference.new.vintage.settings.region.area_noun.capitalize()


def areas_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    if not codes:
        return None
    figures, year = difference.by_area, difference.years[-1]
    flows = [name for name in COMPONENTS if name in figures]
    rows = []
    for code in codes:
        old, new, change = (figures[name][code] for name in ("old", "new", "change"))
        cells = [
            *COUNT.each([old, new, change]),
            FINE_POINTS(ratio(change, old, float("nan"))),
        ]
        rows.append(
            Row(
                difference.name(code),
                [*cells, *COUNT.each([figures[name][code] for name in flows])],
            )
        )
    heading = [
        *columns(("Before", "After", "Change", "Change (%)"), f"Population in {year}"),
        *(Column(COMPONENTS[name], "Change over the common periods") for name in flows),
    ]
    plural = difference.new.vintage.settings.region.area_plural
    return Table(
        f"The {plural} that moved most", _area_heading(difference), heading, rows
    )


def years_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    """Yearly steps are shown for every fifth year."""
    if not codes:
        return None
    years = (
        difference.years
        if len(difference.years) <= 12
        else sorted({*difference.years[::5], difference.years[-1]})
    )
    changes = difference.totals["change"].unstack()[years]
    rows = [
        Row(difference.name(code), COUNT.each(changes.loc[code].to_numpy()))
        for code in codes
    ]
    return Table(
        "Change in population, by year", _area_heading(difference), columns(years), rows
    )


def causes_table(difference: Difference, codes: Sequence[str]) -> Table | None:
    causes = difference.causes
    if causes.empty:
        return None
    rows = [
        Row(
            difference.name(code),
            COUNT.each([*causes.loc[code], causes.loc[code].sum()]),
            code == difference.region,
        )
        for code in (difference.region, *codes)
    ]
    labels = [
        *(str(cause).replace("_", " ").capitalize() for cause in causes.columns),
        "Total",
    ]
    notes = [
        "Each effect is that of changing one component's inputs alone, with all that follows from it."
    ]
    if "interaction" in causes:
        notes.append(
            "The interaction is what the changes do only together, and includes rounding."
        )
    if "software" in causes:
        notes.append(
            "Software is the gap between the published figures and what their inputs give today."
        )
    return Table(
        f"Causes of the change in {difference.years[-1]}",
        _area_heading(difference),
        columns(labels),
        rows,
        notes,
    )
