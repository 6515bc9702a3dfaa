"""A vintage's own words have live numbers, and can do nothing else."""

import pytest

import cohortbook
from releases import markdown, prose
from vintages import small_vintage


def test_commentary_closes_its_chapter_with_live_numbers_and_references(tmp_path):
    text = (
        '{{ places["Birch"].name }} **{{ places["Birch"].population | moves }}** to '
        '{{ places["90003"].population[2030] }} (@tbl-asfr).\n\n'
        "- {% if controlled %}Tied{% else %}Free{% endif %}"
    )
    folder = small_vintage(tmp_path, commentary={"fertility": text})
    people = (
        cohortbook.project(folder)
        .population()
        .query("name == 'Birch County' and year == 2030")["population"]
        .sum()
    )
    assert (
        f"Birch County **falls** to {people:,} (Table 1). - Free # 5. Mortality"
        in prose(folder)
    )
    assert cohortbook.check(folder) == []


def test_check_warns_of_typed_figures(tmp_path):
    folder = small_vintage(
        tmp_path,
        commentary={
            "summary": "Up 4.5% to 12,300 by {{ years.last }} (@sec-life-2015)."
        },
    )
    (doubt,) = cohortbook.check(folder)
    assert (doubt.severity, doubt.column) == ("doubt", "commentary.summary")
    assert ": 4.5%, 12,300." in doubt.message


@pytest.mark.parametrize(
    ("chapter", "text", "message"),
    [
        ("fertilty", "Words.", 'Did you mean "fertility"'),
        ("results", "{{ results.populaton }}", 'Did you mean "population"'),
        ("results", '{{ places["Burch"].name }}', 'Did you mean "Birch'),
        ("results", "{{ results.population[1999] }}", "There are 2015, 2020"),
        ("results", "See @tbl-nothing.", "@tbl-nothing refers to nothing"),
        ("results", "{% if %}", "line 1 of this text"),
        ("results", "{{ region.__class__ }}", "unsafe"),
        ("results", "{{ places._view }}", "not the code or name|unsafe"),
        ("results", '{% include "../vintage.yml" %}', "may only print values"),
        ("results", '{{ region.name.format("x") }}', "may only print values"),
        ("results", "{% for n in ages %}x{% endfor %}", "may only print values"),
        ("results", '{{ "x" * 999999999999 }}', "may only print values"),
        ("results", '{{ "x" | center(999999999999) }}', "may only print values"),
        ("results", "{{ lipsum }}", "undefined"),
    ],
)
def test_faulty_or_active_commentary_is_refused_with_its_line(
    tmp_path, chapter, text, message
):
    (problem,) = cohortbook.check(small_vintage(tmp_path, commentary={chapter: text}))
    assert (problem.severity, problem.file) == ("error", "vintage.yml")
    assert problem.row
    with pytest.raises(cohortbook.CohortbookError, match=message):
        raise cohortbook.InputError([problem])


def test_commentary_cannot_hold_markup_that_reads_or_fetches(tmp_path):
    text = (
        "```{=typst}\n#read(x)\n```\n\n![a](http://localhost/a) <a> "
        "{% raw %}{{< env X >}}{% endraw %}\n\n# H"
    )
    section = markdown(small_vintage(tmp_path, commentary={"method": text})).partition(
        "## Commentary"
    )[2]
    section = section.partition("\n")[2].partition("\n# 3")[0]
    assert "read" in section
    assert [mark for mark in "`{#![<" if mark in section.replace(f"\\{mark}", "")] == []
