"""Serving the dashboard from the command line."""

import logging

from waitress.server import create_server

from headrace.errors import refuse
from headrace.project.model import Project
from headrace_dashboard.web.access import Access, is_local
from headrace_dashboard.web.app import create_app, warm_up
from headrace_dashboard.web.hosting import start_logging


def serve_locally(first: Project | None, host: str, port: int) -> None:
    """One process with a few threads, the same on every system."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    start_logging()
    app = create_app(Access.from_environment(hosted=not is_local(host)), first)
    try:
        server = create_server(app.server, host=host, port=port, threads=8)
    except (OSError, ValueError) as error:
        raise refuse(
            "", f"cannot listen on {host}:{port} ({error}); choose another --host or --port"
        ) from None
    print("Preparing the solvers; the first start compiles them, which takes about a minute.", flush=True)
    warm_up()
    print(
        f"Headrace is at http://{host}:{getattr(server, 'effective_port', port)}/  (Ctrl+C stops it)",
        flush=True,
    )
    server.run()
