"""The log of estimates, caps, floors, overrides and controls, summarised."""

import numpy as np

from cohortbook.components.log import Rule
from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.model import Column, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, PERCENT
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS, REGION

_KINDS = {
    "estimate": "Estimates",
    "override": "Overrides",
    "floor": "Floors",
    "cap": "Caps",
    "control": "Controls",
}
_CONTROLS = {
    "births_controlled": "Births",
    "deaths_controlled": "Deaths",
    "migrants_controlled": "Net migrants",
    "quarters_controlled": "Group quarters",
}


def facts(view: View) -> Facts:
    births, deaths, migrants = (
        view.logged(rule)["persons"].sum() for rule in list(_CONTROLS)[:3]
    )
    return {
        "entries": COUNT(len(view.run.adjustments)),
        "births": PERCENT(ratio(births, view.births[:, REGION].sum() - births)),
        "deaths": PERCENT(ratio(deaths, view.deaths[:, REGION].sum() - deaths)),
        "migrants": COUNT(migrants),
    }


def summary_table(view: View) -> Table | None:
    log, rows = view.run.adjustments, []
    for kind, heading in _KINDS.items():
        of_kind = log[log["kind"] == kind]
        rows += [Row(heading)] if len(of_kind) else []
        for (rule, description), entries in of_kind.groupby(
            ["rule", "description"], sort=False
        ):
            text = Rule[str(rule).upper()].value
            # An estimated input is described in full with the data sources.
            label = (
                text.description
                if description == text.description
                else str(description).partition(":")[0]
            )
            parts = entries[entries["area"] != view.region.code]
            persons = (parts if len(parts) else entries)["persons"].sum()
            rows.append(
                Row(
                    label,
                    [
                        *COUNT.each([entries["area"].nunique(), len(entries), persons]),
                        text.counts,
                    ],
                )
            )
    if not rows:
        return None
    heading_row = columns(("Areas", "Entries", "Persons", "The persons counted"))
    over = "periods" if view.single else f"{view.region.area_plural} and periods"
    note = f"Persons are summed over the {over}, with their signs."
    return Table(view.titled("Adjustments by rule"), "Rule", heading_row, rows, [note])


def limits_table(view: View) -> Table | None:
    log = view.run.adjustments
    log = log[log["kind"].isin(("override", "floor", "cap")) & (log["period"] != "")]
    rows = []
    for description, entries in log.groupby("description", sort=False):
        sums = entries.groupby(["area", "period"], as_index=False)[["persons"]].sum()
        persons = view.vintage.array(sums, "persons", period=view.settings.periods)
        persons = np.where(
            view.in_periods(~np.isnan(persons).T),
            view.in_periods(np.nan_to_num(persons).T),
            np.nan,
        ).T
        rows.append(
            Row(f"{description}: {Rule[entries['rule'].iloc[0].upper()].value.counts}")
        )
        for code in entries["area"].unique():
            area = view.vintage.areas.index[code]
            rows.append(Row(view.names[area], COUNT.each(persons[area])))
    title = view.titled(
        f"Persons affected by overrides, floors and caps{',' * (not view.single)}{view.by_area}"
    )
    note = "A dash means that the rule did not apply."
    return (
        Table(title, view.area_heading, columns(view.periods), rows, [note])
        if rows
        else None
    )


def controls_table(view: View) -> Table | None:
    effects = {}
    for rule, label in _CONTROLS.items():
        entries = view.logged(rule)
        # Group quarters are scaled afresh from the base in each period, so their entries do not accumulate.
        if rule == "quarters_controlled":
            entries = entries[entries["period"] == view.settings.periods[-1]]
        if len(entries):
            sums = (
                entries.groupby("area")["persons"]
                .sum()
                .reindex(view.vintage.areas.codes, fill_value=0.0)
            )
            effects[label] = [sums.iloc[PARTS].sum(), *sums.iloc[PARTS]]
    if not effects:
        return None
    return Table(
        view.titled(
            f"Persons added or removed by scaling to the {view.region.noun}, by {view.region.area_noun}"
        ),
        view.area_heading,
        [
            Column(
                f"{label} in {view.years[-1]}" if label == "Group quarters" else label
            )
            for label in effects
        ],
        view.area_rows(map(COUNT.each, zip(*effects.values(), strict=True))),
        [f"The first row is the sum of the {view.region.area_plural}."],
    )
