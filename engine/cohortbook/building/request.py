"""What a user asks `new` to build."""

from dataclasses import dataclass
from pathlib import Path

from cohortbook.errors import CohortbookError
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.settings import LONGEST_HORIZON

USUAL_HORIZON = 30
_HORIZONS = {"scripps": 40, "lancaster": 40}


@dataclass(frozen=True)
class Request:
    """`rates_through` lets later births and deaths by age give the rates their shape."""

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
                f"--rates-through cannot come before the base year. Give {self.base_year} or later."
            )

    @property
    def last_vital_year(self) -> int:
        return self.rates_through or self.base_year


def usual_end(base_year: int, method: str) -> int:
    return base_year + _HORIZONS.get(method, USUAL_HORIZON)


def check_years(base_year: int, end_year: int) -> None:
    span = end_year - base_year
    if not 0 < span <= LONGEST_HORIZON or span % STEP:
        raise CohortbookError(
            f"--end-year must follow {base_year} by a multiple of {STEP} years, up to {LONGEST_HORIZON}. "
            f"Try {base_year + USUAL_HORIZON}."
        )
