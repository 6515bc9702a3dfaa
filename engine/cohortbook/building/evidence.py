"""Everything that the tables are derived from, gathered once on the base year's counties."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cohortbook.building.counties import (
    CELL_SHAPE,
    Counties,
    find_counties,
    five_year_cells,
)
from cohortbook.building.crosswalk import read_changes
from cohortbook.building.figures import Picker, Provenance
from cohortbook.building.library import Library
from cohortbook.building.past_ages import PastAges, past_ages
from cohortbook.building.past_events import PastEvents, filled, past_events
from cohortbook.building.past_totals import PastTotals, past_totals
from cohortbook.building.region import Region, region_of
from cohortbook.building.request import Request
from cohortbook.building.schedules import National
from cohortbook.demography.arrays import CELLS, Array
from cohortbook.demography.life_table import life_table
from cohortbook.sources.readers.reading import CENSUS
from cohortbook.vintage.schema.labels import STEP


@dataclass(frozen=True)
class Quarters:
    """Group quarters by (county, sex, age) in the base year. They are zero where no file gives their ages."""

    cells: Array
    provenance: Provenance
    cut: float = 0.0  # persons by which the file's cells passed the base population's

    @property
    def known(self) -> bool:
        return bool(self.provenance.sources)


@dataclass(frozen=True, eq=False)
class Evidence:
    request: Request
    picker: Picker
    region: Region
    quarters: Quarters
    totals: PastTotals
    events: PastEvents
    births: Array  # (county, period), with the gaps in the record filled
    deaths: Array
    ages: PastAges
    national_fertility: National
    national_mortality: National

    @property
    def counties(self) -> Counties:
        return self.picker.counties

    def households(self, population: Array) -> Array:
        """Group quarters are taken to have been at every date what they are in the base year."""
        return np.maximum(population - self.quarters.cells, 0)

    def recorded(self, back: int = 0) -> bool:
        """Whether every chosen county has births and deaths on record for a period, counted back from the last."""
        return bool(self.events.recorded[self.counties.chosen, -1 - back].all())


def gather(library: Library, request: Request) -> Evidence:
    counties = find_counties(library, request)
    picker = Picker(library, counties, read_changes(request.crosswalk), request)
    totals = past_totals(picker)
    events = past_events(picker, totals)
    fertility, mortality = (
        National(library, measure, request.base_year)
        for measure in ("fertility", "mortality")
    )
    death_rates = mortality.during(request.base_year - STEP, request.base_year).rates
    survival = life_table(death_rates, STEP).survival
    births = filled(
        events.births, totals, (counties.population / survival)[..., 0].sum(-1)
    )
    ages = past_ages(picker, totals, births, survival)
    deaths = filled(events.deaths, totals, (ages.exposure() * death_rates).sum(CELLS))
    region, quarters = region_of(request, counties), _quarters(picker)
    return Evidence(
        request,
        picker,
        region,
        quarters,
        totals,
        events,
        births,
        deaths,
        ages,
        fertility,
        mortality,
    )


def _quarters(picker: Picker) -> Quarters:
    counties = picker.counties
    shape = partial(five_year_cells, year=counties.year, basis=CENSUS)
    figures = picker.pick("quarters", [shape], int(np.prod(CELL_SHAPE)))
    cells = figures.values.reshape(-1, *CELL_SHAPE)
    if np.isnan(cells[counties.chosen]).any():
        return Quarters(np.zeros_like(cells), Provenance())
    cells = np.nan_to_num(cells).round()
    within = np.minimum(cells, counties.population)
    return Quarters(
        within, figures.provenance, float((cells - within)[counties.chosen].sum())
    )
