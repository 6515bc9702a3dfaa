import pytest

from cohortbook.exhibits.place_names import the


@pytest.mark.parametrize(
    "name", ["United States", "District of Columbia", "Northern Mariana Islands"]
)
def test_a_descriptive_name_takes_an_article(name):
    assert the(name) == f"the {name}"


@pytest.mark.parametrize(
    "name", ["Ohio", "Rhode Island", "Isle of Wight County", "The Cayman Islands"]
)
def test_a_proper_name_does_not(name):
    assert the(name) == name
