"""The methods. Each is a set of defaults, which differ from the schema's only where they are listed here."""

from collections.abc import Mapping

PRESETS: Mapping[str, Mapping[str, object]] = {
    "ohio": {},
    "scripps": {
        "open_age": 95,
        "order": "births_last",
        "hold_group_quarters_apart": False,
        "fertility": {"trend": "constant", "male_share": "own"},
        "mortality": {"survival": "life_table", "trend": "national"},
        "migration": {"path": "sum", "apply": "plausible"},
    },
    "lancaster": {
        "step": 1,
        "hold_group_quarters_apart": False,
        "fertility": {"trend": "national"},
        "mortality": {"survival": "national", "trend": "national", "lead": "fit"},
        "migration": {
            "path": "sum",
            "apply": "rates",
            "college_ages": "18-24",
            "stop_age": 85,
            "international": 1,
        },
        "households": {"total": "size", "other_nonfamily_change": 0.006},
    },
    "recommended": {
        "order": "births_midway",
        "fertility": {"trend": "constant"},
        "mortality": {"survival": "life_table"},
        "migration": {
            "path": "damped",
            "floor": False,
            "pattern": "blended",
            "apply": "rates",
        },
    },
}


def with_preset(content: Mapping[str, object]) -> dict[str, object]:
    """The settings of a vintage, with its method's defaults for those that it leaves out."""
    settings = dict(content)
    for name, default in PRESETS.get(str(content.get("method")).strip(), {}).items():
        given = settings.setdefault(name, default)
        if isinstance(default, dict) and isinstance(given, dict | None):
            settings[name] = default | (given or {})
    return settings
