"""`cohortbook preview` as a program sees it. test_browser.py has a reader's view."""

from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from cohortbook import RenderError
from cohortbook.publish.office import start_project
from cohortbook.publish.preview import Editions, served
from previews import previewing
from vintages import small_vintage


def get(address, path="/", **headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


def test_it_listens_on_loopback_alone_starts_on_a_bad_chapter_and_follows_the_mending(
    tmp_path,
):
    start_project(tmp_path / "office")
    chapter = tmp_path / "office" / "report" / "chapters" / "summary.md"
    text = chapter.read_text(encoding="utf-8")
    chapter.write_text(text + "{{ no_such_value }}", encoding="utf-8")
    with previewing(small_vintage(tmp_path / "westmark"), cwd=tmp_path / "office") as (
        process,
        address,
    ):
        sockets = psutil.Process(process.pid).net_connections()
        assert [
            each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN
        ] == ["127.0.0.1"]
        assert "no_such_value" in get(address)[1]
        chapter.write_text(text + "Mended at last.", encoding="utf-8")
        assert any("up to date" in line for line in process.stdout)
        assert "Mended at last." in get(address)[1]


def test_only_the_page_is_served_and_only_under_this_machines_name():
    editions = Editions()
    editions.publish(None, "<b>bad</b> cell")
    with served(editions, 0) as address:
        assert "&lt;b&gt;bad&lt;/b&gt; cell" in get(address)[1]
        assert get(address, "/vintage.yml")[0] == 404
        assert get(address, Host="example.org")[0] == 403
        with (
            pytest.raises(RenderError, match="Choose another with --port"),
            served(editions, urlsplit(address).port),
        ):
            pass
