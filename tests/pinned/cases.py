"""Small vintages for each method, made to reach most of its formulas.

Those of format 1 are Westmark's, with its counties resized: Alder has about 800,000
people, Birch 40,000 and Cedar 400. Any change here changes the stored results.
"""

from functools import partial
from pathlib import Path

import pandas as pd

from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import find_state
from every_source import public_files
from sources import samples
from vintages import (
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    REGION,
    method_tables,
    small_tables,
    write_vintage,
)

SIZE_FACTORS = {ALDER: 6, BIRCH: 1, CEDAR: 0.05}
COUNT_COLUMNS = {
    "population": "population",
    "group_quarters": "group_quarters",
    "births": "births",
    "deaths": "deaths",
    "migrants_by_age": "net_migrants",
}
PAST_TOTALS = [
    (ALDER, 1995, 711_400, 12_300),
    (ALDER, 2005, 766_900, 13_900),
    (ALDER, 2010, 788_200, 14_200),
    (BIRCH, 1995, 43_150, 1_020),
    (BIRCH, 2005, 41_820, 760),
    (BIRCH, 2010, 40_700, 790),
    (CEDAR, 1995, 455, 2),
    (CEDAR, 2005, 395, 3),
    (CEDAR, 2010, 406, 4),
]
NET_MIGRATION = [
    (ALDER, "1995-2005", 31_000, 1_600),
    (ALDER, "2005-2010", 9_400, 300),
    (ALDER, "2010-2015", 17_800, 2_900),
    (BIRCH, "1995-2005", -1_150, -260),
    (BIRCH, "2005-2010", -730, 30),
    (BIRCH, "2010-2015", -1_240, -410),
    (CEDAR, "1995-2005", -52, None),
    (CEDAR, "2005-2010", 9, 1),
    (CEDAR, "2010-2015", -21, None),
]
MIGRATION_FLOWS = [
    (ALDER, "2012-2013", 41_200, 38_900),
    (ALDER, "2013-2014", 43_050, 38_100),
    (BIRCH, "2012-2013", 1_310, 1_620),
    (BIRCH, "2013-2014", 1_405, 1_530),
    (CEDAR, "2012-2013", 24, 31),
    (CEDAR, "2013-2014", 29, 26),
]
# What a launch in 2005 gave for the base year, as a multiple of the count.
EARLIER_LAUNCH = {ALDER: 1.04, BIRCH: 1.17, CEDAR: 0.88}


def ohio(folder):
    """Counties are controlled to the state, and Birch's ages are estimated."""
    tables = _tables()
    base_totals = {"area": [BIRCH], "year": BASE_YEAR}
    for name in ("population", "group_quarters"):
        rows = _with_region(tables[name], name)
        in_birch = rows["area"] == BIRCH
        base_totals[name] = rows.loc[in_birch, name].sum()
        tables[name] = rows[~in_birch]
    tables["totals"] = pd.concat([tables["totals"], pd.DataFrame(base_totals)])
    flows = pd.DataFrame(
        MIGRATION_FLOWS, columns=["area", "period", "in_migrants", "out_migrants"]
    )
    tables["migration_flows"] = _with_region(flows, "in_migrants", "out_migrants")
    tables["students"] = pd.DataFrame(
        [(ALDER, BASE_YEAR, "female", "20-24", 4_100)],
        columns=["area", "year", "sex", "age", "students"],
    )
    return _write(
        folder,
        tables,
        method="ohio",
        control="region",
        group_quarters={"growth": "past", "growth_limit": 0.1},
        fertility={"hold_ages": ["40-44"], "hold_from": 2025},
        mortality={"survival": "census"},
        migration={"ceiling": True},
        exceptions=[
            _exception(BIRCH, migration={"path": "linear", "pattern": "region"}),
            _exception(ALDER, migration={"align_years": 5}),
            _exception(
                CEDAR,
                fertility={"rates": "region"},
                migration={"overrides": {"2020-2025": 0.08}},
            ),
        ],
        scenarios={"middle": {"main": True}, "high": {"migration": {"shift": 0.02}}},
    )


def scripps(folder):
    """Alder grows implausibly under rates, and so takes counts."""
    return _write(
        folder,
        _tables(),
        method="scripps",
        migration={"plausible_growth": 0.02},
        exceptions=[_exception(BIRCH, migration={"age_factors": {"25-29": 0.6}})],
        scenarios={
            "middle": {"main": True},
            "low": {"fertility": {"scale": 0.9}, "mortality": {"scale": 1.1}},
        },
    )


def lancaster(folder):
    """Single years, with a series that returns toward the trend."""
    low = {
        "fertility": {"scale": 0.9},
        "migration": {"shift": -0.03},
        "blend": {"2020-2025": 0.75, "2025-2030": 0.25},
    }
    return _write(
        folder,
        _tables(),
        method="lancaster",
        end_year=2030,
        migration={"international": 0.8},
        households={"with_children_change": -0.01},
        exceptions=[
            _exception(BIRCH, migration={"path": "decade", "decade_rate": -0.04})
        ],
        scenarios={"trend": {"main": True}, "low": low},
    )


def recommended(folder):
    """Every weight is the default in the main series, which runs for three decades."""
    tables = _tables()
    del tables["migration_rates"]
    return _write(
        folder,
        tables,
        method="recommended",
        end_year=2040,
        group_quarters={"growth": 0.02},
        scenarios={
            "middle": {"main": True},
            "lasting": {"migration": {"fade": 1, "persistence": 1, "own_share": 1}},
        },
    )


def from_counts(method, folder):
    """Delaware, as `new` builds it from made-up files that fill every table."""
    files = collect([samples.write(Path(folder) / "files", public_files())])
    vintage = Path(folder) / "vintage"
    build(vintage, Request(find_state("DE"), 2020, 2035, method), files)
    return vintage


CASES = {case.__name__: case for case in (ohio, scripps, lancaster, recommended)}
FROM_COUNTS = {f"{name}-from-counts": partial(from_counts, name) for name in CASES}
PINNED = CASES | FROM_COUNTS


def _write(folder, tables, end_year=2035, **settings):
    return write_vintage(
        folder, tables, format_version=1, end_year=end_year, **settings
    )


def _exception(area, **settings):
    return {"areas": [area], "reason": "It differs from the others.", **settings}


def _tables():
    tables = small_tables() | method_tables()
    for name, column in COUNT_COLUMNS.items():
        tables[name] = _resized(tables[name], column)
    for name in ("births", "deaths", "migrants_by_age"):
        tables[name] = _with_region(tables[name], COUNT_COLUMNS[name])
    counts = ["population", "group_quarters"]
    totals = pd.DataFrame(PAST_TOTALS, columns=["area", "year", *counts])
    tables["totals"] = _with_region(totals, *counts)
    counts = ["net_migrants", "nonrecurring"]
    residuals = pd.DataFrame(NET_MIGRATION, columns=["area", "period", *counts])
    tables["net_migration"] = _with_region(residuals, *counts)
    tables["past_projection"] = _earlier_launch(tables["population"])
    return tables


def _resized(rows, column):
    """The counties' rows, with their counts multiplied by SIZE_FACTORS."""
    rows = rows[rows["area"] != REGION]
    counts = rows[column] * rows["area"].map(SIZE_FACTORS)
    return rows.assign(**{column: counts.round().astype(int)})


def _with_region(rows, *counts):
    """The counties' rows, after the region's, which are their sums."""
    keys = [name for name in rows.columns if name not in ("area", *counts)]
    region = rows.groupby(keys, as_index=False, sort=False)[list(counts)].sum()
    return pd.concat([region.assign(area=REGION)[rows.columns], rows])


def _earlier_launch(population):
    by_age = population.groupby(["area", "age"], as_index=False, sort=False)
    rows = by_age["population"].sum()
    projected = rows["population"] * rows["area"].map(EARLIER_LAUNCH)
    return rows.assign(period="2005-2015", population=projected.round().astype(int))
