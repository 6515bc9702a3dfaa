"""What an exhibit is. Rendering it is the business of `publish`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cohortbook.exhibits.numbers import Number

Cell = str | Number


@dataclass(frozen=True)
class Column:
    """Neighbouring columns of one `group` share a heading above their own."""

    label: str
    group: str = ""


@dataclass(frozen=True)
class Row:
    """A row without cells is a heading for the rows under it. `code` is that of the area which the row is about."""

    label: str
    cells: Sequence[Cell] = ()
    strong: bool = False
    code: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    stub: str  # the heading of the rows' labels
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row.cells) not in (0, len(self.columns)):
                raise ValueError(
                    f'"{self.title}": row "{row.label}" does not have {len(self.columns)} cells'
                )

    def is_text(self, column: int) -> bool:
        return not any(
            isinstance(row.cells[column], Number) for row in self.rows if row.cells
        )

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group's heading and its number of columns. A column outside any group counts as one of its own."""
        spans: list[tuple[str, int]] = []
        for column in self.columns:
            if column.group and spans and spans[-1][0] == column.group:
                spans[-1] = (column.group, spans[-1][1] + 1)
            else:
                spans.append((column.group, 1))
        return spans


@dataclass(frozen=True)
class Figure:
    """A chart as SVG. `alt` says what its data show, and `data` holds them for download."""

    title: str
    svg: str
    alt: str
    notes: Sequence[str] = ()
    data: Table | None = None


@dataclass(frozen=True)
class Panel:
    """One area's exhibits under its name, kept together. The exhibits of a `line` stand side by side."""

    code: str
    title: str
    lines: Sequence[Sequence[Table | Figure]]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Panels:
    panels: Sequence[Panel]


Exhibit = Table | Figure | Panels


def columns(labels: Iterable[object], group: str = "") -> list[Column]:
    return [Column(str(label), group) for label in labels]


def crossed(groups: Iterable[object], labels: Sequence[object]) -> list[Column]:
    """The same columns under each of several headings."""
    return [column for group in groups for column in columns(labels, str(group))]
