"""A vintage with ten times the areas: each one ten times over, in a region ten times the size."""

from pathlib import Path

import pandas as pd
import yaml

from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.tables import TABLES

COPIES = 10
_RATES = ("asfr", "death_rate", "survival", "rate")


def write_tenfold(name: str, folder: Path) -> Path:
    """The tables are written as corrected, so the corrections are left out."""
    vintage = load(name)
    settings = yaml.safe_load(
        (vintage.folder / "vintage.yml").read_text(encoding="utf-8")
    )
    del settings["corrections"], settings["tables"]["comparison"]
    folder.mkdir()
    (folder / "vintage.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    for table in settings["tables"]:
        rows = vintage.tables[table][list(TABLES[table].columns)].astype({"area": str})
        whole = rows["area"] == vintage.settings.region.code
        counts = [
            column
            for column in rows.select_dtypes("number")
            if column not in ("year", *_RATES)
        ]
        rows.loc[whole, counts] *= COPIES
        copies = [
            rows[~whole].assign(area=lambda part, n=n: part["area"] + str(n))
            for n in range(1, COPIES)
        ]
        if "name" in rows:
            copies = [
                part.assign(name=part["name"] + f" {n}")
                for n, part in enumerate(copies, start=2)
            ]
        pd.concat([rows, *copies]).to_csv(folder / f"{table}.csv", index=False)
    return folder
