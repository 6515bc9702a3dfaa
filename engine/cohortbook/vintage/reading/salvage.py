"""Keeping what is sound in settings that have faults, so that the rest of the vintage can still be checked."""

import datetime
import typing
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

Model = TypeVar("Model", bound=BaseModel)


def section_of(annotation: object) -> type[BaseModel] | None:
    """The block of settings that a setting holds, alone or in a list or mapping."""
    kinds = (annotation, *typing.get_args(annotation))
    return next(
        (
            kind
            for kind in kinds
            if isinstance(kind, type) and issubclass(kind, BaseModel)
        ),
        None,
    )


def salvage(model: type[Model], content: object) -> Model:
    """A bad setting takes its default, or else an empty value of its type. Lists keep their places."""
    with suppress(ValidationError):
        return model.model_validate(content)
    given = content if isinstance(content, dict) else {}
    values = {}
    for name, field in model.model_fields.items():
        if name in given or field.is_required():
            values[name] = _setting(field, given.get(name))
    return model.model_construct(**values)


def _setting(field: FieldInfo, content: object) -> Any:
    kind: Any = typing.get_origin(field.annotation) or field.annotation
    if section := section_of(field.annotation):
        if kind is tuple:
            return (
                tuple(salvage(section, item) for item in content)
                if isinstance(content, list)
                else ()
            )
        if kind is dict:
            return (
                {name: salvage(section, item) for name, item in content.items()}
                if isinstance(content, dict)
                else {}
            )
        return salvage(section, content)
    checked: Any = (
        Annotated[(field.annotation, *field.metadata)]
        if field.metadata
        else field.annotation
    )
    try:
        return TypeAdapter(checked).validate_python(content)
    except ValidationError:
        if not field.is_required():
            return field.default
        return datetime.date.min if kind is datetime.date else kind()
