"""The series that `new` writes under `scenarios`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cohortbook.vintage.schema.labels import DECADE, period_label
from cohortbook.vintage.schema.settings import Settings

Series = dict[str, dict[str, Any]]  # each scenario's settings, by its name

SERIES_APART_YEARS = 20  # then the low and high series return toward the trend
RETURNING_WEIGHTS = (0.75, 0.25)  # of a series' own rates in the next decade, and after
# A judgment: the part of the nation's long-run immigration that a series adds or loses.
IMMIGRATION_SPREAD = 0.5
_SIGNS = {"low": -1, "high": 1}
_SIDES = {"low": "below", "high": "above"}
_ROUND_MIGRANTS = -4  # digits


def around_trend(base_year: int, end_year: int) -> Series:
    """Return a trend series of migration, with a low and a high one around it."""
    turn = base_year + SERIES_APART_YEARS
    spans = [(turn, min(turn + DECADE, end_year)), (turn + DECADE, end_year)]
    blend = {
        period_label(start, end): weight
        for (start, end), weight in zip(spans, RETURNING_WEIGHTS, strict=True)
        if start < end
    }

    def beside_trend(shift: str) -> dict[str, Any]:
        series: dict[str, Any] = {
            "description": f"Net migration {_SIDES[shift]} the trend.",
            "migration": {"shift": shift},
        }
        if blend:
            series["blend"] = blend
        return series

    trend = {"description": "Net migration at its recent mean level.", "main": True}
    return {"low": beside_trend("low"), "trend": trend, "high": beside_trend("high")}


def with_alternatives(
    own: Series | None, immigration: float | None = None, is_closed: bool = False
) -> Series:
    """Return a method's `own` series, or else low, middle and high; and then `zero`.

    `immigration` is the nation's long-run level, where that is projected apart. In a
    region that `is_closed`, the nation, domestic migration sums to zero in any series.
    """
    series = own or {
        "low": _beside_middle("low", immigration, is_closed),
        "middle": {"description": "The method's own assumptions.", "main": True},
        "high": _beside_middle("high", immigration, is_closed),
    }
    zero = {
        "description": "Nobody moves, which shows what births and deaths alone do.",
        "migration": {"path": "none"},
    }
    return series | {"zero": zero}


def _beside_middle(
    shift: str, immigration: float | None, is_closed: bool
) -> dict[str, Any]:
    """Return the `low` or the `high` series. Its description holds for any figures."""
    side = _SIDES[shift]
    if immigration is None:
        description = f"Net migration {side} that of the middle series."
        return {"description": description, "migration": {"shift": shift}}

    level = immigration + _SIGNS[shift] * IMMIGRATION_SPREAD * abs(immigration)
    migrants = int(round(level, _ROUND_MIGRANTS))
    if is_closed:
        description = f"Immigration {side} that of the middle series."
        return {"description": description, "migration": {"immigration": migrants}}
    description = (
        f"Domestic migration and immigration {side} those of the middle series."
    )
    migration = {"shift": shift, "immigration": migrants}
    return {"description": description, "migration": migration}


def long_run_immigration(
    settings: Settings, tables: Mapping[str, pd.DataFrame]
) -> float | None:
    """Return the nation's net immigrants a year, if they are projected apart.

    They are the outlook's in the last year projected, or else the mean of the last ten
    whole years on record.
    """
    immigration = settings.migration.immigration
    if not _has_shares(settings, tables):
        return None
    if immigration != "outlook":
        return immigration
    if "national_outlook" in tables:
        rows = tables["national_outlook"].dropna(subset="net_immigration")
        rows = rows[rows["publisher"] == settings.outlook.publisher]
        if len(rows):
            rows = rows[rows["made"] == rows["made"].max()]
            migrants = rows["net_immigration"]
            return float(np.interp(settings.end_year, rows["year"], migrants))
    return float(
        _whole_years(settings, tables["national_immigration"])["net_migrants"].mean()
    )


def _has_shares(settings: Settings, tables: Mapping[str, pd.DataFrame]) -> bool:
    """Tell whether each projected county has a share of the nation's immigrants."""
    if "national_immigration" not in tables:
        return False
    nation = _whole_years(settings, tables["national_immigration"])
    counties = _whole_years(settings, tables["components"])
    with_shares = counties["area"][counties["year"].isin(nation["year"])]
    return set(settings.project_only or tables["areas"]["area"]) <= set(with_shares)


def _whole_years(settings: Settings, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the last ten years, without the first months of a series."""
    is_recent = rows["year"] > settings.last_observed - DECADE
    return rows[is_recent & (rows["year"] > rows["series"])]
