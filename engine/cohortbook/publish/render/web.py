"""What a page has around its text: styles, script, links and the picker. All of it is inside the page."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fontTools.ttLib import TTFont

from cohortbook import bundle
from cohortbook.exhibits import fonts
from cohortbook.exhibits.charts.svg import escape
from cohortbook.exhibits.place_names import with_a
from cohortbook.publish.office import Office

Link = tuple[str, str]  # words, and where they lead
_LATIN = [*range(0x20, 0x180), *range(0x2010, 0x2027), 0x2212]


@dataclass(frozen=True)
class Site:
    """A page's neighbours. The picker offers `places`, and a `light` page's fonts have only Latin letters."""

    links: Sequence[Link] = ()
    noun: str = ""
    places: Sequence[Link] = ()
    light: bool = False


def blocks(site: Site, office: Office) -> dict[str, str]:
    """HTML, by the names under which the template places it."""
    found = {
        "styles": f"<style>{_styles(office, site.light)}</style>",
        "script": f"<script>{_text('js')}</script>",
    }
    if site.links:
        items = "".join(
            f'<li><a href="{escape(to)}">{escape(words)}</a></li>'
            for words, to in site.links
        )
        found["companions"] = f'<ul class="companions">{items}</ul>'
    if len(site.places) > 1:
        options = "".join(
            f'<option value="{escape(to)}">{escape(words)}</option>'
            for words, to in site.places
        )
        found["picker"] = (
            f'<form id="picker" hidden><label for="place">Choose {escape(with_a(site.noun))}</label>'
            f'<select id="place">{options}</select><button>Go</button></form>'
        )
    return found


def _text(suffix: str) -> str:
    return (bundle.REPORT / f"monograph.{suffix}").read_text(encoding="utf-8")


def _styles(office: Office, light: bool) -> str:
    faces = (
        (fonts.REGULAR, "normal", 400),
        (fonts.ITALIC, "italic", 400),
        (fonts.SEMIBOLD, "normal", 600),
    )
    rules = [
        f'@font-face {{ font-family: "{fonts.FAMILY}"; font-style: {style}; font-weight: {weight}; '
        f"src: url(data:font/ttf;base64,{_font(file, light)}); }}"
        for file, style, weight in faces
    ]
    return "\n".join([*rules, office.recolored(_text("css"))])


@cache
def _font(file: Path, light: bool) -> str:
    if not light:
        return base64.b64encode(file.read_bytes()).decode()
    from fontTools import subset

    cutter, cut = (
        subset.Subsetter(
            subset.Options(layout_features=["kern"], hinting=False, name_IDs=["*"])
        ),
        io.BytesIO(),
    )
    cutter.populate(unicodes=_LATIN)
    with TTFont(file, recalcTimestamp=False) as font:
        cutter.subset(font)
        font.save(cut)
    return base64.b64encode(cut.getvalue()).decode()
