"""Ohio's exhibits against the tables that were printed in 2003, and against the data files."""

import numpy as np
import pandas as pd
import pytest

from cohortbook.exhibits import catalogue
from cohortbook.exhibits.view import View


@pytest.fixture(scope="module")
def exhibit(ohio):
    view = View(ohio._run)
    return lambda name: catalogue.makers(view)[name](view)


def rows(table):
    return {row.label: list(row.cells) for row in table.rows if row.cells}


def test_table_1_has_the_printed_total_fertility_rates(exhibit, shared):
    printed = (
        pd.read_csv(shared / "published/ohio-2003/table1_tfr.csv")
        .iloc[:, -1]
        .to_numpy()
        / 1000
    )
    printed[3] = 1.981  # misprinted there as 1,964
    # The printed projections are sums of six rates rounded to 0.001, times five.
    assert rows(exhibit("tbl-asfr"))["TFR"] == pytest.approx(
        printed, abs=6 * 0.0005 * 5
    )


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
    assert [str(cell) for cell in rows(exhibit("tbl-area-asfr"))["Geauga County"]][
        6::7
    ] == ["–", "2.397"]


def test_the_summary_measures_of_the_base_year(exhibit):
    measures = {
        label: str(cells[0]) for label, cells in rows(exhibit("tbl-ages")).items()
    }
    # The 2000 census gave Ohio a median age of 36.2, 13.3% aged 65 and over, and 94.4 males per 100 females.
    assert (
        measures["Median age"],
        measures["65 and over"],
        measures["Males per 100 females"],
    ) == (
        "36.2",
        "13.3",
        "94.4",
    )


def test_the_worksheet_can_be_followed_by_hand(exhibit):
    factors, cells = rows(exhibit("tbl-factors")), rows(exhibit("tbl-worksheet"))
    wanted, total, size = (
        factors[name][0]
        for name in (
            "Net migrants wanted",
            "Sum of the pattern",
            "Sum of its absolute values",
        )
    )
    assert wanted == pytest.approx(
        factors["Expected population"][0] * factors["Net migration rate (%)"][0]
    )
    assert factors["Constant, k"][0] == pytest.approx((wanted - total) / size)
    assert cells["5–9"][2] == pytest.approx(
        cells["5–9"][0] * factors["Factor for gains, 1 + k"][0]
    )
    assert cells["20–24"][2] == pytest.approx(
        cells["20–24"][0] * factors["Factor for losses, 1 − k"][0]
    )


def test_a_regression_panel_is_in_percent_and_its_line_meets_its_table(exhibit, ohio):
    panel = next(
        panel
        for panel in exhibit("panels-regressions").panels
        if panel.title == "Cuyahoga County"
    )
    (_, path), (past,), (coefficients, _) = panel.lines
    x, rate = (
        [float(str(cell).replace("−", "-")) for cell in rows(past)[name]]
        for name in ("Time, x", "Rate (%)")
    )
    slope, intercept = np.polyfit(x, rate, 1)
    assert [
        rows(coefficients)[term][0].printed for term in ("Intercept", "Slope")
    ] == pytest.approx([intercept, slope], abs=0.005)
    assert rows(path)["2000–2005"][0].printed == pytest.approx(
        intercept + slope * (2002.5 - 1990.5), abs=0.02
    )
