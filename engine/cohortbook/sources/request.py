"""What a user asks `new` to build."""

from dataclasses import dataclass
from pathlib import Path

from cohortbook.errors import CohortbookError
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.schema.settings import (
    FORMAT_VERSION,
    LONGEST_HORIZON,
    Settings,
)

USUAL_HORIZON = 30
_HORIZONS = {"scripps": 40, "lancaster": 40}  # those of the published reports


@dataclass(frozen=True)
class Request:
    """The options of `new`.

    `rates_through` lets later births and deaths by age give the rates their shape,
    `estimates_through` ties later years to the estimates, and `outlook_through` is the
    last year whose national outlook may be used. `scenarios` adds series to the main.
    The estimates of `compare_with` are kept for the flags, and are not followed.
    """

    state: State
    base_year: int
    end_year: int
    method: str = "ohio"
    counties: tuple[str, ...] = ()
    crosswalk: Path | None = None
    pool_unmatched: bool = False
    rates_through: int | None = None
    estimates_through: int | None = None
    outlook_through: int | None = None
    scenarios: bool = False
    compare_with: int | None = None

    def __post_init__(self) -> None:
        check_years(self.base_year, self.end_year, self.method)
        if self.rates_through is not None and self.rates_through < self.base_year:
            raise CohortbookError(
                "--rates-through cannot come before the base year. "
                f"Give {self.base_year} or later."
            )
        if self.estimates_through is not None:
            self._check_estimates(self.estimates_through)
        if self.compare_with and not (
            self.last_observed < self.compare_with <= self.end_year
        ):
            raise CohortbookError(
                "--compare-with must be a projected year, from "
                f"{self.last_observed + 1} to {self.end_year}. Change it, or give an "
                "earlier --base-year."
            )
        if self.outlook_through and not follows_outlook(defaults_of(self.method)):
            raise CohortbookError(
                f"Method {self.method} follows no national outlook. Leave out "
                "--outlook-through, or use --method recommended."
            )

    def _check_estimates(self, through: int) -> None:
        if not steps_yearly(self.method):
            raise CohortbookError(
                f"Method {self.method} steps by {STEP} years, so it cannot follow "
                "yearly estimates. Leave out --estimates-through, or use --method "
                "recommended."
            )
        if not self.base_year < through < self.end_year:
            raise CohortbookError(
                f"The last year of estimates, {through}, must come after the base "
                f"year, {self.base_year}, and before the end year, {self.end_year}. "
                "Change --estimates-through or --end-year."
            )
        if through > (last := last_of_series(self.base_year)):
            raise CohortbookError(
                f"The estimates that continue {self.base_year} end in {last}; later "
                f"ones start afresh from that census. Give --estimates-through {last} "
                f"at most, or --base-year {last} or later."
            )

    @property
    def last_vital_year(self) -> int:
        """The last year whose births and deaths by age may be used."""
        return self.rates_through or self.base_year

    @property
    def last_observed(self) -> int:
        """The last year whose totals and components may be used."""
        return self.estimates_through or self.base_year

    @property
    def launches(self) -> tuple[int, int]:
        """The base years to be served: the vintage's, and its earlier launch's."""
        return self.base_year, self.base_year - DECADE


def defaults_of(method: str) -> Settings:
    """Return a method's default settings, with any years and region."""
    content = {
        "format_version": FORMAT_VERSION,
        "method": method,
        "base_year": 2000,
        "end_year": 2000 + STEP,
        "region": {"code": "total", "name": "Region"},
    }
    return Settings.model_validate(content)


def steps_yearly(method: str) -> bool:
    return defaults_of(method).step == 1


def follows_outlook(settings: Settings) -> bool:
    """Tell whether any of the assumptions draws on `national_outlook`."""
    trends = (settings.fertility.trend, settings.mortality.trend)
    return "outlook" in trends or settings.migration.immigration is not None


def last_of_series(base_year: int) -> int:
    """Return the last July of the series of estimates that continues a base year."""
    return base_year // DECADE * DECADE + DECADE


def usual_end(base_year: int, method: str) -> int:
    """Return the end year for a user who gives none.

    It is a round one where the tables count their years back from the last.
    """
    end_year = base_year + _HORIZONS.get(method, USUAL_HORIZON)
    if defaults_of(method).tabulate == "five_years":
        return end_year // STEP * STEP
    return end_year


def check_years(base_year: int, end_year: int, method: str) -> None:
    """Refuse an end year that the method's steps cannot reach."""
    horizon = end_year - base_year
    step = defaults_of(method).step
    if not 0 < horizon <= LONGEST_HORIZON or horizon % step:
        years = f"a multiple of {step} years" if step > 1 else "one year or more"
        raise CohortbookError(
            f"--end-year must follow {base_year} by {years}, up to {LONGEST_HORIZON}. "
            f"Try {usual_end(base_year, method)}."
        )
