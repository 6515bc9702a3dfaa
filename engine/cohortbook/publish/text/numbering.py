"""Numbering sections, exhibits and equations, and resolving references to them.

It is done here, and not by a renderer, so that both renderers and both formats agree.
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
_HEADING = r"^(?P<level>#{1,2}) (?P<title>.+?)(?: \{#(?P<section>sec-[\w-]+)(?P<plain> \.unnumbered)?\})?$"
_EQUATION = (
    r'^\$\$(?P<tex>[^$]+)\$\$ \{#(?P<equation>eq-[\w-]+) alt="(?P<alt>[^"]+)"\}$'
)
_TARGETS = re.compile("|".join([_HEADING, _EQUATION, PLACED.pattern]), re.MULTILINE)
REFERENCE = re.compile(r"(?<![\\\w])@((?:sec|tbl|fig|eq)(?:-\w+)+)")


def anchor(name: str) -> str:
    """`tbl-asfr` becomes `table-asfr`, which Quarto does not take for a reference of its own."""
    kind, _, rest = name.partition("-")
    return f"{KINDS[kind]}-{rest}"


@dataclass(frozen=True)
class Target:
    word: str
    number: str

    def __str__(self) -> str:
        return f"{self.word}\u00a0{self.number}" if self.number else self.word


@dataclass
class Numbering:
    """Give it each chapter in order with `number`, and then `resolve` each."""

    targets: dict[str, Target] = field(default_factory=dict)
    contents: list[tuple[int, str, str]] = field(
        default_factory=list
    )  # level, Markdown title, anchor
    _counts: Counter[str] = field(default_factory=Counter)

    def number(self, text: str, file: str, appendix: bool) -> str:
        def numbered(match: re.Match[str]) -> str:
            if match["level"]:
                return self._heading(match, file, appendix)
            name = match["equation"] or match["shown"]
            kind = KINDS[name.partition("-")[0]]
            number = self._next(
                kind, f"A{self._counts['Appendix']}." if appendix else ""
            )
            self._add(name, Target(kind.capitalize(), number), file)
            if match["shown"]:
                return match[0]
            alt = " ".join(match["alt"].split())
            return f'[$${match["tex"].strip()}$$]{{#{anchor(name)} .equation number="{number}" alt="{alt}"}}'

        return _TARGETS.sub(numbered, text)

    def resolve(self, text: str, file: str) -> str:
        def link(match: re.Match[str]) -> str:
            if match[1] not in self.targets:
                hint = (
                    suggest(match[1], self.targets)
                    or " Correct it, or guard it with an if."
                )
                raise RenderError(
                    f"{file}: @{match[1]} refers to nothing in this monograph.{hint}"
                )
            return f"[{self.targets[match[1]]}](#{anchor(match[1])})"

        return REFERENCE.sub(link, text)

    def _heading(self, match: re.Match[str], file: str, appendix: bool) -> str:
        name, title = match["section"] or f"sec-{self._next('unnamed')}", match["title"]
        target = Target(title, "")
        if match["level"] == "#" and not match["plain"]:
            word = "Appendix" if appendix else "Chapter"
            target = Target(word, self._next(word))
            title = f"{target}. {title}" if appendix else f"{target.number}\\. {title}"
        self._add(name, target, file)
        self.contents.append((len(match["level"]), title, anchor(name)))
        return f"{match['level']} {title} {{#{anchor(name)}}}"

    def _next(self, counter: str, prefix: str = "") -> str:
        self._counts[prefix + counter] += 1
        return f"{prefix}{self._counts[prefix + counter]}"

    def _add(self, name: str, target: Target, file: str) -> None:
        if name in self.targets:
            raise RenderError(
                f"{file}: {name} stands twice in the monograph. Rename or remove one."
            )
        self.targets[name] = target
