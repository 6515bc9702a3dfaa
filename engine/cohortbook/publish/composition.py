"""Putting chapters and exhibits together as Markdown, for either format."""

import re
from pathlib import Path

import yaml
from jinja2 import TemplateError

from cohortbook.errors import suggest
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.model import Exhibit, Panels, Table
from cohortbook.exhibits.view import View
from cohortbook.publish import as_html, as_typst, layout
from cohortbook.publish.numbering import PLACED, Numbering, anchor
from cohortbook.publish.prose import Chapters, Markdown, escape

PARTS = ("front", "chapters", "appendices")


def raw(format: str, text: str) -> str:
    return f"```{{={format}}}\n{text}\n```"


class Composition:
    """The whole monograph is composed at once, since a chapter may refer to anything after it."""

    def __init__(self, view: View, report: Path) -> None:
        self._view, self._makers = view, catalogue.makers(view)
        self._exhibits: dict[str, Exhibit | None] = {}
        self._numbering = Numbering()
        chapters = Chapters(report / "chapters", catalogue.facts(view), show=self._show, has=self._has, see=self._see)
        contents = yaml.safe_load((report / "contents.yml").read_text(encoding="utf-8"))
        numbered = {
            part: [(file, self._numbering.number(chapters.fill(file), file, part == "appendices")) for file in files]
            for part, files in contents.items()
        }
        self._parts = {part: [self._numbering.resolve(text, file) for file, text in numbered[part]] for part in PARTS}

    def part(self, name: str) -> str:
        """Each appendix starts a page, which is turned on its side if one of its tables needs that."""
        text = "\n\n".join(filter(None, self._parts[name]))
        if name != "appendices":
            return self._with_exhibits(text, layout.PORTRAIT)
        blocks = []
        for appendix in filter(None, re.split(r"^(?=# )", text, flags=re.MULTILINE)):
            shown = (self._exhibits[found] for found in PLACED.findall(appendix))
            wide = any(isinstance(item, Table) and layout.is_wide(item) for item in shown)
            blocks.append(raw("typst", f"#set page(flipped: {str(wide).lower()})\n#pagebreak(weak: true)"))
            blocks.append(self._with_exhibits(appendix, layout.LANDSCAPE if wide else layout.PORTRAIT))
        return "\n\n".join(blocks)

    def sidebar(self) -> str:
        """The contents, as a nested list."""
        return "\n".join(f"{'    ' * (level - 1)}- [{title}](#{to})" for level, title, to in self._numbering.contents)

    def list_of(self, kind: str) -> str:
        """The list of tables (`tbl`) or figures (`fig`)."""
        return "\n".join(
            f"- [{target}. {escape(item.title)}](#{anchor(name)})"
            for name, target in self._numbering.targets.items()
            if name.startswith(f"{kind}-") and (item := self._exhibits[name]) and not isinstance(item, Panels)
        )

    def _with_exhibits(self, text: str, room: float) -> str:
        def rendered(match: re.Match[str]) -> str:
            name = match["shown"]
            item, target = self._exhibits[name], self._numbering.targets[name]
            assert item is not None
            if isinstance(item, Panels):
                typst = as_typst.panels(item.panels, room)
                html = as_html.panels(item.panels, anchor(name))
            else:
                typst = as_typst.exhibit(item, target.number, anchor(name), room)
                html = as_html.exhibit(item, str(target), anchor(name))
            return f"{raw('typst', typst)}\n\n{raw('html', html)}"

        return PLACED.sub(rendered, text)

    def _has(self, name: str) -> bool:
        """Whether the vintage has the data for an exhibit."""
        if name not in self._makers:
            raise TemplateError(f'there is no exhibit "{name}".{suggest(name, self._makers)}'.rstrip(".?"))
        if name not in self._exhibits:
            self._exhibits[name] = self._makers[name](self._view)
        return self._exhibits[name] is not None

    def _show(self, name: str) -> Markdown:
        return Markdown(f"\n\n<!--show {name}-->\n\n" if self._has(name) else "")

    def _see(self, name: str) -> Markdown:
        """A reference in brackets, or nothing where the exhibit is left out."""
        return Markdown(f" (@{name})" if self._has(name) else "")
