"""Turning the text of one cell into a value. Each parser raises ValueError with the cause and the remedy."""

import math
import re

from cohortbook.errors import quoted
from cohortbook.vintage.schema.labels import STEP, period_label

_PUNCTUATION = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_MONTHS = (
    "jan",
    "feb",
    "mar",
    "apr",
    "may",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct",
    "nov",
    "dec",
)
_SEXES = {
    **dict.fromkeys(("m", "male", "males", "men", "man"), "male"),
    **dict.fromkeys(("f", "female", "females", "women", "woman"), "female"),
}
SYMBOLS = "*†‡§¶#¹²³⁰⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᵖʳ"
_MARK = rf"[{SYMBOLS}]|\[\w{{1,2}}\]"
_MARKS = re.compile(rf"(?:\s?(?:{_MARK}|\(\w\)|\s\d/)){{1,4}}$")
_PLAIN_MARKS = re.compile(rf"(?:\s?(?:{_MARK})){{1,4}}$")
_NUMBERS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+)?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}
NOT_KNOWN = (
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "(na)",
    "nan",
    "null",
    "none",
    "missing",
    "not available",
    "..",
    "...",
    "…",
)


def _plain(text: str) -> str:
    return " ".join(text.translate(_PUNCTUATION).lower().split())


def without_marks(text: str, brackets: bool = True) -> str:
    """Text without the footnote marks at its end. In a name, round `brackets` are part of it."""
    return (_MARKS if brackets else _PLAIN_MARKS).sub("", text).strip() or text


def parse_number(text: str, decimal: str = ".") -> float:
    """A finite number, with or without thousands separators. `decimal` is the file's decimal mark."""
    plain = re.sub(r"^([-+]) ", r"\1", _plain(text))
    # Accountants bracket a loss, but a lone digit in brackets may stand for a footnote.
    plain = re.sub(r"^\((\d[^()]+)\)$", r"-\1", plain)
    plain = re.sub(r"^(\d.*)-$", r"-\1", plain)
    if _NUMBERS[decimal].fullmatch(plain):
        value = float(re.sub(rf"[^-+\de{decimal}]", "", plain).replace(decimal, "."))
        if math.isfinite(value):
            return value + 0.0
    raise ValueError(f"{quoted(text)} {_why_no_number(plain, decimal)}")


def _why_no_number(plain: str, decimal: str) -> str:
    if (
        "suppress" in plain
        or plain in ("*", "**", "(d)", "(s)", "d", "s", "x", "(x)")
        or re.match(r"[<≤] ?\d", plain)
    ):
        return (
            "marks a figure that its source withheld, which is not the same as 0. "
            'Pool more years, or type an estimate and say how it was made under the table\'s "estimated"'
        )
    if "unreliable" in plain:
        return (
            "marks a rate that rests on few events, which is not the same as 0. "
            "Type the rate alone, working it out from the events and the population if need be"
        )
    if plain in ("-", "--", "."):
        return "may mean zero or not known. Type 0, or the figure"
    if re.fullmatch(r"\(\d\)", plain):
        return f"may be a negative number or a footnote mark. Type -{plain[1]}, or the figure"
    if plain in NOT_KNOWN:
        return "says that the figure is not known. Supply it, or remove the row"
    if plain.startswith(("=", "#")):
        return "is a spreadsheet's formula or error, not a number. Type the value"
    if _date_parts(plain):
        return "looks like a date, not a number. Format the column as numbers, and type it again"
    return f'is not a number. Type digits only, with "{decimal}" before any decimals'


def parse_sex(text: str) -> str:
    if _plain(text) not in _SEXES:
        raise ValueError(f'{quoted(text)} is not a sex. Use "male" or "female"')
    return _SEXES[_plain(text)]


def parse_age(text: str) -> str:
    """An age group's label, such as 0-4 or 85+, or a single year of age."""
    plain = " ".join(
        re.sub(
            r"(?<![a-z])(?:age[sd]?|years?|yrs?\.?|old)(?![a-z])", " ", _plain(text)
        ).split()
    )
    if match := re.fullmatch(r"(\d{1,3})(?:\.0)?|(?:under|less than|<) ?1", plain):
        return str(int(match[1] or 0))
    if match := re.fullmatch(r"(\d{1,3}) ?(?:--?|to|through|_) ?(\d{1,3})", plain):
        return f"{int(match[1])}-{int(match[2])}"
    if match := re.fullmatch(r"(?:under|less than|<) ?([1-9]\d{0,2})", plain):
        return f"0-{int(match[1]) - 1}"
    if match := re.fullmatch(
        r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|up|more))|(?:>=|≥) ?(\d+)",
        plain,
    ):
        return f"{int(match[1] or match[2])}+"
    if parts := _date_parts(plain):
        starts = [
            part for part in parts if part % STEP == 0 and part + STEP - 1 in parts
        ]
        meant = f'"{starts[0]}-{starts[0] + STEP - 1}"' if starts else "an age group"
        raise ValueError(
            f"{quoted(text)} looks like {meant} turned into a date by a spreadsheet. "
            "Format the column as text, and type it again"
        )
    if re.fullmatch(r"[3-6]\d{4}", plain):
        raise ValueError(
            f"{quoted(text)} looks like an age group turned into a date by a spreadsheet, and then into its number. "
            "Format the column as text, and type it again"
        )
    raise ValueError(
        f'{quoted(text)} is not an age group. Write it like "0-4" or "85+"'
    )


def _date_parts(plain: str) -> list[int]:
    """The day, month and two-digit year of 5-Sep, Oct-14, 9/5/2024 or 2024-09-05; nothing for other text."""
    parts = re.split(r"[-/., ]+", re.sub(r"[ t]0?0:00.*", "", plain))
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    numbers = [
        int(part) % 100 for part in parts if re.fullmatch(r"\d\d?|(?:19|20)\d\d", part)
    ]
    whole = len(months) + len(numbers) == len(parts)
    return (
        months + numbers
        if whole and (len(parts) == 3 or len(months) == len(numbers) == 1)
        else []
    )


def parse_year(text: str) -> int:
    if match := re.fullmatch(r"([12])[,. ]?(\d{3})(?:[.,]0+)?", _plain(text)):
        return int(match[1] + match[2])
    cause = "is a date, not a year" if _date_parts(_plain(text)) else "is not a year"
    raise ValueError(
        f"{quoted(text)} {cause}. Write the year alone, with all four digits"
    )


def parse_period(text: str) -> str:
    """A period's label, such as 1995-2000. The last year may be short, as in 1990-95."""
    if match := re.fullmatch(
        r"([12]\d{3}) ?(?:--?|to|/) ?([12]\d{3}|\d\d)", _plain(text)
    ):
        start, end = int(match[1]), int(match[2])
        if len(match[2]) == 2 and (years := (end - start) % 100) <= 10:
            end = start + years
        if start < end:
            return period_label(start, end)
    cause = (
        "looks like a period turned into a date by a spreadsheet"
        if _date_parts(_plain(text))
        else "is not a period"
    )
    raise ValueError(
        f'{quoted(text)} {cause}. Write its first and last year in full, like "1995-2000"'
    )
