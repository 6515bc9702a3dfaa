"""The labels of sexes, age groups and periods, as tables and output files spell them."""

SEXES = ("male", "female")
STEP = 5  # years in a projection period, and in an age group


def age_labels(open_age: int) -> tuple[str, ...]:
    """0-4, 5-9 and so on, up to the open group."""
    return (*(f"{age}-{age + STEP - 1}" for age in range(0, open_age, STEP)), f"{open_age}+")


def youngest(age: str) -> int:
    """The first year of age in a group."""
    return int(age.rstrip("+").partition("-")[0])


def period_label(start: int, end: int) -> str:
    return f"{start}-{end}"


def period_years(period: str) -> tuple[int, int]:
    start, _, end = period.partition("-")
    return int(start), int(end)
