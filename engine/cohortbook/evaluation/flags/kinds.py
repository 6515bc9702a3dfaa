"""The kinds of flag, and what is said of each."""

from dataclasses import dataclass

from cohortbook.vintage.schema.flag_limits import FlagLimits


@dataclass(frozen=True)
class Kind:
    """One test of a result.

    `finding` is filled from a flag, and `rule` from the settings under `flags`, of
    which `settings` names those that it rests on.
    """

    name: str
    heading: str
    decimals: int
    finding: str
    rule: str
    settings: tuple[str, ...]
    advice: str

    def stated(self, limits: FlagLimits) -> str:
        """Return the rule with its limits, as a phrase."""
        values = dict(limits)
        for share in ("largest_break", "college_fall"):
            values[share] = f"{100 * values[share]:g}%"
        return self.rule.format(**values)


COLLEGE_AGES = "20–24"
_BREAK = "{value} a year in {period}, after {reference} in {reference_period}"
_BREAK_RULE = "a step of more than {largest_break} beyond the projection's trend"
_CHANGE = "{value} in {period}, from {reference} in {reference_period}"
_EXPECTANCY_RULE = "outside {lowest_expectancy:g} to {highest_expectancy:g} years"
_EXPECTANCY_SETTINGS = ("lowest_expectancy", "highest_expectancy")
_EXPECTANCY_ADVICE = (
    "Check the deaths and death rates on record, and `trend` and `scale` under "
    "`mortality`."
)

BIRTHS = Kind(
    "births",
    "Births break from the record",
    0,
    _BREAK,
    _BREAK_RULE,
    ("largest_break",),
    "Check the latest births and the women of childbearing age, and `trend` and "
    "`scale` under `fertility`.",
)
DEATHS = Kind(
    "deaths",
    "Deaths break from the record",
    0,
    _BREAK,
    f"{_BREAK_RULE}, unusual years aside",
    ("largest_break", "unusual_death_years"),
    "Check the latest deaths, whether the death rates rest on unusual years, and "
    "`scale` and `scale_to_deaths` under `mortality`.",
)
SEX_RATIO = Kind(
    "sex_ratio",
    "Males per 100 females drift",
    1,
    _CHANGE,
    "a move of more than {region_sex_ratio_drift:g} in the whole, or "
    "{area_sex_ratio_drift:g} in a part",
    ("region_sex_ratio_drift", "area_sex_ratio_drift"),
    "Look at deaths and net migration by sex. A change in census coverage, or a "
    "prison, can pass for migrants: see `pool_sexes` under `migration`, and "
    "`special_populations` under `group_quarters`.",
)
COLLEGE = Kind(
    "college",
    f"Ages {COLLEGE_AGES} collapse at a college or base",
    0,
    _CHANGE,
    "a fall of more than {college_fall} within ten years",
    ("college_fall", "college_excess"),
    "The students are probably not being replaced. Hold them apart, with the table "
    "`group_quarters` or `students`, or with `special_populations` under "
    "`group_quarters`.",
)
FERTILITY = Kind(
    "fertility",
    "Total fertility is out of range",
    2,
    "{value} in {period}",
    "outside {lowest_fertility:g} to {highest_fertility:g} children per woman",
    ("lowest_fertility", "highest_fertility"),
    "Check the births on record, whether students count among the women, and `trend` "
    "and `scale` under `fertility`.",
)
MALE_EXPECTANCY = Kind(
    "male_expectancy",
    "Male life expectancy is out of range",
    1,
    "{value} in {period}",
    _EXPECTANCY_RULE,
    _EXPECTANCY_SETTINGS,
    _EXPECTANCY_ADVICE,
)
FEMALE_EXPECTANCY = Kind(
    "female_expectancy",
    "Female life expectancy is out of range",
    1,
    "{value} in {period}",
    _EXPECTANCY_RULE,
    _EXPECTANCY_SETTINGS,
    _EXPECTANCY_ADVICE,
)
SIZE = Kind(
    "size",
    "The population multiplies or dwindles",
    0,
    _CHANGE,
    "growth or decline by more than a factor of {size_factor:g}",
    ("size_factor",),
    "Ask whether the past migration can last. If not, add an exception that sets "
    "`lasting_gain`, `lasting_loss` or `overrides` under `migration`.",
)
LATER_ESTIMATE = Kind(
    "later_estimate",
    "A later estimate misses the interval",
    0,
    "{value} in {period}, against a projected {reference}",
    "outside the {interval}% interval",
    ("interval",),
    "A few misses are to be expected. For many, or a wide one, start from the later "
    "estimates: `cohortbook new` does so unless it is given a base year.",
)
