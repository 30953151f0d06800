"""A Prefect server on loopback that lives exactly as long as the process that started it.

It writes its port, and then `ready`, to standard output. It ends when its standard input closes, which happens
even if its parent is killed outright.
"""

import gc
import os
import shutil
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

READY = "ready"
_GRACE_SECONDS = 10


@contextmanager
def importing_quickly() -> Iterator[None]:
    """Prefect's imports make many objects that never die. Do not have the collector search them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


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

        app = create_app(ephemeral=temporary, final=True)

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
