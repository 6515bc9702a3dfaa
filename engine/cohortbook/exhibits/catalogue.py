"""Every exhibit and every fact that a chapter can use, by name."""

from collections.abc import Callable
from functools import partial

from cohortbook.exhibits.chapters import (
    adjustments,
    areas,
    base,
    cohort_pyramids,
    comparison,
    damping,
    evaluation,
    fertility,
    history,
    households,
    maps,
    migration,
    mortality,
    national_mortality,
    provenance,
    records,
    regressions,
    result_charts,
    results,
    review,
    series,
    summary,
    uncertainty,
)
from cohortbook.exhibits.chapters.flow_chart import flow_chart
from cohortbook.exhibits.marking import marked
from cohortbook.exhibits.model import Exhibit
from cohortbook.exhibits.numbers import COUNT, dashed, duration
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.settings import COMPONENTS

# A maker gives None where the vintage lacks the exhibit's data.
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
    "tbl-outlook": national_mortality.outlook_table,
    "fig-lead": national_mortality.lead_figure,
    "tbl-review": review.table,
    "fig-origins": migration.origins_figure,
    "fig-migration-ages": migration.single_years_figure,
    "fig-single-years": base.single_years_figure,
    "tbl-expectancy": mortality.expectancy_table,
    "tbl-census-survival": mortality.census_survival_table,
    "tbl-migration": migration.totals_table,
    "tbl-migrants": migration.migrants_table,
    "tbl-migrant-rates": migration.migrant_rates_table,
    "tbl-factors": migration.factors_table,
    "tbl-worksheet": migration.worksheet_table,
    "fig-migration": lambda view: regressions.rates_figure(view, view.home),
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
    "fig-past-change": partial(history.figure, rates=False),
    "fig-past-rates": partial(history.figure, rates=True),
    "fig-flow": flow_chart,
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
    **evaluation.MAKERS,
    "fig-fan": uncertainty.fan_figure,
    "fig-fan-area": uncertainty.middling_figure,
    "tbl-intervals": uncertainty.table,
    "tbl-series-comparison": comparison.series_table,
    "tbl-sources": provenance.sources_table,
}


def makers(view: View) -> dict[str, Maker]:
    life_tables = {
        f"tbl-life-{year}": partial(mortality.life_table, year=year)
        for year in mortality.life_years(view)
    }
    every: dict[str, Maker] = {
        **_EXHIBITS,
        **life_tables,
        **series.makers(view),
        **households.makers(view),
    }
    return {name: partial(marked, name=name, make=make) for name, make in every.items()}


def facts(view: View) -> Facts:
    region, count, step, ages = (
        view.region,
        len(view.names) - 1,
        view.settings.step,
        view.vintage.ages,
    )
    notes = {
        component: getattr(view.settings, component).note for component in COMPONENTS
    }
    return {
        "region": {"name": region.name, "noun": region.noun},
        "area": {
            "noun": region.area_noun,
            "plural": region.area_plural,
            "count": COUNT(count),
            "first": view.names[1],
            "each": f"{'the' if view.single else 'each'} {region.area_noun}",
        },
        "years": {
            "first": view.years[0],
            "last": view.years[-1],
            "step": step,
            "step_length": duration(step),
        },
        "periods": {
            "first": view.periods[0],
            "last": view.periods[-1],
            "count": len(view.periods),
            "years": view.step,
            "length": duration(view.step),
        },
        "ages": {"first": dashed(ages[0]), "open": ages[-1], "count": len(ages)},
        "yearly": view.yearly,
        "order": view.settings.order,
        # What the text calls the whole, and the symbol for the width of the input tables' groups.
        "whole": region.area_noun if view.single else region.noun,
        "w": "w" if view.yearly else "n",
        "controlled": bool(view.projected[REGION]),
        "notes": {
            component: sentence(note) if note else ""
            for component, note in notes.items()
        },
        "exceptions": provenance.exceptions(view),
        "base": base.facts(view),
        "fertility": fertility.facts(view),
        "mortality": mortality.facts(view),
        "migration": migration.facts(view),
        "results": results.facts(view),
        "areas": areas.facts(view),
        "series": series.facts(view),
        "households": households.facts(view),
        "history": history.facts(view),
        "damping": damping.facts(view),
        "evaluation": evaluation.facts(view),
        "uncertainty": uncertainty.facts(view),
        "places": areas.Places(view),
        "adjustments": adjustments.facts(view),
        "comparison": comparison.facts(view),
        "inputs": provenance.facts(view),
    }
