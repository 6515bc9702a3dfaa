"""The correction notice."""

import shutil
import tempfile
from collections import Counter
from functools import partial
from itertools import groupby
from pathlib import Path

from cohortbook.audit import difference_tables as tables
from cohortbook.audit import wording
from cohortbook.audit.difference import Difference
from cohortbook.errors import RenderError
from cohortbook.exhibits.chapters.provenance import fingerprint
from cohortbook.exhibits.model import Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, FINE_PERCENT, in_words
from cohortbook.exhibits.place_names import the
from cohortbook.exhibits.view import Facts, sentence
from cohortbook.publish.document import Document, Folder, TitlePage, as_typed, office_at
from cohortbook.publish.office import IN_RELEASE
from cohortbook.publish.release.staging import explained
from cohortbook.publish.render import builtin
from cohortbook.publish.render.job import FORMATS, Announce, Job, dated
from cohortbook.publish.text.composition import Composition

TITLES = {
    True: "Correction notice",
    False: "Comparison of two vintages",
}  # by whether the base year is the same
MOST_CELLS, MOST_AREAS = 40, 10  # of each table; in the ranking


class CorrectionNotice(Document):
    """What changed between two releases or vintages, in three parts that a notebook shows in order."""

    def __init__(self, old: Folder, new: Folder, office: Folder | None = None) -> None:
        difference = Difference(as_typed(old), as_typed(new))
        own, settings = office_at(office), difference.new.vintage.settings
        day = max(
            (revision.date for revision in settings.revisions),
            default=settings.publication.date,
        )
        same = difference.old.vintage.settings.base_year == settings.base_year
        page = TitlePage(
            heading=TITLES[same],
            subheading=(
                f"Population projections for {the(settings.region.name)}, {settings.base_year}–{settings.end_year}"
            ),
            office=settings.publication.publisher or own.identity.publisher or "",
            issued=in_words(day) if day else "",
        )
        top = difference.moved[:MOST_AREAS]
        makers = {
            "tbl-changes": partial(_changes_table, difference),
            "tbl-region": partial(tables.region_table, difference),
            "tbl-components": partial(tables.components_table, difference),
            "tbl-areas": partial(tables.areas_table, difference, top),
            "tbl-causes": partial(tables.causes_table, difference, top),
            "tbl-years": partial(
                tables.years_table,
                difference,
                [c for c in difference.areas if c in difference.moved],
            ),
        }
        super().__init__(
            page,
            Composition("correction", _facts(difference), makers, own, {}),
            own,
            long=False,
        )


def _changes_table(difference: Difference) -> Table | None:
    changes = [
        change
        for table in difference.rows
        for change in difference.cells(table, MOST_CELLS)
    ]
    rows = []
    for file, group in groupby(
        [*changes, *difference.settings, *difference.means], lambda change: change.file
    ):
        rows += [
            Row(file),
            *(Row(change.what, [change.before, change.after]) for change in group),
        ]
    long = {
        name: len(changed)
        for name, changed in difference.rows.items()
        if len(changed) > MOST_CELLS
    }
    notes = [
        f"The table {name} has {count:,} changed rows, and the first {MOST_CELLS} are shown."
        for name, count in long.items()
    ]
    return (
        Table(
            "What was changed",
            "Cell or setting",
            columns(("Before", "After")),
            rows,
            notes,
        )
        if rows
        else None
    )


def _facts(difference: Difference) -> Facts:
    region, texts = (
        difference.new.vintage.settings.region,
        (difference.old.text, difference.new.text),
    )
    affected = list(wording.affected(*texts))
    panels = Counter(item.section for item in affected if item.panel)
    reworded = groupby(wording.rewordings(*texts), lambda item: item.section)

    def effect(code: str) -> Facts:
        old, new, change = (
            difference.by_area[name][code] for name in ("old", "new", "change")
        )
        share = [FINE_PERCENT(abs(change) / old)] if old else []
        return {
            "name": difference.name(code),
            "old": COUNT(old),
            "new": COUNT(new),
            "change": COUNT(change),
            "share": share,
        }

    return {
        "region": {"name": region.name, "noun": region.noun},
        "area": {"noun": region.area_noun, "plural": region.area_plural},
        "identical": difference.identical,
        "results_differ": difference.results_differ,
        "common_years": difference.years,
        "changed_rows": COUNT(sum(map(len, difference.rows.values()))),
        "changed_settings": COUNT(len(difference.settings)),
        "reasons": [sentence(reason) for reason in difference.reasons],
        "whole": [effect(difference.region)]
        if difference.region in difference.areas
        else [],
        "largest": [effect(code) for code in difference.moved[:1]],
        "moved": COUNT(len(difference.moved)),
        "several_series": len(difference.new.vintage.settings.series) > 1,
        "changed_series": list(difference.changed_series),
        "exhibits": [item for item in affected if not item.panel],
        "panels": [
            {"section": section, "count": COUNT(count)}
            for section, count in panels.items()
        ],
        "rewordings": [
            {"title": title, "sentences": list(items)} for title, items in reworded
        ],
        "fingerprints": [fingerprint(vintage) for vintage in difference.vintages],
    }


def write_notice(difference: Difference, out: Path, announce: Announce) -> list[Path]:
    """Write correction.pdf and correction.html, in the new release's own colors. Nothing else in `out` is touched."""
    old, new = (
        edition.source.resolve() for edition in (difference.old, difference.new)
    )
    parameters = {"old": str(old), "new": str(new), "office": str(new / IN_RELEASE)}
    with explained(out), tempfile.TemporaryDirectory() as scratch:
        for path in (out / f"correction.{name}" for name in FORMATS):
            if path.exists() and not any(
                f">{title}<".encode() in path.read_bytes() for title in TITLES.values()
            ):
                raise RenderError(
                    f"{path} was not written by cohortbook. Move it, or use another folder."
                )
        job = Job(
            "correction",
            parameters,
            Path(scratch),
            FORMATS,
            dated(difference.new.vintage.settings),
            announce,
        )
        builtin.typeset(job, builtin.compose(job).markdown)
        out.mkdir(parents=True, exist_ok=True)
        parts = [
            Path(shutil.copyfile(job.output(name), out / f"correction.{name}.part"))
            for name in FORMATS
        ]
        return [part.replace(part.with_suffix("")) for part in parts]
