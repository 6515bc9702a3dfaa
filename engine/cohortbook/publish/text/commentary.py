"""A vintage's own words. A stranger may have written them, so they can look values up and do nothing else."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from jinja2 import TemplateError, TemplateSyntaxError, nodes
from jinja2.sandbox import ImmutableSandboxedEnvironment

from cohortbook.errors import InputError, Problem, some
from cohortbook.publish.text.numbering import REFERENCE
from cohortbook.publish.text.prose import FILTERS, Unknown, escape, plain
from cohortbook.vintage.vintage import Vintage

# No call, loop, assignment, import or arithmetic: nothing that could run long, fill memory or reach a file.
_ALLOWED = (
    *(
        nodes.Output,
        nodes.TemplateData,
        nodes.Name,
        nodes.Getattr,
        nodes.Getitem,
        nodes.Const,
        nodes.Filter,
    ),
    *(
        nodes.If,
        nodes.CondExpr,
        nodes.Compare,
        nodes.Operand,
        nodes.And,
        nodes.Or,
        nodes.Not,
        nodes.Neg,
    ),
)
_FILTERS = (*FILTERS, "abs")
# These stand in for the marks within a printed value, so that only those which the author typed count.
_HIDDEN = {"*": "\ue000", "@": "\ue001"}


def _environment() -> ImmutableSandboxedEnvironment:
    hide = str.maketrans(_HIDDEN)
    environment = ImmutableSandboxedEnvironment(
        undefined=Unknown, finalize=lambda v: plain(v).translate(hide)
    )
    environment.globals.clear()
    environment.filters.update(FILTERS)
    return environment


def _parsed(text: str) -> nodes.Template:
    tree = _environment().parse(text)
    for node in tree.find_all(nodes.Node):
        starred = isinstance(node, nodes.Filter) and (node.dyn_args or node.dyn_kwargs)
        if (
            not isinstance(node, _ALLOWED)
            or starred
            or (isinstance(node, nodes.Filter) and node.name not in _FILTERS)
        ):
            raise TemplateError(
                f"this text may only print values, with an if and the filters {', '.join(_FILTERS)}"
            )
    return tree


def filled(text: str, facts: Mapping[str, object]) -> str:
    """The text with its values in place. TemplateError says what is wrong with it."""
    try:
        return _environment().from_string(_parsed(text)).render(facts)
    except TemplateSyntaxError as error:
        raise TemplateError(
            f"line {error.lineno} of this text: {error.message}".rstrip(".")
        ) from None
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        raise TemplateError(str(error)) from None
    except RecursionError:
        raise TemplateError("this text is nested too deeply") from None


def shown(text: str) -> str:
    return text.translate(
        str.maketrans({hidden: mark for mark, hidden in _HIDDEN.items()})
    )


def commentaries(vintage: Vintage, facts: Mapping[str, object]) -> dict[str, str]:
    """Each chapter's commentary as Markdown: paragraphs, lists, emphasis and references, with all else escaped."""
    texts, problems = {}, []
    for chapter, text in vintage.settings.commentary.items():
        try:
            blocks = re.split(r"\n\s*\n|\n(?=\s*- )", filled(text, facts).strip())
        except TemplateError as error:
            problems.append(
                vintage.lines.problem(("commentary", chapter), f"{error}. Correct it.")
            )
        else:
            texts[chapter] = "\n\n".join(_markdown(block.strip()) for block in blocks)
    if problems:
        raise InputError(problems)
    return texts


def _markdown(block: str) -> str:
    text = escape(block.removeprefix("- "))
    text = re.sub(
        r"(?<![\w*])((?:\\\*){1,2})(?=\w)(.+?)(?<=\S)\1(?!\w)",
        lambda m: f"{'*' * (len(m[1]) // 2)}{m[2]}{'*' * (len(m[1]) // 2)}",
        text,
    )
    text = re.sub(
        r"(?<!\w)\\(@(?:sec|tbl|fig|eq)(?:\\-\w+)+)",
        lambda match: match[1].replace("\\", ""),
        text,
    )
    for mark, hidden in _HIDDEN.items():
        text = text.replace(hidden, f"\\{mark}")
    return f"- {text}" if block.startswith("- ") else text


def typed_figures(vintage: Vintage) -> Iterator[Problem]:
    """A typed figure goes stale when an input is corrected."""
    for chapter, text in vintage.settings.commentary.items():
        typed = " ".join(
            node.data for node in _parsed(text).find_all(nodes.TemplateData)
        )
        if figures := re.findall(r"\d(?:[\d,.]*\d)?%?", REFERENCE.sub("", typed)):
            message = (
                f"typed figures will not follow a correction of the inputs: {some(dict.fromkeys(figures))}. "
                "Use live values, such as {{ results.population.last }}, for any that come from the projection."
            )
            yield replace(
                vintage.lines.problem(("commentary", chapter), message),
                severity="doubt",
            )
