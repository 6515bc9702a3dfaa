"""Summaries of the run's log of estimates, overrides, floors, caps and controls."""

import pandas as pd

from cohortbook.components.log import Rule
from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.model import Row, Table, columns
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


def facts(view: View) -> Facts:
    """The size of the log, and how far the control to the region moved each flow."""
    births = view.logged("births_controlled")["persons"].sum()
    deaths = view.logged("deaths_controlled")["persons"].sum()
    migrants = view.logged("migrants_controlled")["persons"].sum()
    return {
        "entries": COUNT(len(view.log)),
        "births": PERCENT(ratio(births, view.births[:, REGION].sum() - births)),
        "deaths": PERCENT(ratio(deaths, view.deaths[:, REGION].sum() - deaths)),
        "migrants": COUNT(migrants),
    }


def persons_affected(view: View, entries: pd.DataFrame) -> "pd.Series[float]":
    """The persons of some log entries, with nobody counted twice.

    The region's persons are also its areas', so its entries count only if no area
    has any.
    """
    of_areas = entries[entries["area"] != view.region.code]
    return of_areas["persons"] if len(of_areas) else entries["persons"]


def summary_table(view: View) -> Table | None:
    """A row for each rule that applied, under its kind. None if the log is empty."""
    log = view.log
    rows = []
    for kind, label in _KINDS.items():
        of_kind = log[log["kind"] == kind]
        if len(of_kind):
            rows.append(Row(label))
        for _, entries in of_kind.groupby(["rule", "description"], sort=False):
            rows.append(_rule_row(view, entries))
    if not rows:
        return None
    heading = columns(("Areas", "Entries", "Persons", "The persons counted"))
    over = "periods" if view.single else f"{view.region.area_plural} and periods"
    note = f"Persons are summed over the {over}, with their signs."
    return Table(view.titled("Adjustments by rule"), "Rule", heading, rows, [note])


def _rule_row(view: View, entries: pd.DataFrame) -> Row:
    rule = Rule[entries["rule"].iloc[0].upper()].value
    label = entries["description"].iloc[0]
    if label != rule.description:
        # An estimated input is described in full with the data sources.
        label = label.partition(":")[0]
    persons = persons_affected(view, entries).sum()
    counts = COUNT.each([entries["area"].nunique(), len(entries), persons])
    return Row(label, [*counts, rule.counts])


def limits_table(view: View) -> Table | None:
    """The persons that each override, floor and cap affected, by area and period."""
    log = view.log
    log = log[log["kind"].isin(("override", "floor", "cap")) & (log["period"] != "")]
    rows = []
    for description, entries in log.groupby("description", sort=False):
        rule = Rule[entries["rule"].iloc[0].upper()].value
        rows.append(Row(f"{description}: {rule.counts}"))
        persons = _persons_by_period(view, entries)
        for code in entries["area"].unique():
            area = view.vintage.areas.index[code]
            rows.append(Row(view.names[area], COUNT.each(persons[:, area])))
    if not rows:
        return None
    subject = "Persons affected by overrides, floors and caps"
    title = view.titled(subject if view.single else f"{subject},{view.by_area}")
    note = "A dash means that the rule did not apply."
    return Table(title, view.area_heading, view.period_columns(), rows, [note])


def _persons_by_period(view: View, entries: pd.DataFrame) -> Array:
    """The persons of some log entries by (period, area); NaN where there is none."""
    entries = entries.assign(period=entries["period"].replace(view.fives.period_of))
    sums = entries.groupby(["area", "period"], as_index=False)[["persons"]].sum()
    return view.vintage.array(sums, "persons", period=view.fives.periods).T


def controls_table(view: View) -> Table | None:
    """The persons that the control to the region gave to each area, or took from it."""
    # Group quarters are controlled afresh from the base in each step, so their
    # entries do not accumulate.
    group_quarters = view.logged("quarters_controlled")
    in_last_step = group_quarters["period"].str.endswith(str(view.years[-1]))
    controls = {
        "Births": view.logged("births_controlled"),
        "Deaths": view.logged("deaths_controlled"),
        "Net migrants": view.logged("migrants_controlled"),
        f"Group quarters in {view.years[-1]}": group_quarters[in_last_step],
    }
    effects = {}
    for label, entries in controls.items():
        if len(entries):
            sums = entries.groupby("area")["persons"].sum()
            by_area = sums.reindex(view.vintage.areas.codes[PARTS], fill_value=0.0)
            effects[label] = [by_area.sum(), *by_area]
    if not effects:
        return None
    region = view.region
    title = view.titled(
        f"Persons added or removed by scaling to the {region.noun}, "
        f"by {region.area_noun}"
    )
    rows = view.area_rows(map(COUNT.each, zip(*effects.values(), strict=True)))
    note = f"The first row is the sum of the {region.area_plural}."
    return Table(title, view.area_heading, columns(effects), rows, [note])
