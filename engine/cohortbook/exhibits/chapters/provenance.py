"""What the vintage says of itself: its sources, corrections, exceptions and open doubts."""

import hashlib

import numpy as np

from cohortbook.exhibits.choices import printable
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import dashed, exact, in_words, listed
from cohortbook.exhibits.view import Facts, View, sentence
from cohortbook.vintage.corrections import Corrected
from cohortbook.vintage.schema.settings import COMPONENTS, AreaException, Assumptions
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.doubts import find_doubts
from cohortbook.vintage.vintage import Vintage

MOST_DOUBTS = 15


def facts(view: View) -> Facts:
    entries = view.settings.tables
    doubts = sorted(f"{d.file}: {d.message}" for d in find_doubts(view.vintage))
    revisions = sorted(view.settings.revisions, key=lambda revision: revision.date)
    return {
        "estimated": [
            {"title": kind.title, "how": sentence(how)}
            for name, kind in TABLES.items()
            if name in entries and (how := entries[name].estimated)
        ],
        "corrections": [_correction(view, item) for item in view.vintage.corrected],
        "doubts": doubts[:MOST_DOUBTS],
        "revisions": [
            {"date": in_words(revision.date), "note": sentence(revision.note)}
            for revision in revisions
        ],
        "fingerprint": fingerprint(view.vintage),
        "references": view.settings.publication.references,
        "more_doubts": max(len(doubts) - MOST_DOUBTS, 0),
    }


def fingerprint(vintage: Vintage) -> str:
    """A hash of the settings and the figures, whatever the order of the rows and however the files were saved."""
    digest = hashlib.sha256(
        vintage.settings.model_dump_json(exclude_defaults=True).encode()
    )
    for name in sorted(vintage.settings.tables):
        for column in TABLES[name].columns:
            digest.update(
                "\0".join(
                    [name, column, *map(str, vintage.tables[name][column].tolist())]
                ).encode()
            )
    return digest.hexdigest()[:16]


def _correction(view: View, item: Corrected) -> Facts:
    keys = [
        view.vintage.areas.name(str(v)) if key == "area" else dashed(str(v))
        for key, v in item.where.items()
    ]
    changes = [
        {
            "before": listed(
                [_figure(value) for value in item.before[column].unique()]
            ),
            "after": _figure(after),
        }
        for column, after in item.after.items()
    ]
    title = TABLES[item.table].title
    return {
        "table": title,
        "where": ", ".join(keys),
        "changes": changes,
        "reason": sentence(item.reason),
    }


def _figure(value: object) -> str:
    return (
        str(exact(value))
        if isinstance(value, float) and not np.isnan(value)
        else "nothing"
    )


def exceptions(view: View) -> dict[str, list[Facts]]:
    """By component: who is excepted, from what, and why."""
    return {
        component: [
            _exception(view, exception, component)
            for exception in view.settings.exceptions
            if getattr(exception, component).model_fields_set
        ]
        for component in COMPONENTS
    }


def _exception(view: View, exception: AreaException, component: str) -> Facts:
    areas, section = view.vintage.areas, getattr(exception, component)
    named = view.areas(
        np.isin(areas.codes, [areas.find(name) for name in exception.areas])
    )
    return {
        "areas": named.in_full or view.region.name,
        "changes": changes(section),
        "reason": " ".join(
            sentence(text) for text in (exception.reason, section.note) if text
        ),
    }


def changes(section: Assumptions) -> Facts:
    """The settings that an exception or a scenario states, ready to print."""
    names = [
        name
        for name in type(section).model_fields
        if name in section.model_fields_set and name != "note"
    ]
    return {name: printable(name, getattr(section, name)) for name in names}


def sources_table(view: View) -> Table:
    entries = view.settings.tables
    rows = [
        Row(kind.title, [sentence(entries[name].source)])
        for name, kind in TABLES.items()
        if name in entries
    ]
    return Table("Input tables and their sources", "Table", columns(["Source"]), rows)
