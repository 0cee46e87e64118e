"""An HTTP server for one file, on this machine, that serves ranges and counts what it is asked."""

import re
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread


@contextmanager
def serving(path):
    """Yield the file's URL, and a list that gets the size of each answer's body."""
    sizes = []

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            sizes.append(0)
            self.begin(200, Path(path).stat().st_size)

        def do_GET(self):
            first, last = map(
                int, re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"]).groups()
            )
            with open(path, "rb") as file:
                file.seek(first)
                body = file.read(last + 1 - first)
            sizes.append(len(body))
            self.begin(206, len(body))
            self.wfile.write(body)

        def begin(self, status, length):
            self.send_response_only(status)
            self.send_header("Content-Length", length)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{Path(path).name}", sizes
        finally:
            server.shutdown()
