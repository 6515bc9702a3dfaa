"""The monograph as a notebook uses it."""

import base64
from os import PathLike
from pathlib import Path

from cohortbook import bundle
from cohortbook.exhibits import fonts
from cohortbook.exhibits.numbers import listed
from cohortbook.exhibits.view import View
from cohortbook.inputs.loading import load
from cohortbook.projection.frames import Projection
from cohortbook.projection.run import run
from cohortbook.publish.composition import Composition, raw
from cohortbook.publish.prose import escape

# Not the locale's, so that a release is the same everywhere.
_MONTHS = "January February March April May June July August September October November December"


class Monograph:
    """A vintage's monograph as Markdown for Quarto or pandoc, in three parts that a notebook prints in order.

    Bad input raises InputError. An undefined value or a broken reference in a chapter raises RenderError.
    """

    def __init__(self, vintage: str | PathLike[str]) -> None:
        self._view = View(run(load(_as_typed(vintage))))
        self._composition = Composition(self._view, bundle.REPORT)

    def __repr__(self) -> str:
        return f"<Monograph: {self._title}>"

    @property
    def projection(self) -> Projection:
        return Projection(self._view.run)

    def front_matter(self) -> str:
        """The title page, the summary of findings, the contents, and the lists of tables and figures."""
        composed = self._composition
        lists = [
            f"# List of {word} {{#list-of-{word}}}\n\n{composed.list_of(kind)}"
            for kind, word in (("tbl", "tables"), ("fig", "figures"))
        ]
        sidebar = composed.sidebar() + "".join(
            f"\n- [List of {word}](#list-of-{word})" for word in ("tables", "figures")
        )
        blocks = [
            self._title_block(),
            f"::: {{.hoist to=sidebar}}\n{sidebar}\n:::",
            f"::: {{.hoist to=lists}}\n{lists[0]}\n\n{lists[1]}\n:::",
            f"::: {{.hoist to=styles}}\n{raw('html', f'<style>{_styles()}</style>')}\n:::",
            composed.part("front"),
            raw("typst", "#contents()\n#show: main-matter"),
        ]
        return "\n\n".join(blocks) + "\n"

    def chapters(self) -> str:
        return self._composition.part("chapters") + "\n"

    def appendices(self) -> str:
        return self._composition.part("appendices") + "\n"

    @property
    def _title(self) -> str:
        view = self._view
        return view.settings.publication.title or f"Population projections for {view.region.name}, {view.span}"

    def _title_block(self) -> str:
        publication, region = self._view.settings.publication, self._view.region
        day = publication.date
        fields = {
            "heading": self._title,
            "subheading": f"Methods, assumptions and results by {region.area_noun}, age and sex",
            "byline": listed(publication.authors),
            "office": publication.publisher,
            "issued": day and f"{_MONTHS.split()[day.month - 1]} {day.day}, {day.year}",
            "notice": publication.note,
        }
        # Not a YAML block, in which Quarto would run any shortcode that a vintage's text held.
        return "\n\n".join(
            f"::: {{.hoist .inline to={name}}}\n{escape(text)}\n:::" for name, text in fields.items() if text
        )


def _as_typed(vintage: str | PathLike[str] | int) -> str | PathLike[str]:
    """Quarto reads `-P vintage:01001` as a number, in octal where it can. Find the folder that was meant."""
    if not isinstance(vintage, int):
        return vintage
    names = sorted(path.name for path in Path().iterdir() if path.is_dir() and path.name.isdecimal())
    octal = [name for name in names if name.startswith("0") and max(name) < "8"]
    meant = [name for name in names if int(name, 8 if name in octal else 10) == vintage]
    return meant[0] if len(meant) == 1 else str(vintage)


def _styles() -> str:
    """The style sheet with its fonts inside, so that the page needs no other file."""
    faces = ((fonts.REGULAR, "normal", 400), (fonts.ITALIC, "italic", 400), (fonts.SEMIBOLD, "normal", 600))
    rules = [
        f'@font-face {{ font-family: "{fonts.FAMILY}"; font-style: {style}; font-weight: {weight}; '
        f"src: url(data:font/ttf;base64,{base64.b64encode(file.read_bytes()).decode()}); }}"
        for file, style, weight in faces
    ]
    return "\n".join([*rules, (bundle.REPORT / "monograph.css").read_text(encoding="utf-8")])
