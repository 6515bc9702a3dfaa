"""Putting an explanation's lines in order, numbering them, and printing them."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cohortbook.audit.explanation.lines import Formula, Line, Quantity, Section

_NAME_WIDTH = 50
_VALUE_WIDTH = 15
_SOURCE_WIDTH = 46
_PRECEDENCE = {"+": 1, "-": 1, "x": 2, "/": 2, "^": 3}
_ATOM = 4

Numbers = Mapping[tuple[str, str], int]  # by a line's key


@dataclass(frozen=True)
class Entry:
    """A line as it is printed. `working` is its formula or its source."""

    number: int
    section: Section
    line: Line
    value: str
    working: str

    def __str__(self) -> str:
        names = textwrap.wrap(self.line.name, _NAME_WIDTH, subsequent_indent="  ")
        working = textwrap.wrap(
            self.working, _SOURCE_WIDTH, subsequent_indent="  ", break_on_hyphens=False
        )
        height = max(len(names), len(working))
        columns = ([f"[{self.number}]"], names, [self.value], working)
        padded = [column + [""] * (height - len(column)) for column in columns]
        return "\n".join(
            f"{number:>6} {name:<{_NAME_WIDTH}}{value:>{_VALUE_WIDTH}}  {text}".rstrip()
            for number, name, value, text in zip(*padded, strict=True)
        )


def entries(result: Line) -> list[Entry]:
    """Number the lines that `result` rests on, by section, each after its operands."""
    lines = list(_in_order(result, set()))
    seen: set[tuple[str, str]] = set()
    placed = []
    for section in Section:
        for line in lines:
            if line.section is section:
                placed += [(section, each) for each in _in_order(line, seen)]
    numbers = {line.key: n for n, (_, line) in enumerate(placed, start=1)}
    return [
        Entry(numbers[line.key], section, line, _value(line), _working(line, numbers))
        for section, line in placed
    ]


def _in_order(line: Line, seen: set[tuple[str, str]]) -> Iterator[Line]:
    """Yield a line after all that it rests on, leaving out those already `seen`."""
    if line.key in seen:
        return
    for earlier in line.rests_on:
        yield from _in_order(earlier, seen)
    if line.key not in seen:
        seen.add(line.key)
        yield line


def _value(line: Line) -> str:
    if line.word:
        return line.word
    whole, point, decimals = _digits(abs(line.value)).partition(".")
    sign = "-" if line.value < 0 else ""
    return f"{sign}{int(whole):,}{point}{decimals}"


def _digits(number: float) -> str:
    return np.format_float_positional(number, trim="-")


def _working(line: Line, numbers: Numbers) -> str:
    text = f"= {_text(line.formula, numbers)}" if line.formula else line.source
    if not line.see:
        return text
    others = ", ".join(f"[{numbers[each.key]}]" for each in line.see)
    return f"{text}; see {others}"


def _text(quantity: Quantity, numbers: Numbers, binding: int = 0) -> str:
    """Write a formula, in brackets if it binds less tightly than `binding`."""
    if isinstance(quantity, Line):
        return f"[{numbers[quantity.key]}]"
    if not isinstance(quantity, Formula):
        digits = _digits(quantity.value)
        return f"({digits})" if quantity.value < 0 and binding else digits
    if quantity.operation not in _PRECEDENCE:
        arguments = ", ".join(_text(each, numbers) for each in quantity.operands)
        return f"{quantity.operation}({arguments})"
    own = _PRECEDENCE[quantity.operation]
    first, second = quantity.operands
    left = _text(first, numbers, _ATOM if quantity.operation == "^" else own)
    right = _text(second, numbers, own + 1)
    text = f"{left} {quantity.operation} {right}"
    return f"({text})" if own < binding else text
