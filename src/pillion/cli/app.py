"""`pillion app`: says where the page is, opens it, and serves it until Ctrl-C."""

import signal
import threading
import webbrowser

from pillion.app.server import open_site
from pillion.cli.status import OK, complain


def run_app(port: int, opens_browser: bool) -> int:
    with open_site(port) as site:
        # However it is asked to end, it leaves by way of removing the uploads.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: site.end())
        print(site.address, flush=True)
        complain("the page is at this address, for this computer only; Ctrl-C ends it")
        if opens_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(site.address,), daemon=True).start()
        site.serve()
    return OK
