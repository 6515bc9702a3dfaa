"""What the monograph and the other documents share: three parts that a notebook shows in order."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from cohortbook.errors import RenderError, suggest
from cohortbook.publish.office import FILE, Office, read_office
from cohortbook.publish.render import as_html, as_jupyter, as_typst, web
from cohortbook.publish.render.job import FOR_PANDOC, FORMATS, RENDERING
from cohortbook.publish.text.composition import PARTS, Composition, raw
from cohortbook.publish.text.prose import escape

Folder = str | PathLike[str]


@dataclass(frozen=True)
class TitlePage:
    heading: str
    subheading: str
    byline: str = ""
    office: str = ""
    issued: str = ""
    notice: str = ""


class Part:
    """Some of a document. End a cell with it: Jupyter shows it, and a renderer typesets it.

    `str` gives its Markdown for pandoc.
    """

    def __init__(
        self, for_pandoc: Callable[[], str], for_jupyter: Callable[[], str]
    ) -> None:
        self._for_pandoc, self.for_jupyter = for_pandoc, for_jupyter

    def __str__(self) -> str:
        return self._for_pandoc() + "\n"

    def __repr__(self) -> str:
        return "<Part of a cohortbook document>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        if RENDERING in os.environ:
            return {"text/markdown": self.for_jupyter(), FOR_PANDOC: str(self)}
        # Quarto sets this for the kernels that it starts.
        return {
            "text/markdown": str(self)
            if "QUARTO_FIG_FORMAT" in os.environ
            else self.for_jupyter()
        }


class Document:
    def __init__(
        self,
        page: TitlePage,
        composition: Composition,
        office: Office,
        long: bool = True,
        site: web.Site | None = None,
    ) -> None:
        """Only a `long` document has a title page of its own and pages of contents."""
        self._page, self._composition, self._office, self._long = (
            page,
            composition,
            office,
            long,
        )
        self._site = site or web.Site()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._page.heading}>"

    def front_matter(self) -> Part:
        """The title, any summary, and the contents."""
        title = "\n\n".join(
            [f"# {escape(self._page.heading)}", escape(self._page.subheading), ""]
        )
        return Part(
            self._front_for_pandoc,
            lambda: self._for_jupyter(title + self._composition.text("front")),
        )

    def chapters(self) -> Part:
        return self._part("chapters")

    def appendices(self) -> Part:
        """The appendices, and what follows them."""
        return self._part("appendices", "back")

    def exhibit(self, name: str) -> Part:
        """One table or figure, by the name that a chapter gives it, such as `tbl-asfr`."""
        if name not in (shown := self._composition.shown):
            raise RenderError(
                f'there is no exhibit "{name}".{suggest(name, shown) or " Use one of " + ", ".join(shown)}'
            )
        html = self._composition.html(name)
        return Part(lambda: raw("html", html), lambda: as_jupyter.exhibit(html))

    def markdown(self, formats: Sequence[str] = FORMATS) -> str:
        """The three parts together, for pandoc to turn into these formats."""
        later = (self._composition.for_pandoc(part, formats) for part in PARTS[1:])
        return "\n\n".join([self._front_for_pandoc(), *later]) + "\n"

    def _part(self, *names: str) -> Part:
        return Part(
            lambda: "\n\n".join(map(self._composition.for_pandoc, names)),
            lambda: self._for_jupyter(self._composition.text(*names)),
        )

    def _for_jupyter(self, text: str) -> str:
        return as_jupyter.markdown(text, self._composition.html)

    def _front_for_pandoc(self) -> str:
        composed, office = self._composition, self._office
        # Not a YAML block, in which Quarto would run any shortcode that a vintage's text held.
        blocks = [
            _hoisted(name, escape(text), ".inline")
            for name, text in vars(self._page).items()
            if text
        ]
        blocks.append(_hoisted("primary", office.identity.primary_color[1:], ".inline"))
        lists = {
            word: composed.list_of(kind)
            for kind, word in (("tbl", "tables"), ("fig", "figures"))
            if self._long
        }
        lists = {word: items for word, items in lists.items() if items}
        sidebar = composed.sidebar() + "".join(
            f"\n- [List of {word}](#list-of-{word})" for word in lists
        )
        blocks.append(_hoisted("sidebar", sidebar))
        blocks += [
            _hoisted(name, raw("html", html))
            for name, html in web.blocks(self._site, office).items()
        ]
        if lists:
            blocks.append(
                _hoisted(
                    "lists",
                    "\n\n".join(
                        f"# List of {w} {{#list-of-{w}}}\n\n{lists[w]}" for w in lists
                    ),
                )
            )
        if office.logo:
            alt = f"Logo of {self._page.office}" if self._page.office else "Logo"
            both = (
                raw("typst", as_typst.logo(office.logo, alt)),
                raw("html", as_html.logo(office.logo, office.logo_format, alt)),
            )
            blocks.append(_hoisted("emblem", "\n\n".join(both)))
        if not self._long:
            return "\n\n".join(
                [
                    *blocks,
                    _hoisted("short", "yes", ".inline"),
                    composed.for_pandoc("front"),
                ]
            )
        middle = f"<{composed.middle()}>" if composed.middle() else "none"
        contents = raw("typst", f"#contents({middle})\n#show: main-matter")
        return "\n\n".join([*blocks, composed.for_pandoc("front"), contents])


def _hoisted(name: str, content: str, kind: str = "") -> str:
    """A block that the filter hands to the templates under a name."""
    return f"::: {{.hoist {kind} to={name}}}\n{content}\n:::"


def office_at(folder: Folder | None) -> Office:
    """The project in a folder, if it holds one."""
    return read_office(
        Path(folder) if folder and (Path(folder) / FILE).is_file() else None
    )


def as_typed(folder: Folder | int) -> Folder:
    """Quarto reads `-P vintage:01001` as a number, in octal where it can. Find the folder that was meant."""
    if not isinstance(folder, int):
        return folder
    meant = read_as(
        folder, sorted(path.name for path in Path().iterdir() if path.is_dir())
    )
    return meant[0] if len(meant) == 1 else str(folder)


def read_as(number: int, names: Iterable[str]) -> list[str]:
    """The names that Quarto would read as this number."""
    digits = [name for name in names if name.isascii() and name.isdecimal()]
    return [
        name
        for name in digits
        if int(name, 8 if name.startswith("0") and max(name) < "8" else 10) == number
    ]
