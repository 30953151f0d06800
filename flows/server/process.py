"""A Prefect server on loopback that lives exactly as long as the process that started it.

It writes its port, and then `ready`, to standard output. It ends when its standard input closes, which happens
even if its parent is killed outright.
"""

import asyncio
import gc
import os
import shutil
import socket
import sys
import threading
from collections.abc import Awaitable, Callable, Iterator, MutableMapping
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

READY = "ready"
_GRACE_SECONDS = 10
_BUSY_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 1, 2, 2, 3)

_Message = MutableMapping[str, Any]
_Receive = Callable[[], Awaitable[_Message]]
_Send = Callable[[_Message], Awaitable[None]]
_App = Callable[[_Message, _Receive, _Send], Awaitable[None]]


@contextmanager
def importing_quickly() -> Iterator[None]:
    """Prefect's imports make many objects that never die. Do not have the collector search them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class _RetryWhileBusy:
    """SQLite refuses a request that reads and then writes while another writes, and Prefect answers 503.

    Its Python client tries again. Its UI does not, so a run submitted there would be lost.
    """

    def __init__(self, app: _App) -> None:
        self._app = app

    async def __call__(self, scope: _Message, receive: _Receive, send: _Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = [await receive()]
        while request[-1].get("more_body"):
            request.append(await receive())
        for pause in _BUSY_PAUSES_SECONDS:
            if await self._answer_unless_busy(dict(scope), _replay(request, receive), send):
                return None
            await asyncio.sleep(pause)
        return await self._app(scope, _replay(request, receive), send)

    async def _answer_unless_busy(self, scope: _Message, receive: _Receive, send: _Send) -> bool:
        busy = False

        async def send_unless_busy(message: _Message) -> None:
            nonlocal busy
            busy = busy or message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE
            if not busy:
                await send(message)

        try:
            await self._app(scope, receive, send_unless_busy)
        except Exception:
            # The database's error is raised again after it has been answered.
            if not busy:
                raise
        return not busy


def _replay(request: list[_Message], receive: _Receive) -> _Receive:
    unread = request.copy()

    async def receive_again() -> _Message:
        return unread.pop(0) if unread else await receive()

    return receive_again


def main(port: int, temporary: bool) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        print(os.strerror(error.errno or 0), flush=True)
        return
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    print(port, flush=True)
    to_parent = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    os.environ["PREFECT_SERVER_API_PORT"] = str(port)
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    running: list[Any] = []
    threading.Thread(target=_follow_parent, args=(running, temporary), daemon=True).start()

    with importing_quickly():
        import uvicorn
        from prefect.server.api.server import create_app

        # Nobody will see a temporary server's records, and keeping them would cost more than many of the tasks do.
        app = _RetryWhileBusy(create_app(ephemeral=temporary, webserver_only=temporary, final=True))

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            print(READY if self.started else "", file=to_parent, flush=True)

    running.append(Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)))
    running[0].run([listener])
    os._exit(0)


def _follow_parent(running: list[Any], temporary: bool) -> None:
    while os.read(0, 1):
        pass
    if temporary:
        shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
    elif running:
        running[0].should_exit = True
        threading.Event().wait(_GRACE_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
