"""Looking into a vintage that `new` wrote."""

import pandas as pd
import yaml


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"area": str})


def settings(folder):
    return yaml.safe_load((folder / "vintage.yml").read_text("utf-8"))


def estimated(folder, name):
    return settings(folder)["tables"][name].get("estimated", "")


def made_from(folder, name):
    return [entry["file"] for entry in settings(folder)["tables"][name]["made_from"]]


def totals(folder):
    return table(folder, "totals").pivot(
        index="area", columns="year", values="population"
    )


def tables(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}
