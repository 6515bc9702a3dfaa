"""The names of places as they stand in a sentence."""

import re

# Names that describe their place take an article: a union, a kind of polity "of" somewhere, or a group of islands.
_DESCRIPTIVE = re.compile(
    r"United \w.*|(District|State|Commonwealth|Republic|Kingdom|Province|Territory|County|City) of .+"
    r"|(?!The )[^,]+ (Islands|Republic|Territory|Territories)|Netherlands|Philippines"
)


def the(name: str) -> str:
    """Ohio stays as it is, but United States becomes "the United States"."""
    return f"the {name}" if _DESCRIPTIVE.fullmatch(name) else name


def with_a(noun: str) -> str:
    """A county, an area."""
    return f"{'an' if noun[:1].lower() in 'aeio' else 'a'} {noun}"
