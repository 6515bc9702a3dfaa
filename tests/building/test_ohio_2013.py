"""Table 1 of the 2013 monograph, from its own two observed periods."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import cohortbook
from building.built import settings

OBSERVED = ["2000-2005", "2005-2010"]
HALF_A_DIGIT = 0.0005


@pytest.fixture(scope="module")
def printed(shared):
    return pd.read_csv(shared / "published/ohio-2013/table1_asfr.csv").pivot(
        index="age", columns="period", values="asfr"
    )


def projected(real, folder, observed):
    """The state's rates when Ohio 2010 is given these observed rates, and the monograph's unbroken line."""
    shutil.copytree(real("OH", 2010), folder, dirs_exist_ok=True)
    observed.stack().rename("asfr").reset_index().assign(area="39").to_csv(
        folder / "fertility.csv", index=False
    )
    changed = settings(folder) | {"fertility": {"trend": "linear", "trend_share": 0.5}}
    (folder / "vintage.yml").write_text(yaml.safe_dump(changed))
    return (
        cohortbook.project(folder)
        .fertility()
        .query("area == '39'")
        .pivot(index="age", columns="period", values="asfr")
    )


def test_table_1_is_reproduced_within_print_rounding(real, printed, tmp_path):
    """Period n is (1 + n/2) times one rounded rate less n/2 times another, and is then rounded itself."""
    rates = projected(real, tmp_path, printed[OBSERVED])
    rounding = HALF_A_DIGIT * (2 + np.arange(1, 7))
    assert ((rates - printed[rates.columns]).abs() <= rounding).all(axis=None)


def test_rates_that_round_to_the_observed_ones_give_every_printed_digit(
    real, printed, tmp_path
):
    """The bound above is wide by 2040. Here one pair of rates for each age must meet all eight printed figures."""
    nudges = np.linspace(-HALF_A_DIGIT, HALF_A_DIGIT, 201)
    first, second = (grid.ravel() for grid in np.meshgrid(nudges, nudges))
    unrounded = printed[OBSERVED].copy()
    for age, row in printed.iterrows():
        earlier, later = row.iloc[0] + first, row.iloc[1] + second
        line = np.column_stack(
            [earlier, later[:, None] + np.outer(later - earlier, np.arange(7) / 2)]
        )
        best = np.abs(line - row.to_numpy()).max(1).argmin()
        unrounded.loc[age] = earlier[best], later[best]
    rates = projected(real, tmp_path, unrounded)
    assert ((rates - printed[rates.columns]).abs() <= HALF_A_DIGIT).all(axis=None)
