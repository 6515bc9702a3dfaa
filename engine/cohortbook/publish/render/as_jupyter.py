"""A document's text as Jupyter shows it: plain Markdown, with exhibits as HTML."""

import base64
import re
from collections.abc import Callable

from cohortbook.publish.text.numbering import PLACED

_CHART = re.compile(
    r'<div class="chart" [^>]*aria-label="([^"]*)">(<svg.*?</svg>)</div>'
)
_ACTIONS = re.compile(r'<p class="actions">.*?</p>')


def markdown(text: str, html: Callable[[str], str]) -> str:
    text = re.sub(
        r"^(#+ .*) \{#([\w-]+)\}$", r'<a id="\2"></a>\n\n\1', text, flags=re.MULTILINE
    )
    text = re.sub(
        r'^\[\$\$([^$]+)\$\$\]\{#[\w-]+ \.equation number="([^"]+)".*$',
        r"$$\1 \\tag{\2}$$",
        text,
        flags=re.MULTILINE,
    )
    # Jupyter looks for formulas before it reads Markdown's escapes.
    text = text.replace("\\$", "<span>&#36;</span>")
    return PLACED.sub(lambda match: exhibit(html(match[1])), text)


def exhibit(html: str) -> str:
    """Jupyter removes inline SVG from Markdown, so each chart becomes an image. Downloads would not work there."""

    def image(match: re.Match[str]) -> str:
        return f'<img alt="{match[1]}" src="data:image/svg+xml;base64,{base64.b64encode(match[2].encode()).decode()}">'

    return f"<div>{_CHART.sub(image, _ACTIONS.sub('', html)).replace('$', '&#36;').strip()}</div>"
