"""The monograph as a notebook uses it."""

from collections.abc import Mapping
from functools import partial

from jinja2 import TemplateError

from cohortbook.errors import InputError, Problem
from cohortbook.evaluation.results import Projection
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.numbers import in_words, listed
from cohortbook.exhibits.place_names import the
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import run
from cohortbook.publish.document import Document, Folder, TitlePage, as_typed, office_at
from cohortbook.publish.office import FILE, Office
from cohortbook.publish.release.software import versions
from cohortbook.publish.render.job import PROFILES, file_stem
from cohortbook.publish.render.web import Site
from cohortbook.publish.text import commentary
from cohortbook.publish.text.composition import Composition, UnknownChapterError
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.loading import load

_LINKS = {
    "pdf": [("Monograph (PDF)", "monograph.pdf")],
    "data": [
        ("All tables (Excel)", "data/tables.xlsx"),
        ("Population by age and sex (CSV)", "data/population.csv"),
    ],
}


class Monograph(Document):
    """A vintage's monograph, in three parts that a notebook shows in order.

    `office` is the folder of a project made by `cohortbook init`, and is passed over if it holds none. `links` names
    what else of a release the page links to: any of pdf, data and profiles. Bad input raises InputError. An undefined
    value or a broken reference in a chapter raises RenderError.
    """

    def __init__(
        self, vintage: Folder, office: Folder | None = None, *, links: str = ""
    ) -> None:
        self._view = view = View(run(load(as_typed(vintage))))
        own, areas = office_at(office), view.vintage.areas
        profiles = {
            code: f"{PROFILES}/{file_stem(code)}.html"
            for code in areas.codes[PARTS]
            if "profiles" in links
        }
        page, composition = compose(view, own, profiles)
        homes = composition.homes
        site = Site(
            links=[
                link for name, some in _LINKS.items() if name in links for link in some
            ],
            noun=view.region.area_noun,
            places=[
                (areas.name(code), homes[code])
                for code in areas.codes[PARTS]
                if code in homes
            ],
        )
        super().__init__(page, composition, own, site=site)

    @property
    def projection(self) -> Projection:
        return Projection(self._view.run)


def compose(
    view: View, office: Office, profiles: Mapping[str, str] | None = None
) -> tuple[TitlePage, Composition]:
    facts = catalogue.facts(view)
    page = title_page(view, office, facts)
    makers = {
        name: partial(maker, view) for name, maker in catalogue.makers(view).items()
    }
    comments = commentary.commentaries(view.vintage, facts)
    values = {**facts, "page": page, "software": versions()}
    try:
        return page, Composition("chapters", values, makers, office, comments, profiles)
    except UnknownChapterError as error:
        raise InputError(
            [view.vintage.lines.problem(("commentary", error.chapter), str(error))]
        ) from None


def title_page(view: View, office: Office, facts: Facts) -> TitlePage:
    """What the vintage says comes first, then what the office says, then our own title."""
    publication, identity = view.settings.publication, office.identity
    try:
        office_title = commentary.shown(commentary.filled(identity.title or "", facts))
    except TemplateError as error:
        raise InputError(
            [Problem(FILE, f"{error}. Correct it.", column="title")]
        ) from None
    dates = [in_words(publication.date)] if publication.date else []
    dates += (
        [f"Revised {in_words(max(r.date for r in view.settings.revisions))}"]
        if view.settings.revisions
        else []
    )
    by_area = "" if view.single else f"{view.region.area_noun}, "
    return TitlePage(
        heading=publication.title
        or office_title
        or f"Population projections for {the(view.region.name)}, {view.span}",
        subheading=f"Methods, assumptions and results by {by_area}age and sex",
        byline=listed(publication.authors or identity.authors),
        office=publication.publisher or identity.publisher or "",
        issued=". ".join(dates),
        notice=publication.note or "",
    )
