"""The connection, made on first use, so that the analyses work while the database is down."""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import platformdirs
import sqlalchemy as sa

from headrace.errors import refuse
from headrace.progress import checkpoint
from headrace_dashboard.storage.deadline import SILENCE_S, Deadline

log = logging.getLogger("headrace")
_MIGRATION_LOCK = 4_831_007  # any number that nothing else in the database locks
_PING_S = 2.0
_one_migration = threading.Lock()  # Alembic keeps its context in globals


def configured_url() -> str:
    """DATABASE_URL, or else a file in the user's data folder."""
    return (
        os.environ.get("DATABASE_URL")
        or f"sqlite:///{platformdirs.user_data_path('headrace') / 'designs.sqlite3'}"
    )


def is_local_file() -> bool:
    return configured_url().startswith("sqlite")


def _engine(address: str) -> sa.Engine:
    url = sa.make_url(address)
    if url.get_backend_name() != "sqlite":
        if url.drivername in ("postgres", "postgresql"):
            url = url.set(drivername="postgresql+psycopg")
        settings = {"connect_timeout": 3, "keepalives_idle": 10}
        return sa.create_engine(url, pool_timeout=5, hide_parameters=True, connect_args=settings)
    Path(url.database or ".").parent.mkdir(parents=True, exist_ok=True)
    engine = sa.create_engine(
        url, hide_parameters=True, connect_args={"timeout": 15, "isolation_level": None}
    )
    # Taking the write lock first makes workers queue, where upgrading a read lock would fail.
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN IMMEDIATE"))
    return engine


def _live_connection(engine: sa.Engine) -> sa.Connection:
    """One that has just answered. If a pooled one does not, the pool drops all as old, and a new one is made."""
    connection = engine.connect()
    if engine.dialect.name == "sqlite":
        return connection
    try:
        with Deadline(connection, _PING_S), connection.begin():
            connection.exec_driver_sql("SELECT 1")
    except sa.exc.DBAPIError:
        connection.close()
        return engine.connect()
    return connection


@contextlib.contextmanager
def _transaction(engine: sa.Engine) -> Iterator[sa.Connection]:
    with _live_connection(engine) as connection, Deadline(connection, SILENCE_S), connection.begin():
        yield connection


def take_turns(connection: sa.Connection, lock: int) -> None:
    """Wait for any other transaction with this lock. In SQLite all take turns already."""
    if connection.dialect.name == "postgresql":
        while not connection.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(lock))):
            checkpoint()
            time.sleep(0.05)


def _migrate(engine: sa.Engine) -> None:
    """Bring the schema up to date. Workers that start together take turns, and the later ones find nothing to do."""
    from alembic import command, config, util

    settings = config.Config()
    settings.set_main_option(
        "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
    )
    with _one_migration, _transaction(engine) as connection:
        take_turns(connection, _MIGRATION_LOCK)
        settings.attributes["connection"] = connection
        try:
            command.upgrade(settings, "head")
        except util.CommandError:
            raise refuse("", "The database was made by a newer Headrace. Upgrade to use it.") from None


class Database:
    def __init__(self, url: str) -> None:
        self.url = url
        self.engine: sa.Engine | None = None

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """All or nothing. A fault of the database becomes a message that holds none of its address."""
        try:
            if self.engine is None:
                engine = _engine(self.url)
                _migrate(engine)
                self.engine = engine
            with _transaction(self.engine) as connection:
                yield connection
        except (sa.exc.SQLAlchemyError, OSError, ImportError) as error:
            log.warning("the database failed: %s", getattr(error, "orig", None) or type(error).__name__)
            raise refuse(
                "",
                "The database cannot be reached. Your design is kept in this tab; you can also download it.",
            ) from None
