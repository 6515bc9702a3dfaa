"""The lines of an explanation: named quantities, each cited or computed from others.

Arithmetic on lines builds a formula, which is evaluated twice. Its `exact` value is
compared with the engine's. Its `value` comes from the operands as they are printed, so
a reader with a calculator gets the printed result to the last digit.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import reduce

import numpy as np

SIGNIFICANT_DIGITS = 8
_FEWEST_DECIMALS = 3
_MOST_DECIMALS = 12

_OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "x": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "min": lambda *values: float(np.min(values)),
    "max": lambda *values: float(np.max(values)),
    "abs": abs,
    "ln": math.log,
    "exp": math.exp,
    "round": round,
}


class Section(Enum):
    """The parts of an explanation, in the order of printing."""

    ESTIMATES = "The later estimates"
    BASE = "The base population"
    PAST_TOTALS = "Past totals"
    PAST_EVENTS = "Past births and deaths"
    PAST_AGES = "Past population by age"
    LOCAL_RATES = "Standard and local rates"
    FITTED_RATES = "Rates fitted to registered events"
    OUTLOOK = "The national outlook"
    FERTILITY = "Fertility"
    BIRTHS = "Births"
    COHORT = "The starting cohort"
    LIFE_TABLE = "Survival"
    DEATHS = "Deaths"
    IMMIGRATION = "International migration"
    PAST_MIGRATION = "Past net migration"
    PATH = "The rate of net migration"
    SPECIAL = "The special population: students, prisoners and the military"
    PAST_SURVIVAL = "Past survival"
    RESIDUALS = "Past migration by age"
    PATTERN = "The pattern of migration"
    MIGRANTS = "Net migrants"
    GROUP_QUARTERS = "Group quarters"
    CONTROL = "Control"
    YEARS = "The cohort, step by step"
    BALANCE = "The published figure"


class Kind(Enum):
    """Where a line's value comes from."""

    ROWS = "rows"  # one row of a table, or the sum of several
    SETTING = "setting"
    CONSTANT = "constant"
    FORMULA = "formula"
    SUM = "sum"  # over cells or areas, whose terms other explanations give
    CARRIED = "carried"  # from another explanation
    FITTED = "fitted"  # the result of a procedure that no one formula gives
    UNTRACED = "untraced"  # the engine's value, where the usual formula does not hold


class Quantity:
    """A number, a line or a formula."""

    exact: float
    value: float

    def __add__(self, other: "Operand") -> "Formula":
        return Formula("+", self, other)

    def __radd__(self, other: float) -> "Formula":
        return Formula("+", other, self)

    def __sub__(self, other: "Operand") -> "Formula":
        return Formula("-", self, other)

    def __rsub__(self, other: float) -> "Formula":
        return Formula("-", other, self)

    def __mul__(self, other: "Operand") -> "Formula":
        return Formula("x", self, other)

    def __rmul__(self, other: float) -> "Formula":
        return Formula("x", other, self)

    def __truediv__(self, other: "Operand") -> "Formula":
        return Formula("/", self, other)

    def __rtruediv__(self, other: float) -> "Formula":
        return Formula("/", other, self)

    def __pow__(self, other: "Operand") -> "Formula":
        return Formula("^", self, other)

    @property
    def lines(self) -> Sequence["Line"]:
        """The lines that stand in this quantity."""
        return ()

    def equals(self, engine: float) -> bool:
        return math.isclose(self.exact, engine, rel_tol=1e-8, abs_tol=1e-9)


Operand = Quantity | float


class Number(Quantity):
    """A number that is written out in a formula."""

    def __init__(self, number: float) -> None:
        self.exact = float(number)
        self.value = float(f"{number:.10g}")


class Formula(Quantity):
    """An operation on quantities. It is NaN where it is undefined."""

    def __init__(self, operation: str, *operands: Operand) -> None:
        self.operation = operation
        self.operands = [as_quantity(each) for each in operands]
        self.exact = self._evaluate(each.exact for each in self.operands)
        self.value = self._evaluate(each.value for each in self.operands)

    def _evaluate(self, values: Iterable[float]) -> float:
        try:
            return float(_OPERATIONS[self.operation](*values))
        except (ArithmeticError, ValueError):
            return math.nan

    @property
    def lines(self) -> Sequence["Line"]:
        return [line for each in self.operands for line in each.lines]


@dataclass(frozen=True)
class Citation:
    """The rows of a table whose `column` adds up to a line's value."""

    table: str
    column: str
    rows: tuple[int, ...]


@dataclass(eq=False)
class Line(Quantity):
    """A named quantity. It has a `formula`, or else `source` says where it is from.

    `see` are other lines that it rests on, such as a setting that chose the formula,
    or one term of a sum. A setting that is not a number has its value in `word`.
    """

    name: str
    kind: Kind
    exact: float
    value: float
    source: str = ""
    formula: Quantity | None = None
    citation: Citation | None = None
    see: Sequence["Line"] = ()
    word: str = ""
    section: Section | None = None

    @property
    def lines(self) -> Sequence["Line"]:
        return (self,)

    @property
    def rests_on(self) -> list["Line"]:
        return [*self.see, *(self.formula.lines if self.formula else ())]

    @property
    def is_nil(self) -> bool:
        """Whether it is zero, as the engine has it, and so need not be printed."""
        return self.exact == 0 and self.kind is not Kind.UNTRACED

    @property
    def key(self) -> tuple[str, str]:
        """What two lines share if they are the same quantity, and are printed once."""
        return self.name, self.word or repr(self.value)


def as_quantity(operand: Operand) -> Quantity:
    return operand if isinstance(operand, Quantity) else Number(operand)


def as_printed(value: float) -> float:
    """Round a value to the digits that are printed."""
    if value == 0 or not math.isfinite(value):
        return value
    decimals = SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(value)))
    return round(value, min(max(decimals, _FEWEST_DECIMALS), _MOST_DECIMALS))


def constant(name: str, value: float) -> Line:
    return Line(name, Kind.CONSTANT, value, value, "a constant of the method")


def added(terms: Iterable[Operand]) -> Quantity:
    """The sum of some terms, or zero if there are none."""
    quantities = [as_quantity(term) for term in terms]
    return reduce(operator.add, quantities) if quantities else Number(0)


def mean(terms: Sequence[Quantity], weights: Sequence[float] = ()) -> Quantity:
    """The mean of some terms. Weights are written out only if they differ."""
    if len(terms) == 1:
        return terms[0]
    if len(set(weights)) <= 1:
        return added(terms) / len(terms)
    pairs = zip(weights, terms, strict=True)
    return added(Number(weight) * term for weight, term in pairs) / sum(weights)


def divided(top: Quantity, bottom: Quantity, otherwise: float = 0.0) -> Quantity:
    """Divide as the engine does, giving `otherwise` where the denominator is nil."""
    return Number(otherwise) if bottom.exact == 0 else top / bottom


def least(*operands: Operand) -> Formula:
    return Formula("min", *operands)


def greatest(*operands: Operand) -> Formula:
    return Formula("max", *operands)


def within(
    quantity: Quantity, low: Operand = -math.inf, high: Operand = math.inf
) -> Quantity:
    """Hold a quantity within limits. Only a limit that binds is written out."""
    if quantity.exact < as_quantity(low).exact:
        return greatest(quantity, low)
    if quantity.exact > as_quantity(high).exact:
        return least(quantity, high)
    return quantity


def times(quantity: Quantity, *factors: Operand) -> Quantity:
    """Multiply a quantity by those of some factors that are not one."""
    for factor in factors:
        if as_quantity(factor).exact != 1:
            quantity = quantity * factor
    return quantity


def compounded(rate: Quantity, years: float, to_years: float) -> Quantity:
    """Turn a rate over `years` into one over `to_years`. See `eq-compound`."""
    if years == to_years:
        return rate
    return within(1 + rate, 0) ** (Number(to_years) / years) - 1


def rounded(quantity: Quantity, engine: float) -> Quantity:
    """Round to whole persons. An exact half goes the way that the engine took it."""
    gap = engine - quantity.exact
    if abs(gap) < 1e-6:
        return quantity
    if abs(abs(gap) - 0.5) < 1e-6:
        return quantity + 0.5 if gap > 0 else quantity - 0.5
    return Formula("round", quantity)
