"""The base population by single year of age, from the finest ages that the files give."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES, OPEN_AGE, Counties
from cohortbook.building.draft import Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.library import Holding
from cohortbook.building.wording import citation, sentences
from cohortbook.demography.arrays import AGE, CELLS, Array
from cohortbook.demography.graduation import graduate
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.vintage.schema.labels import SEXES, STEP, age_labels

_TRACE = 1e-6  # lets a group be divided where its shape is empty


def in_single_ages(evidence: Evidence, grouped: Table) -> Table:
    """`grouped` is the table in five-year groups. It stands if no file is finer, and the engine then graduates it."""
    counties, region = evidence.counties, evidence.region
    shape, groups = (
        graduate(counties.population, STEP),
        np.full(len(counties.codes), len(AGES)),
    )
    provenance = Provenance(counties.sources)
    for source, rows in _finest_first(evidence):
        starts, cells = _counts(rows, counties)
        finer = ~np.isnan(cells).any(CELLS) & (groups < len(starts))
        if (finer & counties.chosen).any():
            shape[finer], groups[finer] = (
                _divided(cells[finer], starts, shape[finer]),
                len(starts),
            )
            provenance += Provenance((source,))
    if (groups[counties.chosen] == len(AGES)).all():
        return grouped
    single = _divided(counties.population, list(range(0, OPEN_AGE + 1, STEP)), shape)
    keys = {
        "area": region.codes,
        "year": [counties.year],
        "sex": SEXES,
        "age": age_labels(OPEN_AGE, 1),
    }
    graduated = groups <= OPEN_AGE
    estimated = sentences(
        grouped.estimated,
        f"For {region.count(graduated)}, single ages are graduated within the age groups of the source, each of which "
        "keeps its total." * bool(graduated[counties.chosen].any()),
        "One file gives the five-year groups, and another the ages within them."
        * (provenance.sources != counties.sources),
    )
    rows = tidy_rows(keys, population=region.with_sum(single))
    return replace(
        grouped,
        rows=rows,
        source=citation(provenance),
        made_from=provenance.sources,
        estimated=estimated,
    )


def _finest_first(evidence: Evidence) -> list[Holding]:
    """Each file's rows for the base date. Among equals, the base population's own file comes first."""
    counties, offers = evidence.counties, []
    for source, rows in evidence.picker.library.of("ages"):
        rows = rows[rows["year"] == counties.year]
        for basis in (JULY,) if JULY in counties.bases else (CENSUS, BASE):
            if (dated := rows[rows["basis"] == basis])["age"].nunique() > len(AGES):
                offers.append((source, dated))
    return sorted(
        offers,
        key=lambda offer: (
            -offer[1]["age"].nunique(),
            offer[0] not in counties.sources,
        ),
    )


def _counts(rows: pd.DataFrame, counties: Counties) -> tuple[list[int], Array]:
    """The first age of each of a file's groups, and its persons by (county, sex, group); NaN where it has none."""
    ages = rows["age"].clip(upper=OPEN_AGE)
    starts = sorted(map(int, ages.unique()))
    cells = rows["population"].groupby([rows["area"], rows["sex"], ages]).sum()
    cells = cells.reindex(pd.MultiIndex.from_product([counties.codes, SEXES, starts]))
    return starts, cells.to_numpy(float).reshape(len(counties.codes), len(SEXES), -1)


def _divided(groups: Array, starts: list[int], shape: Array) -> Array:
    """Whole persons by single age, who add up to each group and follow `shape` within it."""
    parts = []
    for n, weights in enumerate(np.split(shape + _TRACE, starts[1:], axis=AGE)):
        shares = weights / weights.sum(AGE, keepdims=True)
        parts.append(apportion(shares * groups[..., n, None], nearest(groups[..., n])))
    return np.concatenate(parts, axis=AGE).astype(float)
