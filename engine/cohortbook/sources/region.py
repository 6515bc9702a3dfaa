"""What a new vintage calls its region and its areas."""

from cohortbook.sources.counties import Counties
from cohortbook.sources.request import Request
from cohortbook.sources.states import STATES
from cohortbook.vintage.schema.labels import NATION
from cohortbook.vintage.schema.settings import Region
from cohortbook.words import listed

SOME_COUNTIES = "total"  # the code of a region that is not a whole state or the nation
MOST_IN_A_NAME = 3
_REGION_NOUNS = {NATION: "nation", "11": "district"}
_AREA_NOUNS = {
    "02": ("borough or census area", "boroughs and census areas"),
    "11": ("county equivalent", "county equivalents"),
    "22": ("parish", "parishes"),
    "51": ("county or city", "counties and independent cities"),
}


def area_names(request: Request, counties: Counties) -> list[str]:
    """Return the counties' names, each with its state in a vintage of the nation."""
    if request.state.code != NATION:
        return list(counties.names)
    named = zip(counties.codes, counties.names, strict=True)
    return [f"{name}, {STATES[code[:2]].postal}" for code, name in named]


def region_of(request: Request, counties: Counties) -> Region:
    """Return the `region` block of vintage.yml."""
    state = request.state
    chosen = counties.named(counties.chosen)
    noun, plural = _AREA_NOUNS.get(state.code, ("county", "counties"))
    if all(name.endswith("Planning Region") for name in chosen):
        noun, plural = "planning region", "planning regions"
    region = Region(
        code=state.code,
        name=state.name,
        noun=_REGION_NOUNS.get(state.code, "state"),
        area_noun=noun,
        area_plural=plural,
    )
    if not request.counties:
        return region
    named = zip(area_names(request, counties), counties.chosen, strict=True)
    names = [name for name, is_chosen in named if is_chosen]
    few = len(names) <= MOST_IN_A_NAME
    name = listed(names) if few else f"{len(names)} {plural.title()}"
    if state.code != NATION:
        name += f", {state.name}"
    return region.model_copy(
        update={"code": SOME_COUNTIES, "name": name, "noun": "region"}
    )
