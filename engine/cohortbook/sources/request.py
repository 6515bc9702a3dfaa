"""What a user asks `new` to build."""

from dataclasses import dataclass
from pathlib import Path

from cohortbook.errors import CohortbookError
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.schema.settings import LONGEST_HORIZON

USUAL_HORIZON = 30
_HORIZONS = {"scripps": 40, "lancaster": 40}  # those of the published reports


@dataclass(frozen=True)
class Request:
    """The options of `new`.

    `rates_through` lets later births and deaths by age give the rates their shape.
    """

    state: State
    base_year: int
    end_year: int
    method: str = "ohio"
    counties: tuple[str, ...] = ()
    crosswalk: Path | None = None
    pool_unmatched: bool = False
    rates_through: int | None = None

    def __post_init__(self) -> None:
        check_years(self.base_year, self.end_year)
        if self.rates_through is not None and self.rates_through < self.base_year:
            raise CohortbookError(
                "--rates-through cannot come before the base year. "
                f"Give {self.base_year} or later."
            )

    @property
    def last_vital_year(self) -> int:
        """The last year whose births and deaths by age may be used."""
        return self.rates_through or self.base_year

    @property
    def launches(self) -> tuple[int, int]:
        """The base years to be served: the vintage's, and its earlier launch's."""
        return self.base_year, self.base_year - DECADE


def usual_end(base_year: int, method: str) -> int:
    """Return the end year for a user who gives none."""
    return base_year + _HORIZONS.get(method, USUAL_HORIZON)


def check_years(base_year: int, end_year: int) -> None:
    """Refuse an end year that the projection's steps cannot reach."""
    horizon = end_year - base_year
    if not 0 < horizon <= LONGEST_HORIZON or horizon % STEP:
        raise CohortbookError(
            f"--end-year must follow {base_year} by a multiple of {STEP} years, up to "
            f"{LONGEST_HORIZON}. Try {base_year + USUAL_HORIZON}."
        )
