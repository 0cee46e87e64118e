"""An HTTP server for one file, on this machine, that serves ranges and counts what it is asked."""

import re
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread


@contextmanager
def serving(path, etag='"1"', ranges=True):
    """Yield the file's URL, and a list that gets the size of each answer's body.

    `etag` names the file's version. It may be None, or a function that returns one.
    """
    sizes = []

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            sizes.append(0)
            self.begin(200, Path(path).stat().st_size)

        def do_GET(self):
            wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
            with open(path, "rb") as file:
                if wanted and ranges:
                    first, last = map(int, wanted.groups())
                    file.seek(first)
                    status, body = 206, file.read(last + 1 - first)
                else:
                    status, body = 200, file.read()
            sizes.append(len(body))
            self.begin(status, len(body))
            with suppress(ConnectionError):  # a client may hang up on more than it asked for
                self.wfile.write(body)

        def begin(self, status, length):
            self.send_response_only(status)
            self.send_header("Content-Length", length)
            if etag:
                self.send_header("ETag", etag() if callable(etag) else etag)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{Path(path).name}", sizes
        finally:
            server.shutdown()
