"""A document's text as Jupyter shows it: plain Markdown, with exhibits as HTML."""

import base64
import re
from collections.abc import Callable

from cohortbook.publish.text.numbering import PLACED

_HEADING = re.compile(r"^(#+ .*) \{#([\w-]+)\}$", re.MULTILINE)
_EQUATION = re.compile(
    r'^\[\$\$([^$]+)\$\$\]\{#[\w-]+ \.equation number="([^"]+)".*$', re.MULTILINE
)
_CHART = re.compile(
    r'<div class="chart" [^>]*aria-label="([^"]*)">(<svg.*?</svg>)</div>'
)
_ACTIONS = re.compile(r'<p class="actions">.*?</p>')


def markdown(text: str, html: Callable[[str], str]) -> str:
    """Convert pandoc's Markdown to Jupyter's. `html` gives an exhibit by its name."""
    text = _HEADING.sub(r'<a id="\2"></a>\n\n\1', text)
    text = _EQUATION.sub(r"$$\1 \\tag{\2}$$", text)
    # Jupyter looks for formulas before it reads Markdown's escapes.
    text = text.replace("\\$", "<span>&#36;</span>")
    return PLACED.sub(lambda match: exhibit(html(match[1])), text)


def exhibit(html: str) -> str:
    """Convert an exhibit's HTML for Jupyter, which shows no inline SVG or downloads."""
    html = _ACTIONS.sub("", html)
    html = _CHART.sub(_as_image, html)
    html = html.replace("$", "&#36;")
    return f"<div>{html.strip()}</div>"


def _as_image(chart: re.Match[str]) -> str:
    alt, svg = chart.groups()
    content = base64.b64encode(svg.encode()).decode()
    return f'<img alt="{alt}" src="data:image/svg+xml;base64,{content}">'
