"""Ohio's exhibits against the tables printed in 2003, and against the data files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cohortbook.exhibits import catalogue
from cohortbook.exhibits.view import View

PRINTED = Path(__file__).parents[1] / "published" / "ohio-2003"


@pytest.fixture(scope="module")
def exhibit(ohio):
    view = View(ohio._run)
    return lambda name: catalogue.makers(view)[name](view)


def rows(table):
    return {row.label: list(row.cells) for row in table.rows if row.cells}


def test_table_1_has_the_printed_total_fertility_rates(exhibit):
    printed = pd.read_csv(PRINTED / "table1_tfr.csv").iloc[:, -1].to_numpy() / 1000
    printed[3] = 1.981  # misprinted there as 1,964
    # The printed projections are sums of six rates rounded to 0.001, times five.
    rounding = 6 * 0.0005 * 5
    assert rows(exhibit("tbl-asfr"))["TFR"] == pytest.approx(printed, abs=rounding)


def test_the_flow_tables_agree_with_one_another(exhibit):
    moved_in, out, net, gross = (
        np.array(rows(exhibit(f"tbl-flows-{n}"))["Adams County"])
        for n in ("in", "out", "net", "gross")
    )
    assert (moved_in[0], out[0], moved_in[-1], out[-1]) == (1057, 784, 11900, 10301)
    assert list(net) == list(moved_in - out)
    assert list(gross) == list(moved_in + out)


def test_corrections_show_in_the_tables(exhibit):
    assert rows(exhibit("tbl-residual"))["Coshocton County"] == [565]
    geauga = rows(exhibit("tbl-area-asfr"))["Geauga County"]
    assert [str(cell) for cell in geauga[6::7]] == ["–", "2.397"]


def test_the_summary_measures_of_the_base_year(exhibit):
    """These are Ohio's figures in the 2000 census."""
    measures = rows(exhibit("tbl-ages"))
    assert str(measures["Median age"][0]) == "36.2"
    assert str(measures["65 and over"][0]) == "13.3"
    assert str(measures["Males per 100 females"][0]) == "94.4"


def test_the_worksheet_can_be_followed_by_hand(exhibit):
    factors = {name: cells[0] for name, cells in rows(exhibit("tbl-factors")).items()}
    target = factors["Net migrants wanted"]
    expected = factors["Expected population"]
    assert target == pytest.approx(expected * factors["Net migration rate (%)"])

    shortfall = target - factors["Sum of the pattern"]
    gross = factors["Sum of its absolute values"]
    assert factors["Constant, k"] == pytest.approx(shortfall / gross)

    cells = rows(exhibit("tbl-worksheet"))
    gain = cells["5–9"]
    loss = cells["20–24"]
    assert gain[2] == pytest.approx(gain[0] * factors["Factor for gains, 1 + k"])
    assert loss[2] == pytest.approx(loss[0] * factors["Factor for losses, 1 − k"])


def test_a_regression_panel_is_in_percent_and_its_line_meets_its_table(exhibit):
    def numbers(cells):
        return [float(str(cell).replace("−", "-")) for cell in cells]

    panels = {panel.title: panel for panel in exhibit("panels-regressions").panels}
    (_, path), (past,), (coefficients, _) = panels["Cuyahoga County"].lines
    x = numbers(rows(past)["Time"])
    rates = numbers(rows(past)["Rate (%)"])
    slope, intercept = np.polyfit(x, rates, 1)

    terms = rows(coefficients)
    assert terms["Intercept"][0].printed == pytest.approx(intercept, abs=0.005)
    assert terms["Slope"][0].printed == pytest.approx(slope, abs=0.005)
    first = intercept + slope * (2002.5 - 1990.5)
    assert rows(path)["2000–2005"][0].printed == pytest.approx(first, abs=0.02)
