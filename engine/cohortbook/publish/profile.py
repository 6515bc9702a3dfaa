"""A county's profile as a notebook uses it."""

from dataclasses import replace
from difflib import get_close_matches

from cohortbook.errors import RenderError, quoted, some
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.chapters import county
from cohortbook.exhibits.place_names import with_a
from cohortbook.exhibits.view import View
from cohortbook.projection.run import run
from cohortbook.publish.document import (
    Document,
    Folder,
    TitlePage,
    as_typed,
    office_at,
    read_as,
)
from cohortbook.publish.monograph import title_page
from cohortbook.publish.office import Office
from cohortbook.publish.render.job import file_stem
from cohortbook.publish.render.web import Site
from cohortbook.publish.text.composition import Composition
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.loading import load
from cohortbook.vintage.vintage import Vintage

NEAREST = 3  # names offered for an unknown county


class CountyProfile(Document):
    """One county's projection and its working, in three parts that a notebook shows in order.

    `county` is a name or a code; an unknown one raises RenderError, with the nearest names. `links` names what else of
    a release the page links to: any of pdf, monograph and profiles. The rest is as for Monograph.
    """

    def __init__(
        self,
        vintage: Folder,
        county: str | int,
        office: Folder | None = None,
        *,
        links: str = "",
    ) -> None:
        loaded = load(as_typed(vintage))
        area = find_area(loaded, county)
        super().__init__(
            *Profiles(View(run(loaded)), office_at(office), links).parts(area)
        )


class Profiles:
    """What the profiles of one projection share."""

    def __init__(self, view: View, office: Office, links: str) -> None:
        self._view, self._office, self._links = view, office, links
        self._facts = catalogue.facts(view)
        self._page = title_page(view, office, self._facts)

    def parts(self, area: int) -> tuple[TitlePage, Composition, Office, bool, Site]:
        """The arguments of an area's Document."""
        view, codes = self._view, self._view.vintage.areas.codes
        subheading = f"Projected population, {view.span}: {with_a(view.region.area_noun)} profile for {view.region.name}"
        page = replace(self._page, heading=view.names[area], subheading=subheading)
        facts = {
            **self._facts,
            **county.facts(view, area),
            "page": page,
            "monograph": self._page.heading,
        }
        composition = Composition(
            "county", facts, county.makers(view, area), self._office, {}
        )
        links = {
            "pdf": ("This profile as PDF", f"{file_stem(codes[area])}.pdf"),
            "monograph": (self._page.heading, "../index.html"),
        }
        others = [
            (name, f"{file_stem(code)}.html")
            for name, code in zip(view.names[PARTS], codes[PARTS], strict=True)
        ]
        site = Site(
            links=[link for name, link in links.items() if name in self._links],
            noun=view.region.area_noun,
            places=others if "profiles" in self._links else (),
            light=True,
        )
        return page, composition, self._office, False, site


def find_area(vintage: Vintage, typed: str | int) -> int:
    """The place of the area that a user names."""
    areas, region = vintage.areas, vintage.settings.region
    if isinstance(typed, int) and len(meant := read_as(typed, areas.codes)) > 1:
        raise RenderError(
            f"the number {typed} could be any of {some(meant)}. Put the code in quotes, or use the name."
        )
    text = (
        next(iter(read_as(typed, areas.codes)), str(typed))
        if isinstance(typed, int)
        else str(typed).strip()
    )
    try:
        code = (
            areas.namesake
            if areas.namesake and areas.is_region_name(text)
            else areas.find(text)
        )
    except ValueError as error:
        if "could be any of" in str(error):
            raise RenderError(f"{error}.") from None
        raise RenderError(
            f"{quoted(text)} is not {with_a(region.area_noun)} of {region.name}. "
            f"The nearest are {_nearest(vintage, text)}."
        ) from None
    if areas.index[code] == REGION:
        raise RenderError(
            f"{region.name} is the whole {region.noun}. Name {with_a(region.area_noun)}, such as {areas.names[1]}."
        )
    return areas.index[code]


def _nearest(vintage: Vintage, text: str) -> str:
    areas, noun = vintage.areas, f" {vintage.areas.noun}".casefold()
    if text.isdecimal() and len(text) < 20:
        numbers = [code for code in areas.codes[PARTS] if code.isdecimal()]
        near = sorted(numbers, key=lambda code: abs(int(code) - int(text)))[
            :NEAREST
        ] or list(areas.codes[PARTS])
    else:
        # The noun that every name shares is left out, since it would make them all alike.
        codes = {
            areas.name(code).casefold().removesuffix(noun): code
            for code in areas.codes[PARTS]
        }
        near = [
            codes[name]
            for name in get_close_matches(
                text.casefold().removesuffix(noun), codes, NEAREST, 0
            )
        ]
    return some(f"{areas.name(code)} ({code})" for code in near)
