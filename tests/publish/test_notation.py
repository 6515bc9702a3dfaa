"""Each symbol has one meaning, and a monograph lists those that it prints."""

import re

import pytest

from cohortbook import RenderError, bundle
from cohortbook.publish.text import notation
from releases import prose
from vintages import small_vintage

FOLDER = bundle.REPORT / "chapters"
REGISTRY = notation.read_registry((FOLDER / notation.REGISTRY).read_text("utf-8"))


def uses_in(text):
    """Each symbol's name with its equation's label, whichever passages are chosen."""
    text = re.sub(r"\{%.*?%\}", " ", text).replace("{{ w }}", " w n ")
    formulas = notation.formulas_in(text)
    return {(name, label) for label, tex in formulas for name in notation.names_in(tex)}


def unregistered(uses):
    return {
        (name, label)
        for name, label in uses
        if name not in REGISTRY or label not in ("", *REGISTRY[name].equations)
    }


@pytest.fixture(scope="module")
def uses():
    texts = [path.read_text("utf-8") for path in bundle.REPORT.glob("*/*.md")]
    return set().union(*map(uses_in, texts))


def test_every_symbol_is_registered_for_each_equation_that_uses_it(uses):
    assert (("q",), "eq-greville") in uses
    assert unregistered(uses) == set(), "see report/chapters/notation.yml"


def test_the_registry_has_nothing_that_the_chapters_lack(uses):
    registered = {
        (name, label)
        for name, symbol in REGISTRY.items()
        for label in symbol.equations or [""]
    }
    assert registered - uses == set()


def test_a_new_equation_cannot_reuse_a_letter_unnoticed():
    text = '$$q = 2 \\zeta$$ {#eq-new alt="q is twice zeta."}'
    assert unregistered(uses_in(text)) == {(("q",), "eq-new"), (("\\zeta",), "eq-new")}


@pytest.mark.parametrize(
    ("tex", "names"),
    [
        (r"H^{t+n}_{\mathrm{female},x}", "H t n x"),
        (r"r^{\mathrm{recent}} - r^{*} - r^{(i)}", r"r\mathrm{recent} r* r i"),
        (r"\hat{d} + S'_{s}", r"d\hat S' s"),
        (r"\mathrm{local}^{W_{\mathrm{own}} \, e}", r"\mathrm{local} W\mathrm{own} e"),
        (r"\max\left(0, \frac{\rho_x}{2}\right) \text{for odd } i", r"\rho x i"),
        (r"\sum_{a \geq x} L_{a}", "a x L a"),
    ],
)
def test_labels_are_part_of_a_name_and_indices_are_not(tex, names):
    assert ["".join(name) for name in notation.names_in(tex)] == names.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "- {symbol: q_x, means: Dying}\n- {symbol: q, means: Terms}",
            'q already means "Dying"',
        ),
        ("- {symbol: q}", "must be a list"),
        ("q: [", "must be a list"),
        ("- {symbol: '2', means: Two}", "has no letter"),
    ],
)
def test_a_faulty_registry_is_refused(text, message):
    with pytest.raises(RenderError, match=message):
        notation.read_registry(text)


def test_an_offices_own_use_of_a_letter_is_not_given_our_meaning():
    text = r'Costs \$5 or \$k. $$q = P$$ {#eq-balance alt="q is P."}'
    rows = notation.listed_symbols(REGISTRY, text)
    assert [(row["printed"], row["first"]) for row in rows] == [("$P$", "@eq-balance")]


def test_a_monograph_lists_just_the_symbols_that_it_prints(tmp_path):
    text = prose(small_vintage(tmp_path))
    assert "| $P$ | Population | Equation 1 |" in text
    assert "| $k$ | Plus-minus constant |" in text
    assert "Lead: the years" not in text
    assert "Raking factor" not in text
