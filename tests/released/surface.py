"""Describes the public API and the command line of the cohortbook that it imports.

Run as a script, it prints the description as JSON.
"""

import inspect
import json
import typing
from enum import EnumType

import typer

import cohortbook
from cohortbook.cli import app


def surface():
    """The public names, their parameters, and each command's options, as plain data."""
    items = {name: getattr(cohortbook, name) for name in cohortbook.__all__}
    for name, item in list(items.items()):
        if inspect.isclass(item):
            items |= _members(name, item)
    commands = typer.main.get_command(app).commands
    described = {
        "names": {name: _kind(item) for name, item in items.items()},
        "parameters": {
            name: _parameters(item)
            for name, item in items.items()
            if inspect.isfunction(item)
        },
        "commands": {name: _options(command) for name, command in commands.items()},
    }
    return json.loads(json.dumps(described, default=str))


def _members(name, owner):
    """A class's constructor and public attributes, by names like `Problem.row`."""
    names = [member for member in dir(owner) if not member.startswith("_")]
    # A Projection comes from `project`; its constructor takes an internal object.
    if owner is not cohortbook.Projection:
        names.append("__init__")
    return {f"{name}.{member}": getattr(owner, member) for member in names}


def _kind(item):
    """What a caller may rely on: that it is callable, and a class's public bases."""
    if inspect.isclass(item):
        public = [*cohortbook.__all__, "Exception"]
        return [base.__name__ for base in item.__mro__ if base.__name__ in public]
    return ["callable"] if callable(item) else []


def _parameters(function):
    described = {}
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required = parameter.default is parameter.empty
        described[parameter.name] = {
            "position": None if parameter.kind is parameter.KEYWORD_ONLY else position,
            "by_name": parameter.kind is not parameter.POSITIONAL_ONLY,
            "required": required,
            "default": None if required else parameter.default,
        }
    return described


def _options(command):
    """By what is typed, such as `--out`. An argument is known by its position."""
    arguments = [item for item in command.params if item.param_type_name == "argument"]
    types = typing.get_type_hints(command.callback)
    described = {}
    for item in command.params:
        spellings = [*item.opts, *item.secondary_opts]
        if item in arguments:
            spellings = [f"argument {arguments.index(item) + 1}"]
        for spelling in spellings:
            described[spelling] = {
                "required": item.required,
                "default": item.default,
                "flag": getattr(item, "is_flag", False),
                "repeats": item.multiple or item.nargs == -1,
                "choices": _choices(types.get(item.name)),
            }
    return described


def _choices(annotation):
    """The values that an option is limited to, if any."""
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    parts = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return list(parts)
    return [choice for part in parts for choice in _choices(part)]


if __name__ == "__main__":
    print(json.dumps(surface()))
