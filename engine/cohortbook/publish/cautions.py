"""What a command has to say of a vintage that it could run."""

from typing import NamedTuple


class Cautions(NamedTuple):
    """Lines of text: the open doubts about the inputs, and the flags on the results."""

    doubts: list[str]
    flags: list[str]
