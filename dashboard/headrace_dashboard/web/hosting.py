"""What the server does around each request: health, limits, headers and logs."""

import logging
import mimetypes
import time
from collections.abc import Sequence

import flask

import headrace
from headrace_dashboard.storage.database import is_local_file
from headrace_dashboard.web.access import HEALTH

log = logging.getLogger("headrace")
LARGEST_REQUEST_BYTES = 140_000_000  # the largest upload, in base64
_SLOW_S = 2.0
# Windows' registry may call these plain text, which a browser then refuses to run.
_FILE_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(levelname)s %(message)s"))
    log.handlers = [handler]
    log.propagate = False
    log.setLevel(logging.INFO)


def warn_of_a_local_database() -> None:
    if is_local_file():
        log.warning(
            "saved designs go to a SQLite file, which many hosts forget; set DATABASE_URL to PostgreSQL"
        )


def host(server: flask.Flask, script_hashes: Sequence[str]) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST_BYTES
    for suffix, kind in _FILE_TYPES.items():
        mimetypes.add_type(kind, suffix)
    policy = "; ".join(
        [
            "default-src 'self'",
            f"script-src 'self' {' '.join(script_hashes)}",
            "style-src 'self' 'unsafe-inline'",
            "img-src 'self' data: blob:",
            "frame-ancestors 'self'",
            "base-uri 'none'",
        ]
    )

    @server.get(HEALTH)
    def health() -> dict[str, str]:
        """It does not ask the database, since the analyses work without one."""
        return {"status": "ok", "version": headrace.__version__}

    @server.get("/_signed-in")
    def signed_in() -> tuple[str, int]:
        """After a failed request, the browser asks here whether the server or its login is gone."""
        return "", 204

    @server.before_request
    def start_clock() -> None:
        flask.g.started = time.perf_counter()

    @server.after_request
    def finish(response: flask.Response) -> flask.Response:
        response.headers.update(
            {
                "Content-Security-Policy": policy,
                "X-Content-Type-Options": "nosniff",
                "Referrer-Policy": "same-origin",
            }
        )
        taken = time.perf_counter() - flask.g.get("started", time.perf_counter())
        if response.status_code >= 400 or taken > _SLOW_S:
            log.warning(
                "%s %r gave %d in %.2f s",
                flask.request.method,
                flask.request.path[:200],
                response.status_code,
                taken,
            )
        return response
