"""The colors of text, rules and charts."""

import re
from collections.abc import Mapping

# Darker kin of the Okabe-Ito blue, vermilion and green, which color-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0b5c8f", "#b84e00", "#007a5a"
INK, GREY, PALE, WASH = "#1d2429", "#59636b", "#d9dee2", "#eef3f7"


def replaced(svg: str, colors: Mapping[str, str]) -> str:
    return re.sub("|".join(colors), lambda match: colors[match[0]], svg)
