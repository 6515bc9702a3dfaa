"""What a release has beside its monograph: the data, the workbook and the profiles.

These functions run in the kernel, on the Monograph that the notebook made there.
"""

from collections.abc import Sequence
from pathlib import Path

from cohortbook.publish.cautions import Cautions
from cohortbook.publish.doubts import cautions
from cohortbook.publish.monograph import Monograph, makings
from cohortbook.publish.profile import Profile
from cohortbook.publish.release import data, workbook
from cohortbook.publish.render.job import dated
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.settings import Settings


def write_data(monograph: Monograph, folder: Path) -> None:
    """Write the data files, and the workbook of the monograph's exhibits."""
    subject, composition = makings(monograph)
    data.write_data(monograph.projection, folder)
    content = workbook.workbook(
        subject.page.heading,
        composition.labelled(),
        subject.view.area_heading,
        dated(subject.view.settings),
    )
    (folder / workbook.FILE).write_bytes(content)


def describe(
    monograph: Monograph, original: Path
) -> tuple[Settings, Sequence[str], Cautions]:
    """Return the main series' settings, the areas' codes and the cautions.

    `original` is the folder from which the release's inputs were copied.
    """
    subject, _ = makings(monograph)
    codes = subject.view.vintage.areas.codes[PARTS]
    found = cautions(subject.examined, subject.view.run, original)
    return subject.settings, codes, found


def profile(monograph: Monograph, code: str, links: str, formats: Sequence[str]) -> str:
    """Return an area's profile for pandoc, as county.qmd would compose it."""
    subject, _ = makings(monograph)
    area = subject.view.vintage.areas.index[code]
    return Profile(subject, area, links).markdown(formats)
