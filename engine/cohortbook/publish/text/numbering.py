"""Numbering sections, exhibits and equations, and resolving references to them.

It is done here, and not by a renderer, so that all renderers and formats agree.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

from cohortbook.errors import RenderError, suggest

KINDS = {
    "sec": "section",
    "tbl": "table",
    "fig": "figure",
    "eq": "equation",
    "panels": "panel",
}
PLACED = re.compile(r"^<!--show (?P<shown>[\w-]+)-->$", re.MULTILINE)
_HEADING = (
    r"^(?P<level>#{1,2}) (?P<title>.+?)"
    r"(?: \{#(?P<section>sec-[\w-]+)(?P<unnumbered> \.unnumbered)?\})?$"
)
_EQUATION = (
    r'^\$\$(?P<tex>[^$]+)\$\$ \{#(?P<equation>eq-[\w-]+) alt="(?P<alt>[^"]+)"\}$'
)
_TARGETS = re.compile("|".join([_HEADING, _EQUATION, PLACED.pattern]), re.MULTILINE)
REFERENCE = re.compile(r"(?<![\\\w])@((?:sec|tbl|fig|eq)(?:-\w+)+)")


def anchor(name: str) -> str:
    """Return a label's anchor, such as `table-asfr` for `tbl-asfr`.

    Quarto would take the label itself for a reference of its own.
    """
    kind, _, rest = name.partition("-")
    return f"{KINDS[kind]}-{rest}"


@dataclass(frozen=True)
class Target:
    """What a reference prints, such as Table 3. A section has only its title."""

    word: str
    number: str

    def __str__(self) -> str:
        return f"{self.word}\u00a0{self.number}" if self.number else self.word


@dataclass
class Numbering:
    """A document's numbers. `number` each chapter in order, then `resolve` each."""

    targets: dict[str, Target] = field(default_factory=dict)
    # Each heading's level, title in Markdown, and anchor.
    contents: list[tuple[int, str, str]] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)

    def number(self, text: str, file: str, appendix: bool) -> str:
        """Return a chapter with headings and equations numbered, and count exhibits."""

        def numbered(match: re.Match[str]) -> str:
            if match["level"]:
                return self._heading(match, file, appendix)
            if match["equation"]:
                return self._equation(match, file, appendix)
            self._count(match["shown"], file, appendix)
            return match[0]

        return _TARGETS.sub(numbered, text)

    def resolve(self, text: str, file: str) -> str:
        """Return a chapter with a link in place of each reference."""

        def link(match: re.Match[str]) -> str:
            name = match[1]
            if name not in self.targets:
                hint = suggest(name, self.targets)
                raise RenderError(
                    f"{file}: @{name} refers to nothing in this monograph."
                    f"{hint or ' Correct it, or guard it with an if.'}"
                )
            return f"[{self.targets[name]}](#{anchor(name)})"

        return REFERENCE.sub(link, text)

    def _heading(self, match: re.Match[str], file: str, appendix: bool) -> str:
        name = match["section"] or f"sec-{self._next('unnamed')}"
        title = match["title"]
        if match["level"] != "#" or match["unnumbered"]:
            target = Target(title, "")
        elif appendix:
            target = Target("Appendix", self._next("Appendix"))
            title = f"{target}. {title}"
        else:
            target = Target("Chapter", self._next("Chapter"))
            title = f"{target.number}\\. {title}"
        self._add(name, target, file)
        self.contents.append((len(match["level"]), title, anchor(name)))
        return f"{match['level']} {title} {{#{anchor(name)}}}"

    def _equation(self, match: re.Match[str], file: str, appendix: bool) -> str:
        name = match["equation"]
        number = self._count(name, file, appendix)
        alt = " ".join(match["alt"].split())
        attributes = f'#{anchor(name)} .equation number="{number}" alt="{alt}"'
        return f"[$${match['tex'].strip()}$$]{{{attributes}}}"

    def _count(self, name: str, file: str, appendix: bool) -> str:
        """Give an exhibit or an equation the next number, such as 3 or A2.1."""
        kind = KINDS[name.partition("-")[0]]
        prefix = f"A{self._counts['Appendix']}." if appendix else ""
        number = self._next(kind, prefix)
        self._add(name, Target(kind.capitalize(), number), file)
        return number

    def _next(self, counter: str, prefix: str = "") -> str:
        self._counts[prefix + counter] += 1
        return f"{prefix}{self._counts[prefix + counter]}"

    def _add(self, name: str, target: Target, file: str) -> None:
        if name in self.targets:
            raise RenderError(
                f"{file}: {name} stands twice in the monograph. Rename or remove one."
            )
        self.targets[name] = target
