"""Showing a table in the terminal."""

from cohortbook.cli.console import say
from cohortbook.exhibits.model import Table


def show(table: Table | None) -> None:
    """Plain columns that are never cut short, so that the output can be searched and saved."""
    if table is None:
        return
    lines = [[table.stub, *(column.label for column in table.columns)]]
    lines += [[row.label, *map(str, row.cells)] for row in table.rows]
    full = [line for line in lines if len(line) > 1]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    left = [True, *map(table.is_text, range(len(table.columns)))]
    groups = "; ".join(label.lower() for label, _ in table.groups if label)
    say(f"\n{table.title}{f' ({groups})' if groups else ''}")
    for line in lines:
        cells = (
            t.ljust(w) if flush else t.rjust(w)
            for t, w, flush in zip(line, widths, left, strict=False)
        )
        say(f"  {'  '.join(cells)}".rstrip().replace("−", "-").replace("–", "-"))
    for note in table.notes:
        say(f"  {note}")
