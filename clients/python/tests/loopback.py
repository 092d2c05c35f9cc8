"""The servers that stand around the service in tests: a webhook's receiver, and a proxy that strips a prefix."""

import queue
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


class Handler(BaseHTTPRequestHandler):
    def body(self):
        return self.rfile.read(int(self.headers.get("Content-Length", 0)))

    def log_message(self, *_):
        pass


@contextmanager
def listening(handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@dataclass
class Receiver:
    url: str = ""
    status: int = 204
    requests: queue.Queue = field(default_factory=queue.Queue)

    def next(self):
        """The body and headers of the next request."""
        return self.requests.get(timeout=60)


@contextmanager
def receiving():
    receiver = Receiver()

    class Receiving(Handler):
        def do_POST(self):
            request = self.body(), self.headers
            self.send_response(receiver.status)
            self.end_headers()
            receiver.requests.put(request)

    with listening(Receiving) as address:
        receiver.url = f"{address}/ended?from=signwalk"
        yield receiver


@contextmanager
def proxying(url, prefix):
    """Serves `url` under `prefix` and nowhere else. Gives its own address, and the requests that it has seen."""
    seen = []

    class Proxying(Handler):
        def forward(self):
            seen.append(f"{self.command} {self.path}")
            body = self.body()
            if not self.path.startswith(f"{prefix}/"):
                return self.send_error(404)
            target = url + self.path.removeprefix(prefix)
            reply = upstream.request(self.command, target, content=body, headers=dict(self.headers))
            self.send_response(reply.status_code)
            self.end_headers()
            self.wfile.write(reply.content)

        do_GET = do_POST = do_DELETE = forward

    with httpx.Client(trust_env=False, timeout=60) as upstream, listening(Proxying) as address:
        yield address, seen
