"""Serves the page on the loopback address until it is told to end."""

import os
import secrets
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import uvicorn

from pillion.app.guard import LOOPBACK, Guard
from pillion.app.routes import Routes
from pillion.app.uploads import Uploads
from pillion.model.errors import InputError


class Site(NamedTuple):
    address: str
    server: uvicorn.Server
    listener: socket.socket

    def serve(self) -> None:
        self.server.run([self.listener])

    def end(self) -> None:
        self.server.should_exit = True


@contextmanager
def open_site(port: int) -> Iterator[Site]:
    """It listens at once, on any free port if `port` is 0. The uploads go when it is left."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        cause = (
            os.strerror(error.errno or 0) if isinstance(error, OSError) else "there is none such"
        )
        raise InputError(f"--port {port}: {cause}; leave it out for any free port") from None
    folder = tempfile.TemporaryDirectory(prefix="pillion-", ignore_cleanup_errors=True)
    with listener, folder:
        port, secret = listener.getsockname()[1], secrets.token_hex(16)
        config = uvicorn.Config(
            Guard(Routes(Uploads(Path(folder.name))).app(f"/{secret}"), secret, port),
            log_config=None, log_level="error", access_log=False, lifespan="off", ws="none",
            proxy_headers=False, server_header=False, timeout_graceful_shutdown=1,
        )  # fmt: skip
        yield Site(f"http://{LOOPBACK}:{port}/{secret}/", uvicorn.Server(config), listener)
