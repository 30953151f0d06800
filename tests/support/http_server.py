"""A real HTTP server on loopback whose replies a test scripts.

with serve() as server:
    server.script("/cases.csv", Reply(status=503), Reply(b"date,cases\\n", etag='"v1"'))
    fetch(server.url("/cases.csv"))
    assert len(server.requests) == 2
"""

import json
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    etag: str | None = None
    """Sent with the reply; a request that presents it gets 304."""
    cut_after: int | None = None
    """Promise the whole body, but hang up after this many bytes."""
    delay_seconds: float = 0
    seconds_per_byte: float = 0
    declare_length: bool = True


def json_reply(value, **details):
    return Reply(json.dumps(value).encode(), **details)


@dataclass
class Request:
    path: str
    query: dict
    headers: Message
    body: bytes = b""


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.requests = []
        self.closing = threading.Event()
        self._scripts = {}

    def url(self, path=""):
        return f"http://127.0.0.1:{self.server_port}{path}"

    def script(self, path, *replies):
        """Answer `path` with each reply in turn, and then the last for ever. Other paths get 404.

        A reply is a Reply, bytes, or a function from the Request to either.
        """
        self._scripts[path] = list(replies)

    def posted(self, path):
        return [json.loads(request.body) for request in self.requests if request.path == path and request.body]

    def answer(self, request):
        self.requests.append(request)
        replies = self._scripts.get(request.path, [Reply(b"Not found", 404)])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        reply = reply(request) if callable(reply) else reply
        reply = Reply(reply) if isinstance(reply, bytes) else reply
        if reply.etag and request.headers.get("If-None-Match") == reply.etag:
            return Reply(status=304, etag=reply.etag)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.answer(Request(parts.path, dict(parse_qsl(parts.query)), self.headers, body))
        self.server.closing.wait(reply.delay_seconds)
        with suppress(ConnectionError):
            self._send(reply)

    do_POST = do_GET

    def _send(self, reply):
        self.send_response(reply.status)
        headers = {"Content-Length": len(reply.body)} if reply.declare_length else {}
        for name, value in (headers | ({"ETag": reply.etag} if reply.etag else {}) | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        body = reply.body[: reply.cut_after]
        if not reply.seconds_per_byte:
            self.wfile.write(body)
            return
        for byte in body:
            self.wfile.write(bytes([byte]))
            self.server.closing.wait(reply.seconds_per_byte)

    def log_message(self, *_):
        pass


@contextmanager
def serve():
    with Server() as server:
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()


@contextmanager
def refusing_address():
    """A loopback address that refuses connections: its port is held, but nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
