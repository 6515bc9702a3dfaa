"""Data flows one way: inputs, projection, exhibits, publish. The maths depends on none of them."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import cohortbook

PACKAGE = Path(cohortbook.__file__).parent
ANYWHERE = {"words", "errors", "bundle", "staging"}
# Each layer may import those before it.
LAYERS = [
    "demography",
    "vintage",
    "sources",
    "components",
    "projection",
    "evaluation",
    "exhibits",
    "publish",
    "audit",
]


def parts_imported(source, package):
    """The modules and subpackages of cohortbook that some code imports, at any depth and in any form."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("cohortbook.")}


def test_every_form_of_import_is_seen():
    source = "import cohortbook.a.x, numpy\nfrom cohortbook import b\nfrom ..c import x\ndef f():\n from . import x"
    assert parts_imported(source, "cohortbook.d") == {"a", "b", "c", "d"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_before_it(layer):
    allowed = {
        *LAYERS[: LAYERS.index(layer) + 1],
        *(ANYWHERE if layer != "demography" else ()),
    }
    found = {
        path.relative_to(PACKAGE).as_posix(): parts_imported(
            path.read_text(encoding="utf-8"),
            ".".join(path.relative_to(PACKAGE.parent).parent.parts),
        )
        for path in (PACKAGE / layer).rglob("*.py")
    }
    assert found
    assert {
        file: parts - allowed for file, parts in found.items() if parts - allowed
    } == {}


@pytest.mark.parametrize("module", sorted(ANYWHERE))
def test_the_shared_modules_import_no_layer(module):
    assert (
        parts_imported(
            (PACKAGE / f"{module}.py").read_text(encoding="utf-8"), "cohortbook"
        )
        <= ANYWHERE
    )
