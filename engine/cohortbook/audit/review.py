"""The reviewer's pack."""

from dataclasses import replace
from functools import partial

from cohortbook.audit import balances, indicators, sensitivity
from cohortbook.audit.changes import as_text
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import exact, listed
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.projection.run import run
from cohortbook.publish.document import Document, Folder, as_typed, office_at
from cohortbook.publish.monograph import title_page
from cohortbook.publish.release.manifest import in_force
from cohortbook.publish.text.composition import Composition, Makers
from cohortbook.vintage.loading import load
from cohortbook.vintage.schema.settings import COMPONENTS

_TOP_LEVEL = (
    "base_year",
    "end_year",
    "method",
    "step",
    "open_age",
    "order",
    "control",
    "hold_group_quarters_apart",
)


class Review(Document):
    """A vintage's assumptions, estimates, checks and sensitivity, in three parts that a notebook shows in order."""

    def __init__(self, vintage: Folder, office: Folder | None = None) -> None:
        loaded = load(as_typed(vintage))
        view, own = View(run(loaded)), office_at(office)
        facts = catalogue.facts(view)
        page = title_page(view, own, facts)
        page = replace(
            page, heading="Reviewer’s pack", subheading=page.heading, notice=""
        )
        gaps, tried = balances.gaps(view.run), sensitivity.outcomes(view.vintage)
        makers: Makers = {
            **{
                name: partial(maker, view)
                for name, maker in catalogue.makers(view).items()
            },
            "tbl-settings": partial(_settings_table, view),
            "tbl-balances": partial(balances.table, gaps),
            "tbl-flags": partial(indicators.flags_table, view),
            "tbl-indicators": partial(indicators.indicators_table, view),
            "tbl-events": partial(indicators.events_table, view),
            "tbl-survival": partial(indicators.survival_table, view),
            "tbl-sensitivity": partial(sensitivity.region_table, view, tried),
            "tbl-area-sensitivity": partial(sensitivity.areas_table, view, tried),
        }
        review = {
            **_choices(view),
            "failed": [name for name, gap in gaps.items() if gap.any()],
            **_flags(view),
        }
        super().__init__(
            page,
            Composition("review", {**facts, "review": review}, makers, own, {}),
            own,
            long=False,
        )


def _settings_table(view: View) -> Table:
    settings, lines = in_force(view.settings), view.vintage.lines.by_place

    def row(value: object, *place: str) -> Row:
        line = lines.get(("scenarios", view.run.scenario, *place)) or lines.get(place)
        return Row(place[-1], [as_text(value), f"line {line}" if line else "default"])

    rows = [
        Row("General"),
        *(
            row(settings[name], name)
            for name in _TOP_LEVEL
            if settings[name] is not None
        ),
    ]
    for component in (*COMPONENTS, *(["households"] if view.run.households else [])):
        chosen = {
            name: value
            for name, value in settings[component].items()
            if value not in (None, [], {})
        }
        rows += [
            Row(component),
            *(
                row(value, component, name)
                for name, value in chosen.items()
                if name != "note"
            ),
        ]
    return Table(
        "The settings in force for the main series",
        "Setting",
        columns(("Value", "Set in vintage.yml")),
        rows,
    )


def _choices(view: View) -> Facts:
    settings, stated = view.settings, in_force(view.settings)

    def changes(block: dict[str, object]) -> str:
        return "; ".join(
            f"{name} {as_text(value)}"
            for name, value in block.items()
            if isinstance(value, dict) and value
        )

    notes = {name: getattr(settings, name).note for name in (*COMPONENTS, "households")}
    return {
        "notes": [
            {"on": name.replace("_", " "), "text": sentence(note)}
            for name, note in notes.items()
            if note
        ],
        "exceptions": [
            {
                "areas": listed(
                    [
                        view.names[place]
                        for place in view.vintage.places(exception.areas)
                    ]
                ),
                "changes": changes(block),
                "reason": sentence(exception.reason),
            }
            for exception, block in zip(
                settings.exceptions, stated["exceptions"], strict=True
            )
        ],
        "scenarios": [
            {
                "name": name,
                "changes": changes(stated["scenarios"][name]),
                "about": scenario.description or "",
            }
            for name, scenario in settings.scenarios.items()
        ],
    }


def _flags(view: View) -> Facts:
    found = indicators.all_indicators(view)
    flagged = found[0].flagged
    for item in found:
        flagged = flagged | item.flagged
    ranges = {
        item.name: f"{item.format(item.usual[0])} to {item.format(item.usual[1])}"
        for item in found
    }
    return {
        "flagged": view.parts(flagged),
        "outlying": exact(indicators.OUTLYING),
        "fewest_compared": indicators.FEWEST_COMPARED,
        "ranges": [f"{name.lower()}, {usual}" for name, usual in ranges.items()],
    }
