"""Starts the server on loopback, and leaves nothing running when it ends."""

import logging
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import waitress

from hivfit.app.memory import use_one_heap
from hivfit.app.routes import create_app
from hivfit.app.services import Services
from hivfit.app.uploads import MOST_UPLOAD_BYTES
from hivfit.errors import HivfitError

LOOPBACK, USUAL_PORT = "127.0.0.1", 8765
_THREADS = 8


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise HivfitError(f"--port {port} cannot be used ({error.strerror}). Choose another.") from None


def serve(port: int | None, *, open_browser: bool) -> None:
    """Until Ctrl+C."""
    listener, token = _listening(port), secrets.token_urlsafe(24)
    port = int(listener.getsockname()[1])
    # Questions queue by design, and the server would report each one that does.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    use_one_heap()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="hivfit-", ignore_cleanup_errors=True) as scratch:
        services = Services(Path(scratch))
        server = waitress.create_server(
            create_app(services, port, token),
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=2 * MOST_UPLOAD_BYTES,
        )
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        print(f"hivfit is at {address}\nOnly this computer can open it. Press Ctrl+C to stop.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        try:
            server.run()
        finally:
            services.workflow.cancel()
