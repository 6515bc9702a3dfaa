"""Rounding that keeps totals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from cohortbook.demography.rounding import (
    NoSuchTableError,
    apportion,
    nearest,
    round_table,
)

SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=6)


def test_halves_round_up_whatever_the_last_bits_say():
    assert nearest([0.5, 2.5, 2.5 - 1e-12, 2.49, -0.5, -0.6]).tolist() == [
        1,
        3,
        3,
        2,
        0,
        -1,
    ]


@pytest.mark.parametrize(
    ("values", "total", "bounds", "expected"),
    [
        pytest.param([1.2, 2.7, 3.1], 7, {}, [1, 3, 3], id="largest remainder"),
        pytest.param([0.5, 0.5], 1, {}, [1, 0], id="a tie goes to the first"),
        pytest.param([0.0, 2.0], 5, {}, [0, 5], id="an empty cell stays empty"),
        pytest.param([0.0, 0.0], 1, {}, [1, 0], id="unless all are empty"),
        pytest.param([0.2, 5.9], 3, {}, [0, 3], id="never below zero"),
        pytest.param(
            [-1.4, -2.3, 0.7], -3, {"low": -np.inf}, [-2, -2, 1], id="net figures"
        ),
        pytest.param(
            [1.9, 1.1], 3, {"high": np.array([1, 5])}, [1, 2], id="never above a limit"
        ),
    ],
)
def test_apportioning_by_hand(values, total, bounds, expected):
    assert apportion(np.array(values), np.array(total), **bounds).tolist() == expected


def test_a_total_beyond_the_limits_is_refused():
    with pytest.raises(NoSuchTableError):
        apportion(np.array([1.0, 1.0]), np.array(3), high=1)


def test_the_row_that_is_hurt_least_gives_way():
    values = np.array([[0.9, 0.1], [0.55, 0.45], [0.6, 0.4]])
    assert round_table(values, np.array([1, 1, 1]), np.array([2, 1])).tolist() == [
        [1, 0],
        [0, 1],
        [1, 0],
    ]


def test_a_person_passes_through_a_middle_column_when_no_row_links_the_ends():
    values = np.array([[0.9, 0.1, 0], [0, 0.9, 0.1]])
    high = np.array([[1, 1, 0], [0, 1, 1]])
    assert round_table(
        values, np.array([1, 1]), np.array([0, 1, 1]), high=high
    ).tolist() == [[0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize(("columns", "high"), [([2, 1], np.inf), ([2, 0], np.eye(2))])
def test_impossible_margins_are_refused(columns, high):
    with pytest.raises(NoSuchTableError):
        round_table(np.eye(2), np.array([1, 1]), np.array(columns), high=high)


@given(arrays(float, SHAPES, elements=st.floats(0, 50)))
def test_a_rounded_table_meets_both_margins_and_stays_close(values):
    grand = nearest(values.sum())
    rows = apportion(values.sum(1), grand)
    columns = apportion(values.sum(0), grand)
    rounded = round_table(values, rows, columns)
    assert rounded.sum(1).tolist() == rows.tolist()
    assert rounded.sum(0).tolist() == columns.tolist()
    assert rounded.min() >= 0
    assert np.abs(rounded - values).max() <= 2


@given(st.data())
def test_a_table_is_found_whenever_one_exists(data):
    shape = data.draw(SHAPES)
    tables = arrays(int, shape, elements=st.integers(0, 4))
    table = data.draw(tables)
    room = data.draw(tables)
    guess = data.draw(tables)
    rounded = round_table(
        guess.astype(float), table.sum(1), table.sum(0), high=table + room
    )
    assert rounded.sum(1).tolist() == table.sum(1).tolist()
    assert rounded.sum(0).tolist() == table.sum(0).tolist()
    assert ((rounded >= 0) & (rounded <= table + room)).all()
