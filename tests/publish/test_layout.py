"""Any table fits its page, with no cell lost."""

from hypothesis import given
from hypothesis import strategies as st

from cohortbook.exhibits.model import Row, Table, crossed
from cohortbook.exhibits.numbers import COUNT
from cohortbook.publish.render import layout


def table(groups, width, rows=3, size=1234567):
    cells = [
        COUNT.each(range(size + n, size + n + groups * width)) for n in range(rows)
    ]
    return Table(
        "Title",
        "County",
        crossed(range(groups), range(width)),
        [Row(f"Row {n}", cells[n]) for n in range(rows)],
    )


@given(
    st.integers(1, 12),
    st.integers(1, 30),
    st.integers(0, 10**9),
    st.sampled_from([200, layout.PORTRAIT]),
)
def test_blocks_fit_and_hold_every_column_once(groups, width, size, room):
    whole = table(groups, width, size=size)
    fitted = layout.fit(whole, room)
    assert all(
        sum(widths) * fitted.size <= room + len(widths) for _, widths in fitted.blocks
    )
    assert [cell for block, _ in fitted.blocks for cell in block.rows[0].cells] == list(
        whole.rows[0].cells
    )


def test_a_table_is_cut_between_its_groups():
    assert [
        block.groups for block, _ in layout.fit(table(2, 8), layout.PORTRAIT).blocks
    ] == [[("0", 8)], [("1", 8)]]


def test_only_a_long_narrow_table_is_folded():
    assert [
        len(run.rows) for run in layout.fold(table(1, 1, rows=89), layout.PORTRAIT)
    ] == [30, 30, 29]
    assert len(layout.fold(table(1, 1, rows=255), layout.PORTRAIT)) == 1
    assert len(layout.fold(table(1, 1, rows=10), layout.PORTRAIT)) == 1
    assert len(layout.fold(table(1, 8, rows=89), layout.PORTRAIT)) == 1


def test_rows_may_grow_where_a_label_is_too_long_for_one_line():
    short = table(1, 2)
    long = Table(
        "Title", "County", short.columns, [Row("Name " * 20, short.rows[0].cells)]
    )
    assert [layout.fit(item, layout.PORTRAIT).wraps for item in (short, long)] == [
        False,
        True,
    ]
