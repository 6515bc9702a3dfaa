"""Putting chapters and exhibits together as Markdown."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import yaml
from jinja2 import TemplateError

from cohortbook.errors import RenderError, suggest
from cohortbook.exhibits.model import Exhibit, Figure, Panels, Table
from cohortbook.publish.office import Office
from cohortbook.publish.render import as_html, as_typst, layout
from cohortbook.publish.render.job import FORMATS
from cohortbook.publish.text.numbering import PLACED, Numbering, anchor
from cohortbook.publish.text.prose import Chapters, Markdown, escape

PARTS = ("front", "chapters", "appendices", "back")
HOME = "panels-projections"  # where the name of an area leads
Makers = Mapping[str, Callable[[], Exhibit | None]]
_FEW_ROWS = 8
_MOST_CONTENTS = 50  # lines on a page
_SECTIONS = re.compile(r"^(?=# )", re.MULTILINE)


class UnknownChapterError(RenderError):
    def __init__(self, chapter: str, known: list[str]) -> None:
        super().__init__(
            f"there is no such chapter.{suggest(chapter, known) or ' Use one of ' + ', '.join(known) + '.'}"
        )
        self.chapter = chapter


def raw(format: str, text: str) -> str:
    return f"```{{={format}}}\n{text}\n```"


class Composition:
    """A whole document is composed at once, since a chapter may refer to anything after it.

    `folder` names the document's folder within report/, and `commentary` is Markdown to add, by chapter. `profiles`
    gives the address of each area's profile, by code.
    """

    def __init__(
        self,
        folder: str,
        facts: Mapping[str, object],
        makers: Makers,
        office: Office,
        commentary: Mapping[str, str],
        profiles: Mapping[str, str] | None = None,
    ) -> None:
        self._makers, self._office, self._profiles = makers, office, profiles
        self._html: dict[str, str] = {}
        self._exhibits: dict[str, Exhibit | None] = {}
        self._numbering = Numbering()
        chapters = Chapters(
            office.text_folders(folder),
            facts,
            show=self._show,
            has=self._has,
            see=self._see,
        )
        contents = _contents(chapters.source("contents.yml"))
        texts = [
            (part, file, chapters.fill(file))
            for part in PARTS
            for file in contents.get(part) or ()
        ]
        known = [
            name
            for *_, text in texts
            for name in re.findall(r"^# .*\{#sec-([\w-]+)", text, re.MULTILINE)
        ]
        for chapter in commentary.keys() - set(known):
            raise UnknownChapterError(chapter, known)
        numbered = []
        for part, file, text in texts:
            appendix = part == "appendices"
            numbered.append(
                (
                    part,
                    file,
                    self._numbering.number(
                        _commented(text, commentary, appendix), file, appendix
                    ),
                )
            )
        self._texts = [
            (part, self._numbering.resolve(text, file))
            for part, file, text in numbered
            if text
        ]

    def text(self, *parts: str) -> str:
        """Markdown in which a comment marks each exhibit's place."""
        return "\n\n".join(text for part, text in self._texts if part in parts)

    def for_pandoc(self, part: str, formats: Sequence[str] = FORMATS) -> str:
        """An appendix starts a page, which is turned on its side if one of its tables needs that.

        One of only a few rows shares the pages of its neighbours.
        """
        if part in ("front", "chapters"):
            return self._with_exhibits(self.text(part), layout.PORTRAIT, formats)
        blocks, turned, after_short = [], None, False
        for section in filter(None, _SECTIONS.split(self.text(part))):
            shown = [self._exhibits[found] for found in PLACED.findall(section)]
            tables = [item for item in shown if isinstance(item, Table)]
            short = (
                len(tables) == len(shown)
                and sum(len(table.rows) for table in tables) <= _FEW_ROWS
            )
            wide = "pdf" in formats and any(map(layout.is_wide, tables))
            if turned is None or (wide != turned and not short):
                turned = wide
                blocks.append(
                    raw(
                        "typst",
                        f"#set page(flipped: {str(wide).lower()})\n#pagebreak(weak: true)",
                    )
                )
            elif not short and not after_short:
                blocks.append(raw("typst", "#pagebreak(weak: true)"))
            blocks.append(
                self._with_exhibits(
                    section, layout.LANDSCAPE if turned else layout.PORTRAIT, formats
                )
            )
            after_short = short
        return "\n\n".join(blocks)

    def sidebar(self) -> str:
        """The contents, as a nested list."""
        return "\n".join(
            f"{'    ' * (level - 1)}- [{title}](#{to})"
            for level, title, to in self._numbering.contents
        )

    def middle(self) -> str | None:
        """Where contents that are too long for a page are split into two columns."""
        entries = self._numbering.contents
        later = (to for level, _, to in entries[len(entries) // 2 :] if level == 1)
        return next(later, None) if len(entries) > _MOST_CONTENTS else None

    def list_of(self, kind: str) -> str:
        """The list of tables (`tbl`) or figures (`fig`)."""
        return "\n".join(
            f"- [{target}. {escape(item.title)}](#{anchor(name)})"
            for name, target in self._numbering.targets.items()
            if name.startswith(f"{kind}-")
            and (item := self._exhibits[name])
            and not isinstance(item, Panels)
        )

    @property
    def shown(self) -> list[str]:
        return [name for name in self._numbering.targets if self._exhibits.get(name)]

    def labelled(self) -> Iterator[tuple[str, Exhibit]]:
        """The exhibits that are shown, in order, each after its label."""
        return (
            (str(target), item)
            for name, target in self._numbering.targets.items()
            if (item := self._exhibits.get(name))
        )

    @cached_property
    def homes(self) -> dict[str, str]:
        """The address of each area's own panel, by code."""
        item = self._exhibits[HOME] if HOME in self.shown else None
        panels = item.panels if isinstance(item, Panels) else ()
        return {panel.code: f"#{anchor(HOME)}-{n}" for n, panel in enumerate(panels)}

    def html(self, name: str) -> str:
        if name not in self._html:
            item = self._exhibits[name]
            assert item is not None
            if isinstance(item, Panels):
                self._html[name] = as_html.panels(
                    item.panels, anchor(name), self._profiles
                )
            else:
                self._html[name] = as_html.exhibit(
                    item, str(self._numbering.targets[name]), anchor(name), self.homes
                )
        return self._html[name]

    def _typst(self, name: str, room: float) -> str:
        item = self._exhibits[name]
        assert item is not None
        if isinstance(item, Panels):
            return as_typst.panels(item.panels, room)
        return as_typst.exhibit(
            item, self._numbering.targets[name].number, anchor(name), room
        )

    def _with_exhibits(self, text: str, room: float, formats: Sequence[str]) -> str:
        return PLACED.sub(lambda match: self._placed(match[1], room, formats), text)

    def _placed(self, name: str, room: float, formats: Sequence[str]) -> str:
        blocks = (
            raw("typst", self._typst(name, room))
            if to == "pdf"
            else raw("html", self.html(name))
            for to in formats
        )
        return "\n\n".join(blocks)

    def _has(self, name: str) -> bool:
        """Whether the vintage has the data for an exhibit."""
        if name not in self._makers:
            raise TemplateError(
                f'there is no exhibit "{name}".{suggest(name, self._makers)}'.rstrip(
                    ".?"
                )
            )
        if name not in self._exhibits:
            self._exhibits[name] = self._in_office_colors(self._makers[name]())
        return self._exhibits[name] is not None

    def _in_office_colors(self, item: Exhibit | None) -> Exhibit | None:
        def recolored(part: Table | Figure) -> Table | Figure:
            return (
                replace(part, svg=self._office.recolored(part.svg))
                if isinstance(part, Figure)
                else part
            )

        if isinstance(item, Panels):
            return Panels(
                [
                    replace(p, lines=[list(map(recolored, line)) for line in p.lines])
                    for p in item.panels
                ]
            )
        return item and recolored(item)

    def _show(self, name: str) -> Markdown:
        return Markdown(f"\n\n<!--show {name}-->\n\n" if self._has(name) else "")

    def _see(self, name: str) -> Markdown:
        """A reference in brackets, or nothing where the exhibit is left out."""
        return Markdown(f" (@{name})" if self._has(name) else "")


def _contents(text: str) -> dict[str, list[str]]:
    try:
        contents = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        contents = None
    if not isinstance(contents, dict) or not all(
        p in PARTS and not isinstance(f, dict) for p, f in contents.items()
    ):
        raise RenderError(
            f"contents.yml must list files under {', '.join(PARTS)}. Correct it."
        )
    return contents


def _commented(text: str, commentary: Mapping[str, str], appendix: bool) -> str:
    """Commentary closes a chapter. It opens an appendix, whose tables may run for pages."""
    sections = []
    for section in _SECTIONS.split(text):
        heading, _, body = section.partition("\n")
        name = re.match(r"# .*\{#sec-([\w-]+)", heading)
        if name and (added := commentary.get(name[1])):
            section = (
                f"{heading}\n\n{added}\n\n{body}"
                if appendix
                else f"{section}\n\n## Commentary\n\n{added}\n\n"
            )
        sections.append(section)
    return "".join(sections)
