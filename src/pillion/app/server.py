"""Serves the page on the loopback address until it is told to end, and lets in no other."""

import os
import secrets
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from hmac import compare_digest
from pathlib import Path
from typing import NamedTuple

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pillion.app.routes import Routes
from pillion.app.uploads import Uploads
from pillion.model.errors import InputError

LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    # The address holds the secret, so no other site may learn it.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Admits only paths that begin with the secret. A cookie would also go to other ports."""

    def __init__(self, app: ASGIApp, secret: str, port: int) -> None:
        self._app, self._secret = app, secret.encode()
        endings = [":80", ""] if port == 80 else [f":{port}"]
        self._hosts = {name + ending for name in (LOOPBACK, "localhost") for ending in endings}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        app = PlainTextResponse(refusal, 403) if refusal else self._app
        await app(scope, receive, send_safely)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        # Another name for this address is how a hostile site would get round the same-origin rule.
        if host not in self._hosts:
            return "Pillion answers only on this computer's own address."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "Pillion answers no other site."
        offered = scope["path"].removeprefix("/").partition("/")[0]
        if not compare_digest(offered.encode(errors="replace"), self._secret):
            return "Open the whole address that pillion app printed."
        return ""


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
