"""The part of a life table that gives one survival ratio."""

from collections.abc import Callable

from cohortbook.audit.explanation.lines import Line, Number, Quantity, constant, within
from cohortbook.audit.explanation.tracing import Tracer
from cohortbook.demography.life_table import GOMPERTZ_SLOPE, peak_rate


def survival_ratio(
    trace: Tracer, death_rate: Callable[[int], Line], age: int, ages: int, width: int
) -> Quantity:
    """Survival to the `age`th of `ages` groups, from the death rates of two of them.

    It is L(x) / L(x - w), in which lx cancels: L(x) = w/2 l(x) (2 - q(x)), or
    l(x) / m(x) in the open group. See `eq-life` and `eq-survival`.
    """
    if age == 0:
        return (2 - _qx(trace, death_rate(0), width)) / 2
    younger = _qx(trace, death_rate(age - 1), width)
    if age < ages - 1:
        qx = _qx(trace, death_rate(age), width)
        return (1 - younger) * (2 - qx) / (2 - younger)
    open_years = (1 - younger) / death_rate(age)
    return open_years / (width / 2 * (2 - younger) + open_years)


def _qx(trace: Tracer, death_rate: Line, width: int) -> Line:
    """The probability of dying, by Greville's formula. See `eq-greville`."""
    slope = constant("Slope of log mortality by age", GOMPERTZ_SLOPE)
    mx = within(death_rate, high=peak_rate(width))
    qx = mx / (1 / width + mx * (0.5 + Number(width) / 12 * (mx - slope)))
    what = death_rate.name.rpartition(": ")[2]
    name = f"qx from the {what[0].lower()}{what[1:]}"
    return trace.let(name, within(qx, high=1))
