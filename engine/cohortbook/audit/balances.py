"""Checks of the published figures against one another, and against the inputs."""

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS
from cohortbook.evaluation.results import Projection
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import COUNT
from cohortbook.projection.run import Run

_FLOWS = ["births", "deaths", "net_migration", "group_quarters_change"]


def gaps(run: Run) -> dict[str, "pd.Series[float]"]:
    """Each check's discrepancies, in persons. They are taken from the frames that the data files hold."""
    projection, vintage = Projection(run), run.vintage
    region, plural = vintage.settings.region, vintage.settings.region.area_plural
    people, change = projection.population(), projection.components()
    keys = ["scenario", "area", "period"]
    totals = people.groupby(["scenario", "area", "year"], sort=False)[
        "population"
    ].sum()
    ends = totals.groupby(["scenario", "area"], sort=False).tail(-1).to_numpy()
    starts = totals.groupby(["scenario", "area"], sort=False).head(-1).to_numpy()
    births, deaths, migrants, quarters = (change[name] for name in _FLOWS)
    stated = pd.Series(vintage.totals("population")[:, -1])

    def beyond_region(
        rows: pd.DataFrame, by: list[str], values: list[str]
    ) -> "pd.Series[float]":
        signed = rows[values].mul(np.where(rows["area"] == region.code, -1, 1), axis=0)
        return pd.Series(
            signed.groupby([rows[key] for key in ("scenario", *by)])
            .sum()
            .to_numpy()
            .ravel()
        )

    return {
        "The base population equals the input totals": stated
        - run.integerized.population[0].sum(CELLS),
        "Ages and sexes add up to each total": change["population"] - ends,
        "Components add up to each change": births
        - deaths
        + migrants
        + quarters
        - (ends - starts),
        f"The {plural} add up to the {region.noun} in every age and sex": beyond_region(
            people, ["year", "sex", "age"], ["population"]
        ),
        f"The {plural} add up to the {region.noun} in every component": beyond_region(
            change, ["period"], _FLOWS
        ),
        "Births by age of mother add up to births": births
        - projection.fertility().groupby(keys, sort=False)["births"].sum().to_numpy(),
        "Migrants by age and sex add up to net migration": migrants
        - projection.migrants()
        .groupby(keys, sort=False)["net_migrants"]
        .sum()
        .to_numpy(),
        "No population, births or deaths are negative": pd.concat(
            [people["population"], births, deaths]
        ).clip(upper=0),
    }


def table(found: dict[str, "pd.Series[float]"]) -> Table:
    rows = [
        Row(
            name,
            [
                COUNT(len(gap)),
                COUNT(gap.abs().max()),
                "FAILS" if gap.any() else "Holds",
            ],
        )
        for name, gap in found.items()
    ]
    return Table(
        "Balance checks", "Check", columns(("Cases", "Largest gap", "Result")), rows
    )
