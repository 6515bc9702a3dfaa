"""A vintage with each area ten times over, in a region ten times the size."""

from pathlib import Path

import pandas as pd
import yaml

from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.tables import TABLES

COPIES = 10
_RATES = ("asfr", "death_rate", "survival", "rate")


def write_tenfold(name: str, folder: Path) -> Path:
    """Write the tenfold copy of a vintage in `folder`, and return that.

    The tables are written as corrected, so the corrections are left out.
    """
    vintage = load(name)
    text = (vintage.folder / "vintage.yml").read_text(encoding="utf-8")
    settings = yaml.safe_load(text)
    del settings["corrections"], settings["tables"]["comparison"]
    folder.mkdir()
    (folder / "vintage.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    for table in settings["tables"]:
        rows = vintage.tables[table][list(TABLES[table].columns)].astype({"area": str})
        tenfold = _tenfold(rows, vintage.settings.region.code)
        tenfold.to_csv(folder / f"{table}.csv", index=False)
    return folder


def _tenfold(rows: pd.DataFrame, region: str) -> pd.DataFrame:
    is_region = rows["area"] == region
    numbers = rows.select_dtypes("number")
    counts = [column for column in numbers if column not in ("year", *_RATES)]
    rows.loc[is_region, counts] *= COPIES
    copies = [rows]
    for n in range(1, COPIES):
        copy = rows[~is_region].copy()
        copy["area"] += str(n)
        if "name" in copy:
            copy["name"] += f" {n + 1}"
        copies.append(copy)
    return pd.concat(copies)
