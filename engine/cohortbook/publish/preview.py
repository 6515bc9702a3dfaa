"""Serving the monograph's page on this machine alone, and making it again whenever one of its sources is saved."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import watchfiles

from cohortbook import bundle
from cohortbook.errors import CohortbookError, RenderError
from cohortbook.exhibits.charts.svg import escape
from cohortbook.publish.monograph import Monograph
from cohortbook.publish.render import builtin

HOST = "127.0.0.1"
_PATIENCE = 20  # seconds before a waiting page is told to ask again
_BLANK = '<!DOCTYPE html><html lang="en-US"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
_BLANK += "<title>Preview</title></head><body></body></html>"
_ALERT = (
    '<div role="alert" style="position: fixed; inset: 0 0 auto; z-index: 9; max-height: 60vh; overflow: auto; '
    'padding: 1rem; border-bottom: 4px solid #a00; background: #fff4f2; white-space: pre-wrap">'
    "<b>This page is out of date. Correct the following, and save.</b>\n{}</div>"
)
_REFRESH = """<script>(async () => {{
  const pause = () => new Promise((resume) => setTimeout(resume, 1000, "{0}"));
  while ((await fetch("/edition/{0}").then((reply) => reply.text(), pause)) === "{0}");
  location.reload();
}})();</script>"""


class Editions:
    """The latest page. After a failure it is the last good one, under the message."""

    def __init__(self) -> None:
        self._changed, self._good = threading.Condition(), _BLANK
        self.number, self.page = 0, b""

    def publish(self, html: str | None, error: str = "") -> None:
        self._good = html or self._good
        alert = (
            _ALERT.format("\n".join(map(escape, error.splitlines()))) if error else ""
        )
        before, end, after = self._good.rpartition("</body>")
        with self._changed:
            self.page = "".join(
                [before, alert, _REFRESH.format(self.number + 1), end, after]
            ).encode()
            self.number += 1
            self._changed.notify_all()

    def wait_past(self, number: int) -> int:
        with self._changed:
            self._changed.wait_for(lambda: self.number != number, _PATIENCE)
            return self.number


@contextmanager
def served(editions: Editions, port: int) -> Iterator[str]:
    """The page's address, for as long as it is served. No file is ever served."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            number = self.path.removeprefix("/edition/")
            # A web site could otherwise read the page, by pointing a name of its own at this machine.
            if self.headers.get("Host", "").partition(":")[0] not in (
                HOST,
                "localhost",
            ):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif self.path in ("/", "/index.html"):
                editions.wait_past(0)
                self._send(editions.page, "text/html")
            elif number.isdecimal() and len(number) < 10:
                self._send(str(editions.wait_past(int(number))).encode(), "text/plain")
            else:
                self.send_error(HTTPStatus.NOT_FOUND)

        def _send(self, content: bytes, kind: str) -> None:
            with suppress(ConnectionError):
                self.send_response(HTTPStatus.OK)
                self.send_header("Content-Type", f"{kind}; charset=utf-8")
                self.send_header("Content-Length", str(len(content)))
                self.send_header("Cache-Control", "no-store")
                self.end_headers()
                self.wfile.write(content)

        def log_message(self, format: str, *args: object) -> None:
            """Requests are not worth a line."""

    try:
        server = ThreadingHTTPServer((HOST, port), Handler)
    except OSError as error:
        raise RenderError(
            f"port {port} cannot be used ({error.strerror}). Choose another with --port."
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}/"
        finally:
            server.shutdown()


def preview(
    vintage: Path, office: Path | None, port: int, say: Callable[[str], None]
) -> None:
    """Run until interrupted. The page is composed in this process, which has the engine loaded already."""
    editions = Editions()
    with served(editions, port) as address:
        say(f"Serving {address} until Ctrl+C")
        for _ in _saves(vintage.resolve(), office and office.resolve()):
            try:
                editions.publish(
                    builtin.to_html(
                        Monograph(vintage, office).markdown(["html"])
                    ).decode()
                )
                say("The page is up to date.")
            except (
                Exception
            ) as error:  # whatever a half-saved file causes, the next save may cure
                message = (
                    str(error)
                    if isinstance(error, CohortbookError)
                    else f"{type(error).__name__}: {error}"
                )
                editions.publish(None, message)
                say(message)


def _saves(vintage: Path, office: Path | None) -> Iterator[None]:
    """Once when the watch has begun, so that no save is missed, and then after each."""
    sources, default = (
        [vintage, bundle.REPORT, *([office / "report"] if office else [])],
        watchfiles.DefaultFilter(),
    )

    def matters(change: watchfiles.Change, name: str) -> bool:
        path = Path(name)
        ours = any(path.is_relative_to(folder) for folder in sources) or (
            path.parent == office and path.is_file()
        )
        return ours and default(change, path.name)

    folders = [vintage, bundle.REPORT, *([office] if office else [])]
    batches = watchfiles.watch(
        *folders, watch_filter=matters, step=30, rust_timeout=200, yield_on_timeout=True
    )
    for n, changes in enumerate(batches):
        if changes or not n:
            yield
