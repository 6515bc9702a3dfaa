"""Three series of net migration: each county's recent decades, with a low and a high series around them."""

from dataclasses import dataclass

import numpy as np

from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.limits import FADING, LASTING_GAIN, within_limit
from cohortbook.building.migration import residuals
from cohortbook.building.wording import span
from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.schema.labels import DECADE, STEP, period_label

TREND_DECADES = 2
LEAST_SPREAD = 0.005  # per five years
OWN_YEARS = 20
RETURNING = (0.75, 0.25)  # a series' own weight in the next decade, and from then on


@dataclass(frozen=True)
class Series:
    """Rates are net migrants in five years per survivor."""

    evidence: Evidence
    decades: Array  # (county, decade), the latest first
    whole: Array  # the region's, by decade

    @classmethod
    def of(cls, evidence: Evidence) -> "Series":
        """It takes the decades that every chosen county has. With less than one, the last five years stand for it."""
        net = residuals(evidence)[:, ::-1]
        survivors = evidence.totals.population[:, :0:-1] - net
        known = int(np.cumprod(~np.isnan(net[evidence.counties.chosen]).any(0)).sum())
        width = min(known, DECADE // STEP)
        periods = known - known % width
        net, survivors = (
            part[:, :periods].reshape(len(part), -1, width).sum(-1)
            for part in (net, survivors)
        )
        whole = ratio(
            evidence.region.with_sum(net)[0], evidence.region.with_sum(survivors)[0]
        )
        return cls(evidence, np.nan_to_num(ratio(net, survivors)), whole)

    @property
    def trend(self) -> Array:
        return np.asarray(self.decades[:, :TREND_DECADES].mean(1))

    @property
    def trend_years(self) -> str:
        return self._years(min(self.decades.shape[1], TREND_DECADES))

    @property
    def spread(self) -> float:
        """Half the gap between the region's best and worst decades."""
        return max(round(float(np.ptp(self.whole)) / 2, 3), LEAST_SPREAD)

    @property
    def rule(self) -> str:
        years = self._years(len(self.whole))
        gap = f"half the gap between the {self.evidence.region.noun}'s best and worst decades of {years}"
        why = (
            gap
            if self.spread > LEAST_SPREAD
            else "the least that is allowed, since the past shows no wider range"
        )
        return (
            f"The low and high series lie {self._points} below and above the trend. That is {why}. They are "
            "illustrations, not bounds with a known probability."
        )

    def scenarios(self) -> Part:
        turn, end = (
            self.evidence.counties.year + OWN_YEARS,
            self.evidence.request.end_year,
        )
        spans = (turn, min(turn + DECADE, end)), (turn + DECADE, end)
        blend = {
            period_label(*years): own
            for years, own in zip(spans, RETURNING, strict=True)
            if years[0] < years[1]
        }
        returning = f", returning toward it after {turn}" * bool(blend)

        def beside(side: str, shift: float) -> dict[str, object]:
            description = f"Net migration {self._points} {side} the trend{returning}."
            return {"description": description, "migration": {"shift": shift}} | (
                {"blend": blend} if blend else {}
            )

        trend = {
            "description": f"Net migration at the mean level of {self.trend_years}.",
            "main": True,
        }
        series = {
            "low": beside("below", -self.spread),
            "trend": trend,
            "high": beside("above", self.spread),
        }
        return Part((), "scenarios", series)

    def booms(self) -> Part:
        """An exception for the counties whose trend is a gain that few places have kept up."""
        counties, end = self.evidence.counties, self.evidence.request.end_year
        which = counties.chosen & (self.trend > LASTING_GAIN)
        if not which.any():
            return Part()
        periods = [
            period_label(year, year + STEP) for year in range(counties.year, end, STEP)
        ]
        rates = within_limit(
            np.repeat(self.trend[which, None], len(periods), axis=1),
            self.decades[which, 0],
        )
        codes = np.array(counties.codes)[which].tolist()
        rows = tidy_rows({"area": codes, "period": periods}, rate=rates.round(4))
        estimated = f"These are assumptions: the mean rates of {self.trend_years}, held within a limit."
        table = Table(
            "migration_rates",
            rows,
            "Computed from this vintage's history of net migration.",
            estimated=estimated,
        )
        reason = (
            f"A boom would compound for decades, so the trend's net gain is held to {LASTING_GAIN:.0%} in five years, "
            f"or, while that is more, to the rate of the last ten years cut by {1 - FADING:.0%} every five years."
        )
        return Part(
            [table],
            exceptions=[
                {"areas": codes, "migration": {"path": "given"}, "reason": reason}
            ],
        )

    @property
    def _points(self) -> str:
        return f"{100 * self.spread:.1f} percentage points per five years"

    def _years(self, decades: int) -> str:
        base = self.evidence.counties.year
        return span(max(base - DECADE * decades, self.evidence.totals.years[0]), base)
