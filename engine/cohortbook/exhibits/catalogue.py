"""Every exhibit and every fact that a chapter can use, by name."""

from collections.abc import Callable
from functools import partial

from cohortbook.exhibits.chapters import (
    adjustments,
    agencies,
    areas,
    base,
    believability,
    census_coverage,
    cohort_pyramids,
    comparison,
    damping,
    derivation,
    evaluation,
    fertility,
    guards,
    history,
    households,
    immigration,
    later_estimates,
    maps,
    migration,
    mortality,
    national_mortality,
    outlook,
    plus_minus,
    provenance,
    records,
    regressions,
    result_charts,
    results,
    review,
    series,
    settings_table,
    special_populations,
    summary,
    trends,
    uncertainty,
)
from cohortbook.exhibits.chapters.flow_chart import flow_chart
from cohortbook.exhibits.marking import marked
from cohortbook.exhibits.model import Exhibit
from cohortbook.exhibits.numbers import COUNT, dashed, duration
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.settings import COMPONENTS

# A maker returns None where the vintage lacks the exhibit's data.
Maker = Callable[[View], Exhibit | None]

_EXHIBITS: dict[str, Maker] = {
    "panels-summary": summary.panels,
    "tbl-asfr": fertility.rates_table,
    "tbl-births": fertility.births_table,
    "tbl-fertility-working": fertility.working_table,
    "tbl-area-asfr": fertility.observed_table,
    "tbl-area-tfr": fertility.projected_table,
    "tbl-fertility-ratios": fertility.ratios_table,
    "tbl-survival-ratios": national_mortality.ratios_table,
    "tbl-relative-risks": national_mortality.risks_table,
    "tbl-special": special_populations.table,
    "tbl-immigration": immigration.table,
    "tbl-choices": settings_table.table,
    "tbl-agencies": agencies.table,
    "fig-immigration": agencies.immigration_figure,
    "tbl-outlook": national_mortality.outlook_table,
    "fig-lead": national_mortality.time_shift_figure,
    "tbl-review": review.table,
    "fig-origins": migration.origins_figure,
    "fig-migration-ages": migration.single_years_figure,
    "fig-single-years": base.single_years_figure,
    "tbl-expectancy": mortality.expectancy_table,
    "tbl-census-survival": mortality.census_survival_table,
    "tbl-migration": migration.totals_table,
    "tbl-migrants": migration.migrants_table,
    "tbl-migrant-rates": migration.migrant_rates_table,
    "tbl-factors": plus_minus.factors_table,
    "tbl-worksheet": plus_minus.worksheet_table,
    "fig-migration": lambda view: regressions.rates_figure(view, view.representative),
    "panels-regressions": regressions.panels,
    "tbl-base": base.base_table,
    "tbl-schedules": base.schedules_table,
    "tbl-assumptions": base.assumptions_table,
    "tbl-past-births": partial(records.events_table, table="births"),
    "tbl-past-deaths": partial(records.events_table, table="deaths"),
    "tbl-past-populations": records.populations_table,
    **{
        f"tbl-flows-{flow}": partial(records.flows_table, flow=flow)
        for flow in records.FLOWS
    },
    "tbl-residual": records.residual_table,
    "tbl-components": results.components_table,
    "tbl-components-by-sex": results.components_by_sex_table,
    "tbl-ages": results.ages_table,
    "tbl-distribution": results.distribution_table,
    "tbl-distribution-by-sex": results.distribution_by_sex_table,
    "fig-population": result_charts.population_figure,
    "fig-components": result_charts.components_figure,
    "fig-pyramid": result_charts.pyramid_figure,
    "fig-generations": cohort_pyramids.figure,
    "tbl-past-change": history.past_table,
    "tbl-long-change": history.decades_table,
    "fig-past-change": history.counts_figure,
    "fig-past-rates": history.rates_figure,
    "fig-flow": flow_chart,
    "tbl-believability": believability.table,
    "tbl-ranking": areas.ranking_table,
    "fig-growth-map": maps.growth_map,
    "fig-ageing-map": maps.ageing_map,
    "fig-migration-map": maps.migration_map,
    "tbl-area-totals": areas.totals_table,
    "panels-projections": areas.panels,
    "tbl-adjustments": adjustments.summary_table,
    "tbl-limits": adjustments.limits_table,
    "tbl-controls": adjustments.controls_table,
    "tbl-comparison": comparison.totals_table,
    "tbl-comparison-asfr": partial(comparison.by_age_table, measure="asfr"),
    "tbl-comparison-births": partial(comparison.by_age_table, measure="births"),
    "tbl-comparison-ages": partial(comparison.by_age_table, measure="age_share"),
    "tbl-damping": damping.terms_table,
    **derivation.MAKERS,
    **evaluation.MAKERS,
    **trends.MAKERS,
    "fig-fan": uncertainty.fan_figure,
    "fig-fan-area": uncertainty.median_area_figure,
    "tbl-intervals": uncertainty.table,
    "tbl-series-comparison": comparison.series_table,
    "tbl-sources": provenance.sources_table,
}


def makers(view: View) -> dict[str, Maker]:
    """The maker of each exhibit that a chapter can show, by its label."""
    every = dict(_EXHIBITS)
    for year in mortality.life_years(view):
        every[f"tbl-life-{year}"] = partial(mortality.life_table, year=year)
    every |= series.makers(view)
    every |= households.makers(view)
    return {label: partial(_make, label, maker) for label, maker in every.items()}


def _make(label: str, maker: Maker, view: View) -> Exhibit | None:
    return marked(view, label, maker(view))


def _component_notes(view: View) -> dict[str, str]:
    """The vintage's own note on each component, or nothing where it has none."""
    notes = {name: getattr(view.settings, name).note for name in COMPONENTS}
    return {name: sentence(note) if note else "" for name, note in notes.items()}


def facts(view: View) -> Facts:
    """The values that a chapter can print. Offices' own chapters rely on the names."""
    region = view.region
    step = view.settings.step
    ages = view.vintage.ages
    article = "the" if view.single else "each"
    return {
        "region": {"name": region.name, "noun": region.noun},
        "area": {
            "noun": region.area_noun,
            "plural": region.area_plural,
            "count": COUNT(len(view.names[PARTS])),
            "first": view.names[1],
            "each": f"{article} {region.area_noun}",
        },
        "years": {
            "first": view.years[0],
            "last": view.years[-1],
            "last_observed": view.last_observed,
            "has_estimates": view.has_estimates,
            "step": step,
            "step_length": duration(step),
        },
        "periods": {
            "first": view.periods[0],
            "last": view.periods[-1],
            "count": len(view.periods),
            "years": view.step,
            "length": duration(view.step),
            "short_first": view.short_first,
            "first_length": duration(int(view.lengths[0])),
        },
        "ages": {"first": dashed(ages[0]), "open": ages[-1], "count": len(ages)},
        "yearly": view.yearly,
        # Whether the data files are in five years too, beside yearly.csv.
        "five_year_files": view.settings.tabulate == "five_years",
        "order": view.settings.order,
        # What the text calls the region.
        "whole": region.area_noun if view.single else region.noun,
        # The formulas' symbol for the width of the input tables' age groups.
        "w": "w" if view.yearly else "n",
        "controlled": bool(view.projected[REGION]),
        "notes": _component_notes(view),
        "exceptions": provenance.exceptions(view),
        "base": base.facts(view),
        "fertility": fertility.facts(view),
        "mortality": mortality.facts(view),
        "migration": migration.facts(view),
        "estimates": later_estimates.facts(view),
        "special": special_populations.facts(view),
        "outlook": outlook.facts(view),
        "agencies": agencies.facts(view),
        "immigration": immigration.facts(view),
        "coverage": census_coverage.facts(view),
        "regressions": regressions.facts(view),
        "results": results.facts(view),
        "areas": areas.facts(view),
        "believability": believability.facts(view),
        "series": series.facts(view),
        "households": households.facts(view),
        "trends": trends.facts(view),
        "history": history.facts(view),
        "damping": damping.facts(view),
        "derived": derivation.facts(view),
        "guards": guards.facts(view),
        "evaluation": evaluation.facts(view),
        "uncertainty": uncertainty.facts(view),
        "places": areas.Places(view),
        "adjustments": adjustments.facts(view),
        "comparison": comparison.facts(view),
        "inputs": provenance.facts(view),
    }
