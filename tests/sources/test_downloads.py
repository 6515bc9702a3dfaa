"""Every request here goes to a loopback port that the test holds."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from typer.testing import CliRunner

import cohortbook
from built import settings
from cohortbook.cli import app
from cohortbook.sources.download_plan import plan
from cohortbook.sources.downloads import download
from cohortbook.sources.states import UNITED_STATES, find_state
from every_source import LATEST_FILES, estimates
from sources import samples

DELAWARE = find_state("DE")
ANSWERS = {
    "co-est00int-agesex-5yr.csv": samples.intercensal_ages(),
    "co-est2010-alldata.csv": samples.components(2000, 2010),
    "co-est00int-tot.csv": samples.components(2000, 2009),
    "comp8090.zip": samples.the_1980s(),
    "2000 group(P012)": samples.api_table(2000),
    "2010 group(P12)": samples.api_table(2010),
    "2010 group(PCO1)": samples.api_quarters(2010),
}

LATEST_ANSWERS = {
    "co-est2020-alldata.csv": LATEST_FILES["co-est2020.csv"],
    "CC-EST2020-AGESEX-10.csv": LATEST_FILES["cc-est2020-agesex.csv"],
    "co-est2024-alldata.csv": estimates(2020, 2024),
    "co-est2025-alldata.csv": LATEST_FILES["co-est2025.csv"],
    "cc-est2024-agesex-10.csv": LATEST_FILES["cc-est2024-agesex.csv"],
}


class Census(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        folders = url.path.split("/")
        name = folders[-1]
        if url.query:
            name = f"{folders[2]} {parse_qs(url.query)['get'][0]}"
        self.server.asked.append(self.path)
        faults = self.server.faults.get(name)
        fault = faults.pop(0) if faults else None
        if name not in self.server.answers:
            fault = fault or 404
        body = self.server.answers.get(name, "").encode("latin-1")
        if fault == "page":
            body = b"<html>Missing Key</html>"
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Point downloads at a held port that is not listening. `server` overrides it."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv(
            "COHORTBOOK_CENSUS_URL", f"http://127.0.0.1:{closed.getsockname()[1]}"
        )
        monkeypatch.setenv("COHORTBOOK_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("CENSUS_API_KEY", raising=False)
        monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
        set_year(monkeypatch, 2026)
        yield tmp_path / "cache"


def set_year(monkeypatch, year):
    monkeypatch.setattr("cohortbook.sources.download_plan._this_year", lambda: year)


@pytest.fixture
def server(cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Census) as server:
        server.asked = []
        server.faults = {}
        server.answers = ANSWERS | LATEST_ANSWERS
        monkeypatch.setenv(
            "COHORTBOOK_CENSUS_URL", f"http://127.0.0.1:{server.server_port}"
        )
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def planned(base_year, state=DELAWARE, said=None, **options):
    return plan(state, base_year, ([] if said is None else said).append, **options)


def names(*arguments, **options):
    return {item.name for item in planned(*arguments, **options)}


def fetch(said=None, bars=False):
    return download(planned(2010), ([] if said is None else said).append, bars)


def new(folder, options="--base-year 2010"):
    return CliRunner().invoke(
        app, ["new", str(folder), "--state", "DE", *options.split()]
    )


def test_new_downloads_what_it_needs_and_records_the_hashes(server, tmp_path):
    result = new(tmp_path / "de")
    assert result.exit_code == 0, result.output
    assert "Downloading co-est2010-alldata.csv" in result.output
    population = cohortbook.project(tmp_path / "de").population()
    base = population.query("area == '10' and year == 2010")
    assert base["population"].sum() == sum(
        samples.everyone(code, 2010) for code in samples.COUNTIES
    )
    assert hashlib.sha256(ANSWERS["2010 group(P12)"].encode()).hexdigest() in (
        tmp_path / "de/provenance.yml"
    ).read_text("utf-8")


def test_the_cache_is_used_until_a_file_changes(server, cache):
    first = fetch()
    assert len(first) == len(server.asked) == len(ANSWERS)
    assert fetch() == first
    assert len(server.asked) == len(ANSWERS)
    (cache / "co-est2010-alldata.csv").write_text("edited")
    fetch()
    assert len(server.asked) == len(ANSWERS) + 1
    cached = (cache / "co-est2010-alldata.csv").read_text("latin-1")
    assert cached == ANSWERS["co-est2010-alldata.csv"]


def test_errors_and_broken_transfers_are_retried(server, cache):
    server.faults["co-est2010-alldata.csv"] = [503, "cut"]
    fetch()
    cached = (cache / "co-est2010-alldata.csv").read_text("latin-1")
    assert cached == ANSWERS["co-est2010-alldata.csv"]


def test_a_lasting_failure_names_the_file_and_keeps_the_rest(server, cache):
    server.faults["co-est2010-alldata.csv"] = [404] * 3
    with pytest.raises(
        cohortbook.CohortbookError,
        match=r"co-est2010-alldata.csv \(HTTP 404\): http://127",
    ):
        fetch()
    assert not (cache / "co-est2010-alldata.csv").exists()
    assert (cache / "comp8090.zip").exists()


def test_without_the_api_the_vintage_is_built_from_the_other_files(
    server, cache, tmp_path
):
    server.faults |= {name: ["page"] for name in ANSWERS if "group" in name}
    result = new(tmp_path / "de")
    assert result.exit_code == 0, result.output
    assert "CENSUS_API_KEY" in result.output
    assert not list(cache.glob("*.json"))


def test_the_key_goes_only_to_the_api_and_is_never_shown(server, monkeypatch):
    monkeypatch.setenv("CENSUS_API_KEY", "made-up-key")
    server.faults["2010 group(PCO1)"] = [403] * 3
    said = []
    fetch(said)
    assert all(
        ("made-up-key" in path) == path.startswith("/data/") for path in server.asked
    )
    assert "HTTP 403" in said[-1]
    assert "made-up-key" not in " ".join(said)


def test_progress_is_drawn(server, capsys):
    fetch(bars=True)
    assert "100%" in capsys.readouterr().err


def test_offline_every_file_is_named_with_its_address(tmp_path):
    result = new(tmp_path / "de")
    assert result.exit_code == 1
    for item in planned(2010):
        assert f"{item.name} (no connection): {item.url}" in result.output
    assert "--from" in result.output
    assert not (tmp_path / "de").exists()


def test_the_plan_follows_the_base_year_and_the_place(server):
    assert not any("2020" in name for name in names(2010))
    assert {"cc-est2024-agesex-10.csv", "CC-EST2020-AGESEX-10.csv"} <= names(2023)
    server.answers["cc-est2024-agesex-all.csv"] = "SUMLEV"
    assert not any("state:" in item.path for item in planned(2020, UNITED_STATES))
    with pytest.raises(cohortbook.CohortbookError, match="--from"):
        planned(1990)


def test_with_no_base_year_the_newest_ages_and_totals_are_found(server, tmp_path):
    result = new(tmp_path / "de", "")
    assert result.exit_code == 0, result.output
    assert "Going on without cc-est2024-syasex-10.csv" in result.output
    built = settings(tmp_path / "de")
    assert (built["base_year"], built["estimation"]["estimates_through"]) == (
        2024,
        2025,
    )
    totals = "/datasets/2020-2025/counties/totals/co-est2025-alldata.csv"
    assert any(path.endswith(totals) for path in server.asked)


def test_later_estimates_of_a_closed_series_are_downloaded(server, tmp_path):
    result = new(tmp_path / "de", "--base-year 2010 --estimates-through 2013")
    assert result.exit_code == 0, result.output
    assert settings(tmp_path / "de")["estimation"]["estimates_through"] == 2013


@pytest.mark.parametrize(
    ("this_year", "ages", "totals"),
    [
        (2029, [2027], [2028]),
        (2031, [2030], [2030]),
        (2034, [2030, 2032], [2030, 2033]),
    ],
)
def test_vintages_yet_to_come_are_found(server, monkeypatch, this_year, ages, totals):
    """After a census there are two series, each in its newest vintage."""
    set_year(monkeypatch, this_year)
    newest = {f"cc-est{year}-agesex-10.csv" for year in ages}
    newest |= {f"co-est{year}-alldata.csv" for year in totals}
    server.answers |= dict.fromkeys(newest, "SUMLEV")
    closed = {"co-est2010-alldata.csv", "co-est2020-alldata.csv"}
    assert {name for name in names(None) if "-est20" in name} == newest | closed


def test_a_web_page_is_not_a_vintage(server):
    server.faults["co-est2026-alldata.csv"] = ["page"]
    assert "co-est2025-alldata.csv" in names(None)


def test_a_newer_vintage_comes_before_the_cache(server):
    later = server.answers.pop("co-est2025-alldata.csv")
    download(planned(None), [].append, False)
    server.answers["co-est2025-alldata.csv"] = later
    assert "co-est2025-alldata.csv" in names(None)


def test_when_the_server_fails_the_cache_gives_the_vintage_and_it_is_said(server):
    first = planned(None)
    download(first, [].append, False)
    server.faults["cc-est2026-agesex-10.csv"] = [503]
    said = []
    assert planned(None, said=said) == first
    assert len(said) == 1
    assert "sought in the cache" in said[0]


def test_offline_with_no_base_year_the_files_are_named(tmp_path):
    result = new(tmp_path / "de", "")
    assert result.exit_code == 1
    assert "no recent county estimates by age in the cache" in result.output
    assert "--from" in result.output


def test_a_base_year_past_the_newest_ages_names_them(server):
    with pytest.raises(cohortbook.CohortbookError, match="server are for 2024"):
        planned(2025)
