"""Keeping the sound part of faulty settings, so that checking can go on."""

import datetime
import typing
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

Model = TypeVar("Model", bound=BaseModel)


def section_of(annotation: object) -> type[BaseModel] | None:
    """The block of settings that a setting holds, alone or in a list or mapping."""
    for kind in (annotation, *typing.get_args(annotation)):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def salvage(model: type[Model], content: object) -> Model:
    """A block of settings in which each bad one is replaced by a harmless value.

    That is its default, or else an empty value of its type. A bad item of a list is
    mended and not dropped, so that the others keep their places.
    """
    with suppress(ValidationError):
        return model.model_validate(content)
    given = content if isinstance(content, dict) else {}
    values = {}
    for name, field in model.model_fields.items():
        if name in given or field.is_required():
            values[name] = _salvage_setting(field, given.get(name))
    return model.model_construct(**values)


def _salvage_setting(field: FieldInfo, content: object) -> Any:
    kind: Any = typing.get_origin(field.annotation) or field.annotation
    if section := section_of(field.annotation):
        return _salvage_blocks(section, kind, content)
    constrained: Any = field.annotation
    if field.metadata:
        constrained = Annotated[(field.annotation, *field.metadata)]
    try:
        return TypeAdapter(constrained).validate_python(content)
    except ValidationError:
        if not field.is_required():
            return field.default
        return datetime.date.min if kind is datetime.date else kind()


def _salvage_blocks(section: type[BaseModel], kind: object, content: object) -> object:
    """Salvage one block of settings, or a tuple or dict of them, as `kind` says."""
    if kind is tuple:
        items = content if isinstance(content, list) else []
        return tuple(salvage(section, item) for item in items)
    if kind is dict:
        entries = content if isinstance(content, dict) else {}
        return {name: salvage(section, item) for name, item in entries.items()}
    return salvage(section, content)
