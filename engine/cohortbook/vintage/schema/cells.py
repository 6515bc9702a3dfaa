"""Turning the text of one cell into a value.

Each parser raises ValueError with the cause and the remedy, without a closing period.
"""

import math
import re

from cohortbook.errors import quoted
from cohortbook.vintage.schema.labels import STEP, period_label

_DASHES = dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
_FULL_WIDTH_FORMS = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
_TO_ASCII = str.maketrans(_DASHES | _FULL_WIDTH_FORMS)
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: n for n, name in enumerate(_MONTH_NAMES.split(), start=1)}
_SEXES = {
    **dict.fromkeys(("m", "male", "males", "men", "man"), "male"),
    **dict.fromkeys(("f", "female", "females", "women", "woman"), "female"),
}

SYMBOLS = "*†‡§¶#¹²³⁰⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᵖʳ"  # that mark a footnote
_MARK = rf"[{SYMBOLS}]|\[\w{{1,2}}\]"  # a symbol, or "[a]"
_MARKS = re.compile(rf"(?:\s?(?:{_MARK}|\(\w\)|\s\d/)){{1,4}}$")  # or "(p)", or " 1/"
_MARKS_ON_NAMES = re.compile(rf"(?:\s?(?:{_MARK})){{1,4}}$")

_AGE_WORDS = re.compile(r"(?<![a-z])(?:age[sd]?|years?|yrs?\.?|old)(?![a-z])")
_SINGLE_AGE = re.compile(r"(\d{1,3})(?:\.0)?")
_AGE_RANGE = re.compile(r"(\d{1,3}) ?(?:--?|to|through|_) ?(\d{1,3})")
_UNDER_AGE = re.compile(r"(?:under|less than|<) ?([1-9]\d{0,2})")
_OPEN_AGE = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|up|more))|(?:>=|≥) ?(\d+)"
)
_YEAR = re.compile(r"([12])[,. ]?(\d{3})(?:[.,]0+)?")  # "2020", "2,020", "2020.0"
_PERIOD = re.compile(r"([12]\d{3}) ?(?:--?|to|/) ?([12]\d{3}|\d\d)")

_WITHHELD = ("*", "**", "(d)", "(s)", "d", "s", "x", "(x)")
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


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"  # 1,234,567
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # 12,34,567
    whole = rf"(?:\d+|{in_threes}|{in_lakhs})"
    digits = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[-+]?{digits}(?:e[-+]?\d+)?", re.ASCII)


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def _plain(text: str) -> str:
    """Text in lower case, with single spaces and plain punctuation."""
    return " ".join(text.translate(_TO_ASCII).lower().split())


def without_marks(text: str, brackets: bool = True) -> str:
    """Text without the footnote marks at its end.

    "(p)" and "1/" count as marks only with `brackets`, since a name may end like that.
    """
    marks = _MARKS if brackets else _MARKS_ON_NAMES
    return marks.sub("", text).strip() or text


def parse_number(text: str, decimal: str = ".") -> float:
    """A finite number with this decimal mark, and perhaps thousands separators."""
    plain = _plain(text)
    # "- 12", "(12)" and "12-" are all -12, but "(1)" may be a footnote mark.
    plain = re.sub(r"^([-+]) ", r"\1", plain)
    plain = re.sub(r"^\((\d[^()]+)\)$", r"-\1", plain)
    plain = re.sub(r"^(\d.*)-$", r"-\1", plain)
    if _NUMBERS[decimal].fullmatch(plain):
        ungrouped = re.sub(rf"[^-+\de{decimal}]", "", plain)
        value = float(ungrouped.replace(decimal, "."))
        if math.isfinite(value):
            return value + 0.0  # which turns -0 into 0
    raise ValueError(f"{quoted(text)} {_why_no_number(plain, decimal)}")


def is_withheld(text: str) -> bool:
    """Whether a cell has a mark like "Suppressed", "(D)" or "<10" for its figure."""
    plain = _plain(text)
    is_bound = bool(re.match(r"[<≤] ?\d", plain))
    return is_bound or "suppress" in plain or plain in _WITHHELD


def _why_no_number(plain: str, decimal: str) -> str:
    if is_withheld(plain):
        return (
            "marks a figure that its source withheld, which is not the same as 0. "
            "Pool more years, or type an estimate and say how it was made under the "
            'table\'s "estimated"'
        )
    if "unreliable" in plain:
        return (
            "marks a rate that rests on few events, which is not the same as 0. "
            "Type the rate alone, working it out from the events and the population "
            "if need be"
        )
    if plain in ("-", "--", "."):
        return "may mean zero or not known. Type 0, or the figure"
    if re.fullmatch(r"\(\d\)", plain):
        return (
            "may be a negative number or a footnote mark. "
            f"Type -{plain[1]}, or the figure"
        )
    if plain in NOT_KNOWN:
        return "says that the figure is not known. Supply it, or remove the row"
    if plain.startswith(("=", "#")):
        return "is a spreadsheet's formula or error, not a number. Type the value"
    if _date_parts(plain):
        return (
            "looks like a date, not a number. "
            "Format the column as numbers, and type it again"
        )
    return f'is not a number. Type digits only, with "{decimal}" before any decimals'


def parse_sex(text: str) -> str:
    if _plain(text) not in _SEXES:
        raise ValueError(f'{quoted(text)} is not a sex. Use "male" or "female"')
    return _SEXES[_plain(text)]


def parse_age(text: str) -> str:
    """An age group's label, such as 0-4 or 85+, or a single year of age."""
    plain = " ".join(_AGE_WORDS.sub(" ", _plain(text)).split())
    if match := _SINGLE_AGE.fullmatch(plain):
        return str(int(match[1]))
    if match := _AGE_RANGE.fullmatch(plain):
        return f"{int(match[1])}-{int(match[2])}"
    if match := _UNDER_AGE.fullmatch(plain):
        oldest = int(match[1]) - 1
        return f"0-{oldest}" if oldest else "0"
    if match := _OPEN_AGE.fullmatch(plain):
        return f"{int(match[1] or match[2])}+"
    raise ValueError(f"{quoted(text)} {_why_no_age(plain)}")


def _why_no_age(plain: str) -> str:
    """A spreadsheet turns 5-9 into the 5th of September, and that into 45540."""
    retype = "Format the column as text, and type it again"
    if parts := _date_parts(plain):
        starts = [age for age in parts if age % STEP == 0 and age + STEP - 1 in parts]
        meant = f'"{starts[0]}-{starts[0] + STEP - 1}"' if starts else "an age group"
        return f"looks like {meant} turned into a date by a spreadsheet. {retype}"
    if re.fullmatch(r"[3-6]\d{4}", plain):
        return (
            "looks like an age group turned into a date by a spreadsheet, "
            f"and then into its number. {retype}"
        )
    return 'is not an age group. Write it like "0-4" or "85+"'


def _date_parts(plain: str) -> list[int]:
    """The numbers in a date like 5-Sep, Oct-14 or 9/5/2024; none for other text.

    A month's name gives its number, and a year its last two digits.
    """
    without_time = re.sub(r"[ t]0?0:00.*", "", plain)
    months = []
    numbers = []
    for part in re.split(r"[-/., ]+", without_time):
        if part[:3] in _MONTHS:
            months.append(_MONTHS[part[:3]])
        elif re.fullmatch(r"\d\d?|(?:19|20)\d\d", part):
            numbers.append(int(part) % 100)
        else:
            return []
    parts = months + numbers
    is_date = len(parts) == 3 or len(months) == len(numbers) == 1
    return parts if is_date else []


def parse_year(text: str) -> int:
    plain = _plain(text)
    if match := _YEAR.fullmatch(plain):
        return int(match[1] + match[2])
    cause = "is a date, not a year" if _date_parts(plain) else "is not a year"
    remedy = "Write the year alone, with all four digits"
    raise ValueError(f"{quoted(text)} {cause}. {remedy}")


def parse_period(text: str) -> str:
    """A period's label, such as 1995-2000. Up to ten years may be typed as 1990-95."""
    plain = _plain(text)
    if match := _PERIOD.fullmatch(plain):
        start = int(match[1])
        end = int(match[2])
        years = (end - start) % 100
        if len(match[2]) == 2 and years <= 10:
            end = start + years
        if start < end:
            return period_label(start, end)
    if _date_parts(plain):
        cause = "looks like a period turned into a date by a spreadsheet"
    else:
        cause = "is not a period"
    remedy = 'Write its first and last year in full, like "1995-2000"'
    if re.fullmatch(r"[12]\d{3}", plain):
        year = int(plain)
        remedy += f', or "{period_label(year - 1, year)}" for the year that ends then'
    raise ValueError(f"{quoted(text)} {cause}. {remedy}")
