"""Turning the text of one cell into a value. Each parser raises ValueError with the cause and the remedy."""

import math
import re

from cohortbook.inputs.labels import period_label

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SEXES = {
    **dict.fromkeys(("m", "male", "males", "men"), "male"),
    **dict.fromkeys(("f", "female", "females", "women"), "female"),
}


def _plain(text: str) -> str:
    return " ".join(text.translate(_DASHES).lower().split())


def parse_number(text: str, decimal: str = ".") -> float:
    """A finite number, with or without thousands separators. `decimal` is the file's decimal mark."""
    group = re.escape("," if decimal == "." else ".")
    plain = _plain(text)
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
    mark = re.escape(decimal)
    if re.fullmatch(rf"[-+]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:e[-+]?\d+)?", plain, re.ASCII):
        value = float(re.sub(rf"[{group} '’]", "", plain).replace(decimal, "."))
        if math.isfinite(value):
            return value
    raise ValueError(f'"{text}" is not a number. Type digits only, with "{decimal}" before any decimals')


def parse_sex(text: str) -> str:
    if _plain(text) not in _SEXES:
        raise ValueError(f'"{text}" is not a sex. Use "male" or "female"')
    return _SEXES[_plain(text)]


def parse_age(text: str) -> str:
    """An age group's label, such as 0-4 or 85+."""
    plain = re.sub(r"\s*\b(?:ages?|years?|yrs)\b\s*", " ", _plain(text)).strip()
    if match := re.fullmatch(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})", plain):
        return f"{int(match[1])}-{int(match[2])}"
    if match := re.fullmatch(r"(?:under|<) ?(\d{1,3})", plain):
        return f"0-{int(match[1]) - 1}"
    if match := re.fullmatch(r"(\d{1,3}) ?(?:\+|plus|(?:and|or) (?:over|older))", plain):
        return f"{int(match[1])}+"
    if any(month in plain for month in _MONTHS) and len(parts := re.split(r"[-/ ]", plain)) == 2:
        numbers = [_MONTHS.index(part) + 1 if part in _MONTHS else part for part in parts]
        if all(str(number).isdecimal() for number in numbers):
            meant = "-".join(map(str, sorted(map(int, numbers))))
            raise ValueError(
                f'"{text}" looks like "{meant}" turned into a date by a spreadsheet. Format the column as text'
            )
    raise ValueError(f'"{text}" is not an age group. Write it like "0-4" or "85+"')


def parse_year(text: str) -> int:
    if not re.fullmatch(r"[12]\d{3}(?:[.,]0+)?", _plain(text)):
        raise ValueError(f'"{text}" is not a year. Write all four digits')
    return int(_plain(text)[:4])


def parse_period(text: str) -> str:
    """A period's label, such as 1995-2000."""
    match = re.fullmatch(r"([12]\d{3}) ?(?:-|to) ?([12]\d{3})", _plain(text))
    if not match or int(match[1]) >= int(match[2]):
        raise ValueError(f'"{text}" is not a period. Write its first and last year in full, like "1995-2000"')
    return period_label(int(match[1]), int(match[2]))
