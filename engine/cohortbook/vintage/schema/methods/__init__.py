"""The methods. Each is a YAML file of defaults for the settings of vintage.yml."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

METHODS = ("ohio", "scripps", "lancaster", "recommended")
DEFAULT_METHOD = "ohio"


def method_defaults(method: str, format_version: int) -> Mapping[str, Any]:
    """Return the settings in which a method differs from the schema's defaults."""
    if method not in METHODS:
        return {}
    if format_version == 1:
        return dict(_read("format-1")[method])
    return _read(method)


def with_method_defaults(content: Mapping[str, object]) -> dict[str, object]:
    """Return a vintage's settings, with its method's for those that it leaves out."""
    method = str(content.get("method", DEFAULT_METHOD)).strip()
    format_version = 1 if str(content.get("format_version")).strip() == "1" else 2
    settings = dict(content)
    for name, default in method_defaults(method, format_version).items():
        given = settings.setdefault(name, default)
        if isinstance(default, dict) and isinstance(given, dict | None):
            settings[name] = default | (given or {})
    return settings


@cache
def _read(name: str) -> Mapping[str, Any]:
    text = Path(__file__).with_name(f"{name}.yml").read_text(encoding="utf-8")
    return dict(yaml.safe_load(text))
