"""The published cells that a user asks about."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Mask
from cohortbook.errors import CohortbookError, sentence, some, suggest
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.cells import parse_age, parse_sex
from cohortbook.vintage.schema.labels import SEXES, youngest


@dataclass(frozen=True)
class Selection:
    run: Run
    area: int
    year: int
    cells: Mask  # (sex, age)
    label: str

    @property
    def sexes(self) -> list[str]:
        return [SEXES[n] for n in np.flatnonzero(self.cells.any(1))]

    def ages(self, cells: Mask | None = None) -> list[str]:
        """The labels by which input tables may name these ages: their own, and their five-year groups'."""
        vintage, chosen = (
            self.run.vintage,
            np.flatnonzero((self.cells if cells is None else cells).any(0)),
        )
        return [
            *(vintage.ages[n] for n in chosen),
            *(vintage.groups[n] for n in vintage.group_of[chosen]),
        ]


def select(
    main: Run,
    area: str,
    year: int,
    sex: str | None,
    age: str | None,
    scenario: str | None,
) -> Selection:
    series = {run.scenario: run for run in main.series}
    if scenario is not None and scenario not in series:
        raise CohortbookError(
            f'--scenario: there is no "{scenario}".{suggest(scenario, series) or f" Use {some(series)}."}'
        )
    run, years = series[scenario or main.scenario], main.vintage.settings.years
    if year not in years:
        raise CohortbookError(
            f"--year: {year} is not projected. Use {years[0]}, {years[1]} and so on to {years[-1]}."
        )
    try:
        place = run.vintage.places([area])[0]
        sexes = np.array([sex is None or name == parse_sex(sex) for name in SEXES])
        ages = _ages(run.vintage.ages, age)
    except ValueError as error:
        raise CohortbookError(sentence(error)) from None
    named = [
        label for label, chosen in zip(run.vintage.ages, ages, strict=True) if chosen
    ]
    words = [
        run.vintage.areas.names[place],
        str(year),
        parse_sex(sex) if sex else "both sexes",
    ]
    words.append(
        "all ages"
        if age is None
        else f"age {named[0]}"
        if len(named) == 1
        else f"ages {parse_age(age)}"
    )
    words += [f"series {run.scenario}"] if len(series) > 1 else []
    return Selection(run, place, year, sexes[:, None] & ages, ", ".join(words))


def _ages(labels: tuple[str, ...], age: str | None) -> Mask:
    """A year of age picks the group that holds it, and a span the groups that fill it."""
    starts = np.array([youngest(label) for label in labels])
    if age is None:
        return np.ones(len(labels), dtype=bool)
    if age.strip().isdecimal():
        return np.asarray(starts == starts[starts <= int(age)].max())
    span = parse_age(age)
    first, end = (
        youngest(span),
        np.inf if span.endswith("+") else int(span.rpartition("-")[2]) + 1,
    )
    if first not in starts or end not in (*starts, np.inf) or end <= first:
        raise ValueError(
            f'"{age}" is not made of the age groups {labels[0]}, {labels[1]} ... {labels[-1]}. Use those'
        )
    return np.asarray((starts >= first) & (starts < end))
