import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cohortbook import InputError
from cohortbook.sources.readers import recognise
from cohortbook.sources.readers.public_file import PublicFile
from cohortbook.sources.readers.reading import UnusableError
from cohortbook.sources.readers.recognise import collect, read_file
from sources import samples


def titles(found):
    return {source.name: source.reading.title for source in found.sources}


def test_files_with_meaningless_names_are_dated_by_the_others(tmp_path):
    files = {
        "a": samples.api_table(2000),
        "b": samples.api_table(2010),
        "c": samples.wide_ages([2010, 2010, *range(2010, 2020)]),
        "d": samples.long_ages([2020, 2020, 2021, 2022], "AGE"),
        **{
            f"from{year}": samples.components(year, year + 3)
            for year in (2000, 2010, 2020)
        },
    }
    found = titles(collect([samples.write(tmp_path, files)]))
    assert [found[name][:4] for name in "ab"] == ["2000", "2010"]
    assert [found[name][-12:] for name in "cd"] == ["vintage 2019", "vintage 2022"]


def test_each_file_passed_over_has_its_reason(tmp_path, monkeypatch):
    monkeypatch.setattr(recognise, "LARGEST_FILE", 2**20)
    table = samples.factfinder_table(2010)
    files = {
        "a.csv": table,
        "b.csv": table,
        "empty.csv": "",
        "huge.csv": "x" * (2**20 + 1),
        ".hidden": "x",
    }
    found = collect([samples.write(tmp_path, files)])
    assert list(titles(found)) == ["a.csv"]
    assert dict(found.passed_over) == {
        "b.csv": "it is a copy of a.csv",
        "empty.csv": "it is not a kind of file that cohortbook reads",
        "huge.csv": "it is larger than 1 MB. Use each state's own file",
    }


def test_an_archive_is_read_as_its_members(tmp_path):
    with zipfile.ZipFile(tmp_path / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("DECENNIALDHC2020.P12-Data.csv", samples.download_table(2020))
        archive.writestr(
            "DECENNIALDHC2020.P12-Column-Metadata.csv",
            "Column Name,Label\nP12_001N,Total\n",
        )
    found = collect([tmp_path / "table.zip"])
    assert list(titles(found)) == ["DECENNIALDHC2020.P12-Data.csv"]
    assert len(found.passed_over) == 1
    (tmp_path / "table.zip").write_bytes((tmp_path / "table.zip").read_bytes()[:100])
    with pytest.raises(InputError, match="cannot be unpacked"):
        collect([tmp_path])


def test_every_broken_file_is_reported_at_once(tmp_path):
    files = {
        "a.json": samples.api_table(2010)[:-40],
        "b.csv": samples.components(2000, 2010)[:-30],
    }
    with pytest.raises(InputError) as error:
        collect([samples.write(tmp_path, files)])
    assert [problem.file for problem in error.value.problems] == ["a.json", "b.csv"]


SAMPLES = [
    text.encode()
    for text in (
        samples.api_table(2020, "P12_{:03d}N"),
        samples.download_table(2020),
        samples.components(2010, 2012),
        samples.long_ages([2020]),
        samples.wide_ages([2020]),
        samples.the_1980s(),
        samples.intercensal_ages(),
        "year,fips,exmpt_in,exmpt_out\n1995,9001,30,20\n1996,9001,31,22\n",
        "SEX,GROUP,YEAR,ASDR_20,ASDR_21\n1,0,2030,.1,.2\n2,0,2030,.1,.2\n",
        "Males, 2020 Trustees Report\nYear,x,q(x),l(x),d(x),L(x)\n"
        "2000,0,.01,1000,10,991\n2000,1,.1,990,99,940\n",
        "United States\nYear Age ASFR\n2000 20 0.1\n2000 55+ 0\n",
        samples.wonder_deaths(
            [
                ("10001", "5-9", "Suppressed", 5000, "Suppressed"),
                ("10003", "85+", 30, 200, 1),
            ]
        ),
    )
]


@given(
    st.sampled_from(SAMPLES),
    st.floats(0, 1),
    st.integers(0, 4000),
    st.sampled_from([*b',"\n\0x-9\xff ']),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(
    content, where, cut, stray
):
    at = int(where * len(content))
    end = at + cut**2 // 4000
    damaged = content[:at] + bytes([stray]) + content[end:]
    try:
        assert read_file(PublicFile("cc-est2024.csv", damaged), {}).frames
    except (InputError, UnusableError) as error:
        assert str(error)
