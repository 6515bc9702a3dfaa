"""The sentences and exhibits that differ between two monographs."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest

_HEADING = re.compile(r'^<a id="([\w-]+)"></a>\n\n# (.*)$', re.MULTILINE)
_EXHIBIT = re.compile(
    r'<figure id="([\w-]+)".*?</figure>|<section class="panel" id="([\w-]+)".*?</section>',
    re.DOTALL,
)
_CAPTION = re.compile(r'<p class="caption".*?</p>|<h3.*?</h3>', re.DOTALL)
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z(])")


@dataclass(frozen=True)
class Rewording:
    section: str
    before: str
    after: str


@dataclass(frozen=True)
class Affected:
    section: str
    title: str
    how: str  # changed, added or removed
    panel: bool


def _sections(text: str) -> dict[str, tuple[str, str]]:
    """Each section's title and text, by its anchor. The colophon differs between any two releases."""
    _, *pieces = _HEADING.split(text)
    triples = zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    return {
        name: (_plain(title), body)
        for name, title, body in triples
        if name != "section-colophon"
    }


def _plain(markdown: str) -> str:
    text = re.sub(r"(?<!\\)\[(.*?)(?<!\\)\]\(#[\w-]+\)", r"\1", markdown)
    text = re.sub(
        r"(?<!\\)\$(.+?)\$",
        lambda match: re.sub(r"\\mathrm|[\\{}]", "", match[1]),
        text,
    )
    text = re.sub(r"(?<!\\)(?:<[^>]*>|[*`])", "", text).replace("&#36;", "$")
    return " ".join(re.sub(r"\\(.)", r"\1", text).split())


def _sentences(body: str) -> list[str]:
    prose = re.sub(
        r"^<div>.*?</div>$(?=\n\n|\n?\Z)|^\$\$.*?\$\$$|^#+ [^\n]*",
        "",
        body,
        flags=re.DOTALL | re.MULTILINE,
    )
    paragraphs = (
        _plain(block.strip().removeprefix("- "))
        for block in re.split(r"\n\s*\n|\n(?=- )", prose)
    )
    return [
        sentence
        for paragraph in paragraphs
        for sentence in _SENTENCE_END.split(paragraph)
        if sentence
    ]


def _pairs(old: str, new: str) -> Iterator[tuple[str, str, str]]:
    before, after = _sections(old), _sections(new)
    for name in dict.fromkeys([*after, *before]):
        yield (
            (after.get(name) or before[name])[0],
            before.get(name, ("", ""))[1],
            after.get(name, ("", ""))[1],
        )


def rewordings(old: str, new: str) -> Iterator[Rewording]:
    """Sentences are paired by their words apart from figures, so that each stands beside its own earlier form."""
    for title, *bodies in _pairs(old, new):
        before, after = map(_sentences, bodies)
        old_shapes, new_shapes = (
            [re.sub(r"−?[\d,.]+", "", sentence) for sentence in side]
            for side in (before, after)
        )
        for _, a, a_end, b, b_end in SequenceMatcher(
            None, old_shapes, new_shapes, autojunk=False
        ).get_opcodes():
            for was, now in zip_longest(before[a:a_end], after[b:b_end], fillvalue=""):
                if was != now:
                    yield Rewording(title, was, now)


def affected(old: str, new: str) -> Iterator[Affected]:
    for title, *bodies in _pairs(old, new):
        before, after = (
            {match[1] or match[2]: match[0] for match in _EXHIBIT.finditer(body)}
            for body in bodies
        )
        for name in dict.fromkeys([*after, *before]):
            if before.get(name) != after.get(name):
                caption = _CAPTION.search(after.get(name) or before[name])
                label = " ".join(
                    html.unescape(
                        re.sub(r"<[^>]*>", "", caption[0] if caption else name)
                    ).split()
                )
                how = (
                    "added"
                    if name not in before
                    else "removed"
                    if name not in after
                    else "changed"
                )
                yield Affected(title, label, how, name.startswith("panel-"))
