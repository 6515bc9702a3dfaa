"""What the documents about one vintage share: its projection, facts and title page."""

import os
from dataclasses import dataclass
from functools import cache, partial

from jinja2 import TemplateError

from cohortbook.errors import InputError, Problem
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.numbers import in_words
from cohortbook.exhibits.place_names import the
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import run
from cohortbook.publish.document import Folder, TitlePage, as_typed, office_at
from cohortbook.publish.doubts import examine_sound
from cohortbook.publish.office import FILE, Office
from cohortbook.publish.render.job import RENDERING
from cohortbook.publish.text import commentary
from cohortbook.publish.text.composition import Makers
from cohortbook.vintage.loading import Examined
from cohortbook.vintage.schema.settings import Settings
from cohortbook.words import listed


@dataclass(frozen=True)
class Subject:
    """A projected vintage, as an office publishes it. `page` is the monograph's."""

    examined: Examined
    view: View
    office: Office
    facts: Facts
    page: TitlePage

    @property
    def settings(self) -> Settings:
        """The main series' settings as they are written, before anything is derived."""
        written = self.examined.vintage.settings
        return written.under(written.series[0])

    @property
    def makers(self) -> Makers:
        """The function that makes each exhibit of the catalogue, by name."""
        makers = catalogue.makers(self.view)
        return {name: partial(maker, self.view) for name, maker in makers.items()}


def subject_of(vintage: Folder, office: Folder | None) -> Subject:
    """Read and project a vintage, given the parameters of a notebook.

    A render's inputs cannot change, so all the notebooks in its kernel share one
    result. Anywhere else the files may have been edited, and are read again.
    """
    if RENDERING in os.environ:
        return _read_once(os.fspath(vintage), os.fspath(office or ""))
    return _read(vintage, office)


def _read(vintage: Folder, office_folder: Folder | None) -> Subject:
    examined = examine_sound(as_typed(vintage))
    view = View(run(examined.vintage))
    office = office_at(office_folder)
    facts = catalogue.facts(view)
    return Subject(examined, view, office, facts, title_page(view, office, facts))


_read_once = cache(_read)


def title_page(view: View, office: Office, facts: Facts) -> TitlePage:
    """Return the monograph's title page.

    What the vintage says comes first, then what the office says, then our own title.
    """
    publication = view.settings.publication
    identity = office.identity
    try:
        office_title = commentary.plain_text(identity.title or "", facts)
    except TemplateError as error:
        problem = Problem(FILE, f"{error}. Correct it.", column="title")
        raise InputError([problem]) from None
    our_title = f"Population projections for {the(view.region.name)}, {view.span}"
    by_area = "" if view.single else f"{view.region.area_noun}, "
    dates = []
    if publication.date:
        dates.append(in_words(publication.date))
    if view.settings.revisions:
        latest = max(revision.date for revision in view.settings.revisions)
        dates.append(f"Revised {in_words(latest)}")
    return TitlePage(
        heading=publication.title or office_title or our_title,
        subheading=f"Methods, assumptions and results by {by_area}age and sex",
        byline=listed(publication.authors or identity.authors),
        office=publication.publisher or identity.publisher or "",
        issued=". ".join(dates),
        notice=publication.note or "",
    )
