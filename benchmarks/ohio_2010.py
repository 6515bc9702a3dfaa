"""Print the tables of docs/ohio-2010.md: Ohio built from public files, beside the state's monograph of 2013.

python benchmarks/ohio_2010.py ../shared
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import cohortbook


def show(title: str, rows: dict[str, "pd.Series[str]"]) -> None:
    table = pd.DataFrame(rows).T
    print(
        f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|---|{'---:|' * len(table.columns)}"
    )
    for label, cells in table.iterrows():
        print(f"| {label} | {' | '.join(cells)} |")


def beside(
    ours: "pd.Series[float]", printed: "pd.Series[float]", style: str
) -> "pd.Series[str]":
    """Our figure, then the printed one in brackets."""
    return pd.Series(
        {
            key: f"{ours[key]:{style}} ({printed[key]:{style}})".replace("-", "−")
            for key in ours.index
        }
    )


def by_age(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="period", columns="age", values=column)


def compare(vintage: Path, published: Path) -> None:
    projection = cohortbook.project(vintage)
    fertility = projection.fertility().query("area == '39'")
    past = pd.read_csv(vintage / "fertility.csv").query("area == 39")
    rates, births = (
        by_age(pd.concat([past, fertility]), "asfr"),
        by_age(fertility, "births"),
    )
    its_rates = by_age(pd.read_csv(published / "table1_asfr.csv"), "asfr")
    its_births = by_age(pd.read_csv(published / "table2_births.csv"), "births")[
        births.columns
    ]
    its_tfr = pd.read_csv(published / "table1_tfr.csv", index_col="period")["tfr"]
    rows = {age: beside(rates[age], its_rates[age], ".3f") for age in rates.columns}
    show("Table 1", rows | {"TFR": beside(5000 * rates.sum(axis=1), its_tfr, ",.0f")})
    rows = {age: beside(births[age], its_births[age], ",") for age in births.columns}
    show(
        "Table 2",
        rows | {"Total": beside(births.sum(axis=1), its_births.sum(axis=1), ",")},
    )

    first = births.index[0]
    women, its_women = (
        births.iloc[0] / rates.iloc[2] / 5,
        its_births.iloc[0] / its_rates.iloc[2] / 5,
    )
    show(
        f"Women implied by births and rates, {first}",
        {"Women": beside(women, its_women, ",.0f")},
    )
    print(
        f"\nThe printed rates on our women give {5 * (women * its_rates.iloc[2]).sum():,.0f} births in {first}."
    )

    net = (
        projection.components()
        .query("area == '39'")
        .set_index("period")["net_migration"]
    )
    rate = (
        projection.migration_rates()
        .query("area == '39'")
        .set_index("period")["realised"]
    )
    its = pd.read_csv(published / "table3_net_migration.csv").set_axis(net.index)
    rows = {
        "Net migrants": beside(net, its["net_migrants"], ","),
        "Rate, %": beside(100 * rate, its["rate_percent"], ".2f"),
    }
    show("Table 3", rows)
    history = (
        projection.migration_history().query("area == '39'").set_index("period")["rate"]
    )
    show(
        "Past rates",
        {
            "Rate per five years, %": history.map(
                lambda past: f"{100 * past:.2f}".replace("-", "−")
            )
        },
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Set Ohio 2010 beside the monograph of 2013."
    )
    parser.add_argument(
        "shared", type=Path, help="the folder that holds public-data and published"
    )
    shared = parser.parse_args().shared
    with tempfile.TemporaryDirectory() as scratch:
        request = [
            "new",
            scratch,
            "--state",
            "OH",
            "--base-year",
            "2010",
            "--from",
            shared / "public-data",
        ]
        request += ["--method", "ohio"]
        subprocess.run(
            [sys.executable, "-m", "cohortbook", *request],
            stdout=subprocess.DEVNULL,
            check=True,
        )
        compare(Path(scratch), shared / "published/ohio-2013")


if __name__ == "__main__":
    main()
