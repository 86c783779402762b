"""The entry point for gunicorn."""

from headrace_dashboard.web.app import create_app, warm_up

warm_up()
server = create_app().server
