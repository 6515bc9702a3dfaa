"""The recommended method: constant vital rates, and migration that is damped."""

from dataclasses import replace

from cohortbook.building.base_tables import counted, group_quarters
from cohortbook.building.draft import Part
from cohortbook.building.evidence import Evidence
from cohortbook.building.fertility import fertility
from cohortbook.building.migration import migration
from cohortbook.building.mortality import Mortality, mortality
from cohortbook.building.nonrecurring import with_nonrecurring
from cohortbook.building.past_ages import MALE_SHARE
from cohortbook.vintage.schema.settings import Migration

_TUNED = (
    "persistence",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
    "fade",
    "own_share",
    "steady_share",
)
_ORIGIN = (
    "The weights of the damped path were fitted to US counties, launched in 2000 and scored in 2010, and to those of "
    "ten states, launched in 2010 and scored in 2020. So they embody what happened up to 2020, whatever the base year."
)
# A modeled pattern is itself the one that keeps shares steady, so it is not counted a second time as the area's own.
_MODELED = {"own_share": 0.0, "steady_share": 0.5}


def recommended(evidence: Evidence) -> list[Part]:
    deaths, defaults = Mortality(evidence), Migration()
    moves = migration(evidence, deaths)
    tables = [
        with_nonrecurring(evidence, table) if table.name == "net_migration" else table
        for table in moves.tables
    ]
    settings: dict[str, object] = {
        "path": "damped",
        "floor": False,
        "pattern": "blended",
        "apply": "rates",
    }
    settings |= {name: getattr(defaults, name) for name in _TUNED} | (
        {} if evidence.ages.observed else _MODELED
    )
    return [
        Part(settings={"control": "none", "order": "births_midway"}),
        counted(evidence),
        group_quarters(evidence),
        Part(
            fertility(evidence).tables,
            "fertility",
            {"trend": "constant", "male_share": MALE_SHARE},
        ),
        mortality(evidence, deaths),
        replace(moves, tables=tables, settings=settings | {"note": _ORIGIN}),
    ]
