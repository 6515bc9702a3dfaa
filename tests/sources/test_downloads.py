"""Every request here goes to a loopback port that the test holds."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from typer.testing import CliRunner

import cohortbook
from cohortbook.cli import app
from cohortbook.sources.downloads import download, plan
from cohortbook.sources.states import UNITED_STATES, find_state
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
        body = ANSWERS[name].encode("latin-1")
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
        yield tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Census) as server:
        server.asked, server.faults = [], {}
        monkeypatch.setenv(
            "COHORTBOOK_CENSUS_URL", f"http://127.0.0.1:{server.server_port}"
        )
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def fetch(said=None, bars=False):
    return download(plan(DELAWARE, 2010), ([] if said is None else said).append, bars)


def new(folder):
    return CliRunner().invoke(
        app, ["new", str(folder), "--state", "DE", "--base-year", "2010"]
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
    for item in plan(DELAWARE, 2010):
        assert f"{item.name} (no connection): {item.url}" in result.output
    assert "--from" in result.output
    assert not (tmp_path / "de").exists()


def test_the_plan_follows_the_base_year_and_the_place():
    assert not any("2020" in item.name for item in plan(DELAWARE, 2010))
    assert {"cc-est2024-agesex-10.csv", "CC-EST2020-AGESEX-10.csv"} <= {
        item.name for item in plan(DELAWARE, 2023)
    }
    assert not any("state:" in item.path for item in plan(UNITED_STATES, 2020))
    with pytest.raises(cohortbook.CohortbookError, match="--from"):
        plan(DELAWARE, 1990)
