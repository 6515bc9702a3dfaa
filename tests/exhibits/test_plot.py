"""Axes and labels hold for any data."""

import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cohortbook.exhibits.charts import plot


@given(st.integers(-(10**9), 10**9), st.integers(0, 10**9))
def test_ticks_are_few_whole_and_span_the_data(low, span):
    ticks = plot.ticks(low, low + span, 6, 1.0)
    assert ticks[0] <= low + 1e-6 * span and low + span * (1 - 1e-6) <= ticks[-1]
    assert 2 <= len(ticks) <= 9
    assert all(tick == round(tick) for tick in ticks)


@given(st.lists(st.floats(-50, 250), max_size=10))
def test_labels_keep_their_order_and_never_collide(places):
    moved = plot.spread(places, 10, 0, 200)
    ordered = [moved[n] for n in np.argsort(places, kind="stable")]
    assert all(later - earlier > 9.999 for earlier, later in pairwise(ordered))
    assert all(-0.001 <= place <= 200 for place in moved)


def test_points_stand_at_the_labels_of_their_year_and_value_and_nan_leaves_a_gap():
    chart = plot.Plot()
    years = [2000, 2010, 2015, 2020, 2030]
    chart.line(years, [0, 400, np.nan, 200, 600], plot.Pen("red"), "<Births>")
    svg = chart.svg(2000, 2030)
    texts = re.findall(r'<text x="(.*?)" y="(.*?)".*?>(.*?)<', svg)
    labels = {text: (float(x), float(y)) for x, y, text in texts}
    line = re.search(r'd="M([^"M]*)M([^"M]*)" fill="none" stroke="red"', svg)
    before_gap = line[1].split()[1]
    after_gap = line[2].split()[0]
    for point, year, value in ((before_gap, "2010", "400"), (after_gap, "2020", "200")):
        drawn = [float(coordinate) for coordinate in point.split(",")]
        assert drawn == pytest.approx([labels[year][0], labels[value][1]], abs=0.06)
    assert labels["&lt;Births&gt;"][1] == labels["600"][1]
