"""Saving, finding and reading revisions."""

import datetime
import logging
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cache

import sqlalchemy as sa

from headrace.errors import refuse
from headrace.project.file import dumps, loads
from headrace.project.model import Project
from headrace_dashboard.storage.database import Database, configured_url
from headrace_dashboard.storage.tables import designs, revisions

log = logging.getLogger("headrace")
PAGE_SIZE = 25
_LONGEST = {"name": 200, "author": 200, "note": 5000}


@dataclass(frozen=True)
class Revision:
    id: str
    design: str
    number: int
    parent: str | None
    name: str
    author: str
    note: str
    page: str
    saved_at: str

    @property
    def link(self) -> str:
        return f"{self.page}?revision={self.id}"


_COLUMNS = [revisions.c[field.name] for field in fields(Revision)]


def _storable(text: str) -> str:
    return text.replace("\0", "")  # PostgreSQL holds no zero byte


def new_revision(name: str, author: str, note: str = "", page: str = "/") -> Revision:
    """The first revision of a new design, not yet stored."""
    texts = {
        "name": _storable(name).strip(),
        "author": _storable(author).strip(),
        "note": _storable(note).strip(),
    }
    for key, text in texts.items():
        if len(text) > _LONGEST[key] or (not text and key != "note"):
            raise refuse(
                "", f"The {key} must not be {f'longer than {_LONGEST[key]} characters' if text else 'empty'}."
            )
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds")
    return Revision(secrets.token_hex(12), secrets.token_hex(12), 1, None, page=page, saved_at=now, **texts)


def _append(connection: sa.Connection, revision: Revision, project_file: str) -> tuple[Revision, str | None]:
    """Store a revision as its design's newest. Gives it with its number, and the id of the one before."""
    own = designs.c.id == revision.design
    # This update locks the design's row, so that two saves take turns.
    counted = designs.update().where(own).values(revisions=designs.c.revisions + 1)
    number, before = connection.execute(counted.returning(designs.c.revisions, designs.c.newest)).first() or (
        1,
        None,
    )
    words = f"{revision.name}\n{revision.author}\n{revision.note}".casefold()
    newest = {"newest": revision.id, "saved_at": revision.saved_at, "words": words, "archived": False}
    write = (
        designs.update().where(own) if before else designs.insert().values(id=revision.design, revisions=1)
    )
    connection.execute(write.values(**newest))
    revision = replace(revision, number=number)
    connection.execute(revisions.insert().values(**asdict(revision), project_file=project_file))
    return revision, before


def _find(connection: sa.Connection, revision_id: str) -> Revision | None:
    row = connection.execute(sa.select(*_COLUMNS).where(revisions.c.id == _storable(revision_id))).first()
    return Revision(*row) if row else None


class Store:
    def __init__(self, url: str) -> None:
        self.database = Database(url)

    def save(
        self, project: Project, revision: Revision, over: str | None = None
    ) -> tuple[Revision, Revision | None]:
        """Store a project, as the next revision after `over` if that is given.

        Also gives the rival: a revision that someone else has saved since. Both are kept.
        """
        with self.database.transaction() as connection:
            if parent := _find(connection, over) if over else None:
                revision = replace(revision, design=parent.design, parent=parent.id)
            saved, before = _append(connection, revision, dumps(project))
            rival = _find(connection, before) if before and before != over else None
        log.info(
            "saved revision %s (%d of design %s) by %r", saved.id, saved.number, saved.design, saved.author
        )
        return saved, rival

    def read(self, revision_id: str) -> tuple[Revision, Project]:
        query = sa.select(*_COLUMNS, revisions.c.project_file).where(revisions.c.id == _storable(revision_id))
        with self.database.transaction() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise refuse("", "No saved revision has that link.")
        return Revision(*row[:-1]), loads(row[-1])

    def listing(self, search: str = "", archived: bool = False, before: str = "") -> list[Revision]:
        """A page of designs by their newest revision, newest first, from before a time of saving."""
        wanted = [
            designs.c.words.contains(word, autoescape=True)
            for word in _storable(search).casefold().split()[:20]
        ]
        wanted += [designs.c.saved_at < before] if before else []
        page = (
            sa.select(designs.c.newest)
            .where(designs.c.archived == archived, *wanted)
            .order_by(designs.c.saved_at.desc())
        )
        return self._revisions(
            sa.select(*_COLUMNS)
            .where(revisions.c.id.in_(page.limit(PAGE_SIZE)))
            .order_by(revisions.c.saved_at.desc())
        )

    def history(self, design: str, before: int | None = None) -> list[Revision]:
        """A page of one design's revisions, newest first, from before a number."""
        query = sa.select(*_COLUMNS).where(
            revisions.c.design == _storable(design), *([revisions.c.number < before] if before else [])
        )
        return self._revisions(query.order_by(revisions.c.number.desc()).limit(PAGE_SIZE))

    def _revisions(self, query: sa.Executable) -> list[Revision]:
        with self.database.transaction() as connection:
            return [Revision(*row) for row in connection.execute(query)]

    def set_archived(self, design: str, archived: bool) -> None:
        with self.database.transaction() as connection:
            connection.execute(designs.update().where(designs.c.id == design).values(archived=archived))

    def everything(self) -> Iterator[tuple[Revision, str, bool]]:
        """Each revision with its project file, and whether its design is archived."""
        query = sa.select(*_COLUMNS, revisions.c.project_file, designs.c.archived).join_from(
            revisions, designs
        )
        with self.database.transaction() as connection:
            for row in connection.execute(query.order_by(revisions.c.design, revisions.c.number)):
                yield Revision(*row[:-2]), row[-2], row[-1]

    def restore_all(self, entries: Iterable[tuple[Revision, str, bool]]) -> int:
        """Add the revisions that are not here yet, all or none. Gives their count."""
        added = 0
        with self.database.transaction() as connection:
            for revision, project_file, archived in entries:
                if _find(connection, revision.id) is None:
                    _append(connection, revision, project_file)
                    connection.execute(
                        designs.update().where(designs.c.id == revision.design).values(archived=archived)
                    )
                    added += 1
        return added


@cache
def store() -> Store:
    """This process's store."""
    return Store(configured_url())
