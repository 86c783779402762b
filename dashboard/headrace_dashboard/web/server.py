"""Serving the dashboard from the command line."""

import logging
import signal
import threading

from waitress.server import create_server

from headrace.errors import refuse
from headrace.project.model import Project
from headrace_dashboard.web import warming
from headrace_dashboard.web.access import Access, is_local
from headrace_dashboard.web.app import create_app
from headrace_dashboard.web.hosting import start_logging, warn_of_a_local_database


def _stop_when_told() -> None:
    """Dash's own handler, for streams that Headrace does not use, deadlocks if a second signal interrupts it."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def serve_locally(first: Project | None, host: str, port: int) -> None:
    """One process with a few threads, the same on every system."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    start_logging()
    app = create_app(Access.from_environment(hosted=not is_local(host)), first)
    _stop_when_told()  # only now, since making the app installs that handler
    try:
        # The proxy's headers say whether the browser has TLS, and tell its users apart.
        server = create_server(
            app.server, host=host, port=port, threads=8, clear_untrusted_proxy_headers=False
        )
    except (OSError, ValueError) as error:
        raise refuse(
            "", f"cannot listen on {host}:{port} ({error}); choose another --host or --port"
        ) from None
    if not is_local(host):
        warn_of_a_local_database()
    if not warming.start(before_forking=False):
        print("The first start compiles the solvers, which takes a minute or two.", flush=True)
    warming.is_ready()  # which starts to load the solvers, if they are compiled
    print(
        f"Headrace is at http://{host}:{getattr(server, 'effective_port', port)}/  (Ctrl+C stops it)",
        flush=True,
    )
    server.run()
