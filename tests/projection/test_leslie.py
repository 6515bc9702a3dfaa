"""Yearly steps against a two-sex Leslie matrix, written without any of the engine.

The state vector has the males of ages 0 to 84 and 85+, and then the females.
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cohortbook
from counted import rows
from recent import outlook
from vintages import (
    ALDER,
    COUNTIES,
    MOTHER_AGES,
    SEXES,
    national_deaths,
    write_vintage,
)

AGE = np.arange(86)
LABELS = [*map(str, range(85)), "85+"]
YEARS = range(2015, 2027)
BOYS = 0.512

# Uneven cohorts, so that a slip of one year in age would show.
MEN = np.rint(60_000 - 400 * AGE + 9000 * np.sin(AGE))
WOMEN = np.rint(57_000 - 250 * AGE + 7000 * np.cos(2 * AGE))
DEATH_RATES = np.outer([1, 0.7], 0.0004 + 0.00005 * np.exp(0.09 * AGE)).round(6)
DEATH_RATES[:, 0] = [0.007, 0.0055]
DEATH_RATES[:, 85] = [0.17, 0.14]
ASFR = [0.02, 0.07, 0.1, 0.11, 0.05, 0.01]


def survival_by_age_reached(mx):
    """L(0) / l(0), then L(x) / L(x - 1), and last T(85) / T(84), with Greville's q."""
    lx = [1.0]
    for m in mx[:85]:
        q = m / (1 + m * (1 / 2 + (m - 0.095) / 12))
        lx.append(lx[-1] * (1 - q))
    Lx = [(lx[x] + lx[x + 1]) / 2 for x in range(85)]
    open_Tx = lx[85] / mx[85]
    closed = [Lx[x] / Lx[x - 1] for x in range(1, 85)]
    return [Lx[0], *closed, open_Tx / (Lx[84] + open_Tx)]


def leslie_matrix(survival, asfr):
    """From survival by (sex, age reached), and fertility by single age."""
    male, female = 0, 86
    matrix = np.zeros((172, 172))
    for first, rates in zip((male, female), survival, strict=True):
        for x in range(1, 86):
            matrix[first + x, first + x - 1] = rates[x]
        matrix[first + 85, first + 85] = rates[85]
    for x in range(85):
        # A woman spends half the year at her age, and half, if she lives, at the next.
        births = (asfr[x] + survival[1][x + 1] * asfr[x + 1]) / 2
        matrix[male, female + x] = births * BOYS * survival[0][0]
        matrix[female, female + x] = births * (1 - BOYS) * survival[1][0]
    return matrix


def by_single_age(asfr):
    return np.concatenate([np.zeros(15), asfr, np.zeros(41)])


def alders(frame, column, times):
    return frame.loc[frame["area"] == ALDER, column].to_numpy().reshape(times, -1)


def test_twelve_years_are_powers_of_the_matrix_of_the_inputs(tmp_path):
    people = rows(area=ALDER, year=2015, sex=SEXES, age=LABELS)
    tables = {
        "areas": pd.DataFrame({"area": [ALDER], "name": COUNTIES[ALDER]}),
        "population": people.assign(population=np.append(MEN, WOMEN).astype(int)),
        "fertility": rows(area=ALDER, period="2010-2015", age=MOTHER_AGES).assign(
            asfr=ASFR
        ),
        "national_mortality": national_deaths({2015: DEATH_RATES}, 85, width=1),
    }
    folder = write_vintage(
        tmp_path,
        tables,
        format_version=2,
        method="recommended",
        end_year=YEARS[-1],
        open_age=85,
        fertility={"trend": "constant"},
        mortality={"survival": "national", "trend": "constant"},
        migration={"path": "none"},
    )
    found = alders(cohortbook.project(folder).single_ages(), "population", len(YEARS))

    survival = [survival_by_age_reached(mx) for mx in DEATH_RATES]
    matrix = leslie_matrix(survival, by_single_age(np.repeat(ASFR, 5)))
    for years, published in enumerate(found):
        expected = np.linalg.matrix_power(matrix, years) @ np.append(MEN, WOMEN)
        assert_allclose(published, expected, atol=1, rtol=0)  # whole persons


def test_each_year_of_the_whole_method_is_its_matrix_plus_its_migrants(recent):
    """The matrices are built from the rates that the run publishes, which change.

    Each side of the equation has been rounded to whole persons, hence the tolerance.
    """
    changing = outlook(tfr=[2, 1.2], male_expectancy=[76, 80], net_immigration=5e6)
    projection = recent({"national_outlook": changing}, open_age=85, tabulate="steps")
    people = alders(projection.population(), "population", 11)
    survival = alders(projection.survival(), "survival", 10).reshape(10, 2, 86)
    fertility = alders(projection.fertility(), "asfr", 10)
    migrants = alders(projection.migrants(), "net_migrants", 10)
    assert fertility[-1].sum() < 0.85 * fertility[0].sum()
    assert np.abs(migrants).max() > 10

    for year in range(10):
        asfr = by_single_age(fertility[year])
        expected = leslie_matrix(survival[year], asfr) @ people[year] + migrants[year]
        # Women who arrive are there for half the year.
        born = asfr @ migrants[year, 86:] / 2
        expected[[0, 86]] += born * np.array([BOYS, 1 - BOYS]) * survival[year, :, 0]
        assert people[year + 1] == pytest.approx(expected, abs=3)
