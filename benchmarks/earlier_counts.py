"""The files of `backtest-data`, as sources that `new` can build earlier launches from.

No user brings these layouts, so the package has no reader for them.
"""

import io
from hashlib import sha256
from pathlib import Path

import pandas as pd

from cohortbook.sources.readers.reading import (
    APRIL_1,
    BUREAU,
    CENSUS,
    JULY,
    JULY_1,
    SEX_CODES,
    Reading,
    Standing,
)
from cohortbook.sources.readers.recognise import Collection, Source

# These have merged counties in the files by age, which no census total matches.
MERGED_STATES = ("02", "08", "30", "51")
SERIES = 1990  # the census that the file of migration starts from
BLOCKS = {6: "international", 8: "domestic"}


def earlier_counts(folder: Path, public: Collection) -> list[Source]:
    """Return ages every fifth July from 1985, and the migration of the 1990s."""
    ages = pd.concat(map(_ages, sorted(folder.glob("county-age-sex-*.csv.gz"))))
    ages = pd.concat([ages, _at_census(ages, public)])
    totals = ages.groupby(["area", "year", "basis"], as_index=False)["population"].sum()
    components = _migration(folder / "co-99-8-migration.txt")
    return [
        _source("county-age-sex", {"ages": ages, "totals": totals}, 2020),
        _source("co-99-8", {"components": components}, 1999),
    ]


def _source(name: str, frames: dict[str, pd.DataFrame], edition: int) -> Source:
    reading = Reading(BUREAU, name, frames, Standing.COMPILATION, edition)
    return Source(name, sha256(name.encode()).hexdigest(), reading)


def _ages(path: Path) -> pd.DataFrame:
    """Read one July's population. An empty cell has no row in the file."""
    rows = pd.read_csv(path, dtype={"fips": str})
    rows = rows.rename(columns={"fips": "area", "pop": "population"})
    rows["sex"] = rows["sex"].map(SEX_CODES)
    cells = rows.set_index(["area", "year", "sex", "age"])["population"]
    filled = cells.unstack(["sex", "age"], fill_value=0).stack(["sex", "age"])
    return filled.rename("population").reset_index().assign(basis=JULY)


def _at_census(ages: pd.DataFrame, public: Collection) -> pd.DataFrame:
    """Scale July 1990 to the census totals of April, since no file has that by age."""
    (counts,) = [each for each in public.sources if each.name.startswith("cencounts")]
    totals = counts.reading.frames["totals"].query(f"year == {SERIES}")
    july = ages[ages["year"] == SERIES]
    in_april = july["area"].map(totals.set_index("area")["population"])
    in_july = july.groupby("area")["population"].transform("sum")
    scaled = july["population"] * (in_april / in_july).fillna(1)
    return july.assign(population=scaled.round(), basis=CENSUS)


def _migration(path: Path) -> pd.DataFrame:
    """Read the yearly net migrants. The decade's total comes first, then 1999 back."""
    years = list(range(SERIES + 9, SERIES - 1, -1))
    names = ["block", "area", "decade", *years]
    lines = path.read_text("latin-1").split("\n")[1:]
    whole = [line for line in lines if "\0" not in line]  # three are damaged
    figures = "\n".join(" ".join(line.split()[: len(names)]) for line in whole)
    wide = pd.read_csv(io.StringIO(figures), sep=" ", names=names, dtype={"area": str})
    wide = wide[wide["block"].isin(BLOCKS)].drop(columns="decade")
    long = wide.melt(["block", "area"], var_name="year")
    rows = long.pivot(index=["area", "year"], columns="block", values="value")
    rows = rows.rename(columns=BLOCKS).reset_index().astype({"year": int})
    end = rows["year"] + JULY_1
    start = (end - 1).clip(lower=SERIES + APRIL_1)
    return rows.assign(start=start, end=end, births=float("nan"), deaths=float("nan"))
