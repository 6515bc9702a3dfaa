"""Numbers that know how they are printed, and series that know which way they move."""

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

MISSING = "–"
_MONTHS = "January February March April May June July August September October November December"
_WORDS = (
    "no",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
)


class Number(float):
    """A value with its format, so that text and tables print it alike."""

    __slots__ = ("format",)
    format: "Format"

    def __new__(cls, value: float, format: "Format") -> Self:
        number = super().__new__(cls, value)
        number.format = format
        return number

    def __str__(self) -> str:
        return self.format.text(self)

    def __abs__(self) -> "Number":
        return Number(math.fabs(self), self.format)

    @property
    def printed(self) -> float:
        """The value as a reader sees it. Direction words go by this, so they never contradict the figures."""
        return round(self * self.format.scale, self.format.decimals)


@dataclass(frozen=True)
class Format:
    decimals: int = 0
    scale: int = 1
    suffix: str = ""
    least: float = 0.0  # a positive value below this prints as "<" and this

    def __call__(self, value: ArrayLike) -> Number:
        return Number(float(np.asarray(value, float)), self)

    def each(self, values: ArrayLike) -> list[Number]:
        return [
            Number(value, self) for value in np.asarray(values, float).ravel().tolist()
        ]

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return MISSING
        if 0 <= value < self.least:
            return f"<{self.least:.{self.decimals}f}"
        return f"{value * self.scale:z,.{self.decimals}f}{self.suffix}".replace(
            "-", "−"
        )


COUNT = Format()
TENTHS, HUNDREDTHS, THOUSANDTHS = Format(1), Format(2), Format(3)
RATE, FINE_RATE = Format(4), Format(5)
PER_THOUSAND = Format(1, 1000)
PERCENT, FINE_PERCENT = Format(1, 100, "%"), Format(2, 100, "%")
# For columns whose heading says "percent".
POINTS, FINE_POINTS = Format(1, 100), Format(2, 100)
P_VALUE = Format(3, least=0.001)


def exact(value: float, percent: bool = False) -> Number:
    """A setting or a constant, with the decimals that it has."""
    scale = 100 if percent else 1
    decimals = len(f"{value * scale:.6f}".rstrip("0").partition(".")[2])
    return Format(decimals, scale, "%" if percent else "")(value)


def words(count: int) -> str:
    """A small count in words, and a larger one in figures."""
    return _WORDS[int(count)] if 0 <= count < len(_WORDS) else f"{int(count):,}"


def duration(years: int) -> str:
    return f"{words(years)} year{'s' * (years != 1)}"


def in_words(day: datetime.date) -> str:
    """A date in English, whatever the locale."""
    return f"{_MONTHS.split()[day.month - 1]} {day.day}, {day.year}"


def dashed(label: str) -> str:
    """A period or an age group as it is printed."""
    return label.replace("-", "–")


class Series:
    """Values in order, such as one for each period, with what the text may say of them."""

    def __init__(
        self, labels: Sequence[object], values: ArrayLike, format: Format
    ) -> None:
        self.labels = [str(label) for label in labels]
        self.numbers = format.each(values)
        self.first, self.last = self.numbers[0], self.numbers[-1]
        self.first_at, self.last_at = self.labels[0], self.labels[-1]
        self.high, self.low = max(self.numbers), min(self.numbers)
        self.high_at, self.low_at = (
            self.labels[self.numbers.index(number)] for number in (self.high, self.low)
        )
        self.sum, self.change = (
            format(sum(self.numbers)),
            format(self.last - self.first),
        )
        self.growth = PERCENT(self.change / self.first if self.first else math.nan)

    def __getitem__(self, label: object) -> Number:
        """The value in a year, as in `population[2030]`, or in a period, as in `births["2025-2030"]`."""
        return dict(zip(self.labels, self.numbers, strict=True))[dashed(str(label))]

    @property
    def direction(self) -> int:
        return int(np.sign(self.last.printed - self.first.printed))

    @property
    def peaks(self) -> bool:
        """Whether it is highest somewhere between its ends."""
        return self.high.printed > max(self.first.printed, self.last.printed)

    @property
    def dips(self) -> bool:
        return self.low.printed < min(self.first.printed, self.last.printed)

    @property
    def first_negative_at(self) -> str:
        """The first label with a value below zero, or nothing."""
        return next(
            (
                label
                for label, value in zip(self.labels, self.numbers, strict=True)
                if value.printed < 0
            ),
            "",
        )

    def __str__(self) -> str:
        if len(self.numbers) == 1:
            return f"is {self.first} in {self.first_at}"
        if not self.direction:
            return f"is {self.first} in both {self.first_at} and {self.last_at}"
        return f"{moves(self)} from {self.first} in {self.first_at} to {self.last} in {self.last_at}"


def moves(
    value: Series | Number,
    up: str = "rises",
    down: str = "falls",
    level: str = "holds steady",
) -> str:
    """The word for the direction of a series, or for the sign of a number."""
    direction = (
        value.direction if isinstance(value, Series) else int(np.sign(value.printed))
    )
    return (level, up, down)[direction]


def listed(items: Iterable[object], word: str = "and") -> str:
    """A, B and C."""
    texts = [str(item) for item in items]
    return f" {word} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))
