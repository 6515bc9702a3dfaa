"""The arithmetic behind a published population, term by term, each traced to its inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortbook.audit.selection import Selection
from cohortbook.audit.tracing import Tracer
from cohortbook.components.migration.history import SOURCE_TABLES
from cohortbook.components.mortality.schedules import SOURCES
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP


@dataclass(frozen=True)
class Term:
    label: str
    persons: float
    working: Sequence[str] = ()


@dataclass(frozen=True)
class Explanation:
    label: str
    terms: Sequence[Term]
    published: int
    log: Sequence[str]


def explain(chosen: Selection) -> Explanation:
    run = chosen.run
    n = run.vintage.settings.years.index(chosen.year)
    published = int(run.integerized.population[n, chosen.area][chosen.cells].sum())
    terms = _Period(chosen, n - 1).terms(published) if n else _base_terms(chosen)
    log = run.adjustments
    period = run.vintage.settings.periods[n - 1] if n else ""
    log = log[
        (log["area"] == run.vintage.areas.codes[chosen.area])
        & log["period"].isin(["", period])
    ]
    log = log[
        (log["kind"] != "control")
        & (log["rule"] != "table_estimated")
        & ((log["component"] == "base") | (n > 0))
    ]
    return Explanation(
        chosen.label, terms, published, list(dict.fromkeys(log["description"]))
    )


def _base_terms(chosen: Selection) -> list[Term]:
    people = float(
        chosen.run.assumptions.base.population[chosen.area][chosen.cells].sum()
    )
    return [Term("Base population", people, _base_rows(chosen, chosen.cells))]


def _base_rows(chosen: Selection, cells: Mask) -> list[str]:
    trace, year = (
        Tracer(chosen.run, chosen.area),
        [chosen.run.vintage.settings.base_year],
    )
    rows = trace.rows("population", year=year, sex=chosen.sexes, age=chosen.ages(cells))
    if chosen.run.assumptions.base.estimated[chosen.area]:
        return [
            "estimated, not counted, from:",
            *trace.rows("totals", year=year),
            *rows,
        ]
    return rows or ["the sum of the areas' rows"]


class _Period:
    """The period that ends in the chosen year. A region that is only a sum has the sum of its areas' terms."""

    def __init__(self, chosen: Selection, n: int) -> None:
        self._chosen, self._n, self._area = chosen, n, chosen.area
        self._settings, self._given = (
            chosen.run.vintage.settings,
            chosen.run.assumptions,
        )
        self._step, self._trace = chosen.run.steps[n], Tracer(chosen.run, chosen.area)
        self._summed = chosen.area == REGION and self._settings.control != "region"
        self._own_newborn = self._step.uncontrolled.births.sum(-1)[:, None] * np.stack(
            [self._step.male_share, 1 - self._step.male_share], axis=-1
        )

    def terms(self, published: int) -> list[Term]:
        terms = [
            self._cohort(),
            self._births(),
            self._deaths(),
            self._migration(),
            self._quarters(),
        ]
        shown = [term for term in terms if term]
        if self._summed:
            adding = f"the sum of the {self._settings.region.area_plural}; name one of them for its rates and rows"
            shown = [
                Term(term.label, term.persons, [] if n else [adding])
                for n, term in enumerate(shown)
            ]
        unrounded = self._sum(self._step.household + self._step.group_quarters)
        how = "to whole persons, so that ages, areas and components add up exactly"
        return [
            *shown,
            *self._control(),
            Term("Rounding", published - unrounded, [how]),
        ]

    def _sum(self, cells: Array) -> float:
        of_area = cells[PARTS].sum(0) if self._summed else cells[self._area]
        return float(of_area[self._chosen.cells].sum())

    def _as_cells(self, newborn: Array) -> Array:
        cells = np.zeros_like(self._step.cohorts)
        cells[..., 0] = newborn
        return cells

    def _cohort(self) -> Term | None:
        cells, start = self._chosen.cells, self._settings.years[self._n]
        if not cells[:, 1:].any():
            return None
        before = np.concatenate([cells[:, 1:], cells[:, -1:]], axis=1)
        ages = [self._chosen.run.vintage.ages[n] for n in np.flatnonzero(before.any(0))]
        named = " and ".join(ages) if len(ages) <= 2 else f"{ages[0]} to {ages[-1]}"
        whole, apart = (
            self._chosen.run.integerized,
            self._given.base.group_quarters.any(),
        )
        people, quarters = (
            int(part[self._n, self._area][before].sum())
            for part in (whole.population, whole.group_quarters)
        )
        working = [
            f"aged {named} in {start}: {people:,} as published{f', less {quarters:,} in group quarters' * bool(apart)}"
        ]
        working += (
            [f"carried forward unrounded; --year {start} explains it"]
            if self._n
            else _base_rows(self._chosen, before)
        )
        return Term(
            "Starting cohort",
            self._sum(self._step.cohorts - self._as_cells(self._step.newborn)),
            working,
        )

    def _births(self) -> Term | None:
        if not self._chosen.cells[:, 0].any():
            return None
        step, area, vintage = self._step, self._area, self._chosen.run.vintage
        working = []
        for group in vintage.mother_groups:
            ages = vintage.group_of == vintage.groups.index(group)
            women, births = (
                step.women[area, ages].sum(),
                step.uncontrolled.births[area, ages].sum(),
            )
            rate = ratio(births, women * self._settings.step)
            working.append(
                f"mothers {group}: {women:,.2f} women x {rate:.5f} a year x {self._settings.step} = {births:,.2f}"
            )
        working.append(
            f"{step.uncontrolled.births[area].sum():,.2f} births, of which {step.male_share[area]:.5f} are male"
        )
        working += self._trace.rows(
            "fertility", borrowed=bool(self._given.fertility.borrowed[area])
        )
        if vintage.choice("fertility", "trend")[area] == "national":
            working += self._trace.rows("national_fertility")
        if vintage.choice("fertility", "male_share")[area] == "own":
            working += self._trace.rows("births_by_sex", latest=True)
        working += [
            *self._trace.settings("fertility", "trend", "male_share"),
            self._trace.top_setting("order"),
        ]
        return Term(
            "Births",
            self._sum(self._as_cells(self._own_newborn)),
            working + self._blend(),
        )

    def _deaths(self) -> Term:
        cohort, deaths = (
            self._sum(self._step.cohorts),
            self._sum(self._step.uncontrolled.deaths),
        )
        vintage, factor = (
            self._chosen.run.vintage,
            self._given.mortality.factor[self._area],
        )
        table = SOURCES[vintage.choice("mortality", "survival")[self._area]]
        working = [f"{cohort:,.2f} x (1 - survival of {1 - ratio(deaths, cohort):.6f})"]
        ages = (
            {"age": self._chosen.ages()}
            if table in ("survival", "cohort_deaths")
            else {}
        )
        dated = table in ("cohort_deaths", "death_rates")
        working += self._trace.rows(table, dated, False, sex=self._chosen.sexes, **ages)
        if (
            table != "national_mortality"
            and vintage.choice("mortality", "trend")[self._area] == "national"
        ):
            working += self._trace.rows("national_mortality", sex=self._chosen.sexes)
        if lead := self._given.mortality.time_shift[self._area]:
            working.append(f"national rates are taken with a lead of {lead} years")
        if factor != 1:
            working.append(
                f"risks of dying x {factor:.4f}, to match {''.join(self._trace.rows('deaths', latest=True))}"
            )
        return Term(
            "Deaths",
            -deaths,
            working + self._trace.settings("mortality", "survival") + self._blend(),
        )

    def _migration(self) -> Term:
        step, area = self._step, self._area
        expected, net, shift = (
            step.expected[area].sum(),
            step.net[area],
            step.spread.shift[area].item(),
        )
        pattern, size = self._sum(step.pattern), self._sum(np.abs(step.pattern))
        migrants = self._sum(step.spread.migrants)
        working = [
            f"all ages: {expected:,.2f} survivors x a rate of {ratio(net, expected):.6f} = {net:,.2f}",
            f"these ages: a pattern of {pattern:,.2f}"
            + f", plus k = {shift:.6f} x {size:,.2f}" * (abs(shift) > 1e-9),
        ]
        if not step.pattern[area].any():
            working[1] = (
                "these ages: their share of the survivors, since there is no pattern by age and sex"
            )
        elif abs(rest := migrants - pattern - shift * size) > 0.005:
            working.append(
                f"plus {rest:,.2f}, which the pattern could not carry or a cohort could not give"
            )
        return Term(
            "Net migration",
            migrants,
            [*working, *self._migration_inputs(), *self._blend()],
        )

    def _migration_inputs(self) -> list[str]:
        rates, area, vintage = (
            self._given.migration,
            self._area,
            self._chosen.run.vintage,
        )
        rows, five_yearly = [], self._n * vintage.settings.step // STEP
        if rates.given[area]:
            rows += self._trace.rows(
                "migration_rates",
                period=[vintage.settings.five_year_periods[five_yearly]],
            )
        elif rates.on_path[area] and not rates.overridden[self._n, area]:
            observed = rates.history.rows[
                rates.history.rows["area"] == vintage.areas.codes[area]
            ]
            for source, table in SOURCE_TABLES.items():
                rows += self._trace.rows(
                    table, period=list(observed[observed["source"] == source]["period"])
                )
            if (damped := rates.damped) and vintage.choice("migration", "path")[
                area
            ] == "damped":
                terms = (
                    damped.own_term[area],
                    damped.size_term[area],
                    damped.natural_term[area],
                )
                fading = damped.fading[five_yearly, area]
                rows.append(
                    "the five-year rate is (own past {:.6f}, size {:+.6f}, natural increase {:+.6f})".format(
                        *terms
                    )
                    + f" x a fade of {fading:g}"
                )
            path, bounded = rates.unbounded[self._n, area], rates.bounded[self._n, area]
            rows += [
                f"the path gave {path:.6f}, which was limited to {bounded:.6f}"
            ] * bool(path != bounded)
        borrowed = bool(
            self._step.abandoned[area] or not self._given.patterns.own[area]
        )
        named = vintage.choice("migration", "observed")[area]
        keys = {
            "sex": self._chosen.sexes,
            "age": self._chosen.ages(),
            **({"period": named} if named else {}),
        }
        for table in ("migrants_by_age", "migration_by_age"):
            rows += self._trace.rows(table, not named, borrowed, **keys)
        return rows + self._trace.settings("migration", "path")

    def _quarters(self) -> Term | None:
        if not self._given.base.group_quarters.any():
            return None
        base, rate = (
            self._sum(self._given.base.group_quarters),
            self._given.growth.rate[self._area],
        )
        periods, year = (
            (self._chosen.year - self._settings.base_year) / STEP,
            [self._settings.base_year],
        )
        working = [f"{base:,.0f} in {year[0]} x (1 + {rate:.6g}) ^ {periods:g}"]
        for table in ("group_quarters", "students"):
            working += self._trace.rows(
                table, year=year, sex=self._chosen.sexes, age=self._chosen.ages()
            )
        working += self._trace.settings("group_quarters", "growth")
        return Term(
            "Group quarters", self._sum(self._step.uncontrolled.group_quarters), working
        )

    def _control(self) -> list[Term]:
        if self._settings.control != "region" or self._area == REGION:
            return []
        step, own = self._step, self._step.uncontrolled
        parts = {
            "births": self._sum(self._as_cells(step.newborn - self._own_newborn)),
            "deaths": self._sum(own.deaths - step.deaths),
            "migration": self._sum(step.household - own.household),
            "group quarters": self._sum(step.group_quarters - own.group_quarters),
        }
        through = ", ".join(
            f"{name} {persons:+,.2f}"
            for name, persons in parts.items()
            if abs(persons) >= 0.005
        )
        working = [
            f"scaling to {self._settings.region.name}: {through or 'no change'}",
            self._trace.top_setting("control"),
        ]
        return [Term("Control", sum(parts.values()), working)]

    def _blend(self) -> list[str]:
        weight = self._step.weight
        return [
            f"this series' own rates have a weight of {weight:g}, and the main series' the rest"
        ] * (weight != 1)
