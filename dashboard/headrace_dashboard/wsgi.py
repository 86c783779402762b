"""The entry point for gunicorn. It counts as hosted, so it needs a password or a proxy."""

from headrace.errors import InputError
from headrace_dashboard.web import warming
from headrace_dashboard.web.access import Access
from headrace_dashboard.web.app import create_app
from headrace_dashboard.web.hosting import start_logging, warn_of_a_local_database

start_logging()
try:
    server = create_app(Access.from_environment(hosted=True)).server
except InputError as error:
    raise SystemExit(str(error)) from None
warn_of_a_local_database()
warming.start(before_forking=True)
