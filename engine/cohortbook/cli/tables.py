"""Showing a table in the terminal."""

from cohortbook.cli.console import say
from cohortbook.exhibits.model import Table

_PLAIN_DASHES = str.maketrans("−–", "--")


def show(table: Table | None) -> None:
    """Print a table in plain columns, never cut short, to be searched and saved."""
    if table is None:
        return
    lines = [[table.stub, *(column.label for column in table.columns)]]
    lines += [[row.label, *map(str, row.cells)] for row in table.rows]
    full_lines = [line for line in lines if len(line) > 1]
    formats = []
    for n, column in enumerate(zip(*full_lines, strict=True)):
        side = "<" if n == 0 or table.is_text(n - 1) else ">"
        formats.append(f"{side}{max(map(len, column))}")
    groups = "; ".join(label.lower() for label, _ in table.groups if label)
    say(f"\n{table.title} ({groups})" if groups else f"\n{table.title}")
    for line in lines:
        text = "  ".join(map(format, line, formats))
        say(f"  {text}".rstrip().translate(_PLAIN_DASHES))
    for note in table.notes:
        say(f"  {note}")
