"""Saving, finding and reading revisions."""

import datetime
import hashlib
import logging
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from itertools import islice
from typing import NamedTuple

import sqlalchemy as sa

from headrace.errors import refuse
from headrace.project.file import dumps, from_toml
from headrace.project.model import Project
from headrace_dashboard.storage.database import Database, configured_url, take_turns
from headrace_dashboard.storage.tables import designs, revisions

log = logging.getLogger("headrace")
PAGE_SIZE = 25
_BATCH = 50
_RESTORE_LOCK = 4_831_008
_LONGEST = {"name": 200, "author": 200, "note": 5000}
_ID_BYTES = 12
_MOST_SEARCH_WORDS = 20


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


class Entry(NamedTuple):
    """A revision as it is exported and imported."""

    revision: Revision
    project_file: str
    archived: bool  # whether its design is


class Size(NamedTuple):
    revisions: int
    characters: int  # in their project files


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
        if len(text) > _LONGEST[key]:
            raise refuse("", f"The {key} must not be longer than {_LONGEST[key]} characters.")
        if not text and key != "note":
            raise refuse("", f"The {key} must not be empty.")
    return Revision(
        id=secrets.token_hex(_ID_BYTES),
        design=secrets.token_hex(_ID_BYTES),
        number=1,
        parent=None,
        page=page,
        saved_at=datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds"),
        **texts,
    )


def repeatable(revision: Revision, token: str, *contents: str) -> Revision:
    """The revision with an id that the same request would get again, so that a repeat of it stores nothing."""
    if not token:
        return revision
    parts = (token, revision.name, revision.author, revision.note, *contents)
    return replace(revision, id=hashlib.sha256(repr(parts).encode()).hexdigest()[: 2 * _ID_BYTES])


def _find(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> Revision | None:
    row = connection.execute(sa.select(*_COLUMNS).where(*conditions)).first()
    return Revision(*row) if row else None


def _append(connection: sa.Connection, entries: list[Entry]) -> int:
    """Append those that are new to their designs, in a few statements for all of them."""
    ids = [revision.id for revision, _, _ in entries]
    known = set(connection.scalars(sa.select(revisions.c.id).where(revisions.c.id.in_(ids))))
    wanted = designs.c.id.in_({revision.design for revision, _, _ in entries})
    # This locks the designs' rows, so that two saves take turns.
    found = connection.execute(sa.select(designs.c.id, designs.c.revisions).where(wanted).with_for_update())
    counts = {row.id: row.revisions for row in found}
    old_designs = set(counts)
    rows = []
    newest = {}
    for revision, project_file, archived in entries:
        if revision.id not in known:
            known.add(revision.id)
            number = counts.get(revision.design, 0) + 1
            counts[revision.design] = number
            rows.append(asdict(revision) | {"number": number, "project_file": project_file})
            newest[revision.design] = {  # what a design's row says of its newest revision
                "newest": revision.id,
                "saved_at": revision.saved_at,
                "words": f"{revision.name}\n{revision.author}\n{revision.note}".casefold(),
                "revisions": number,
                "archived": archived,
            }
    if fresh := [row | {"id": design} for design, row in newest.items() if design not in old_designs]:
        connection.execute(designs.insert(), fresh)
    for design in old_designs & newest.keys():
        connection.execute(designs.update().where(designs.c.id == design).values(newest[design]))
    if rows:
        connection.execute(revisions.insert(), rows)
    return len(rows)


class Store:
    def __init__(self, url: str) -> None:
        self.database = Database(url)

    def save(
        self, project: Project, revision: Revision, over: str | None = None
    ) -> tuple[Revision, Revision | None]:
        """Store a project, as the next revision after `over` if that is given.

        Also gives the rival: a revision that someone else has saved since. Both are kept.
        A revision whose id is here already is not stored twice.
        """
        with self.database.transaction() as connection:
            if stored := _find(connection, revisions.c.id == revision.id):
                return stored, None
            if over and (parent := _find(connection, revisions.c.id == _storable(over))):
                revision = replace(revision, design=parent.design, parent=parent.id)
            _append(connection, [Entry(revision, dumps(project), archived=False)])
            saved = _find(connection, revisions.c.id == revision.id)
            assert saved is not None
            before = _find(
                connection, revisions.c.design == saved.design, revisions.c.number == saved.number - 1
            )
        log.info(
            "saved revision %s (%d of design %s) by %r", saved.id, saved.number, saved.design, saved.author
        )
        return saved, before if before and before.id != over else None

    def read(self, revision_id: str) -> tuple[Revision, Project]:
        query = sa.select(*_COLUMNS, revisions.c.project_file).where(revisions.c.id == _storable(revision_id))
        with self.database.transaction() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise refuse("", "No saved revision has that link.")
        return Revision(*row[:-1]), from_toml(row[-1])

    def listing(self, search: str = "", archived: bool = False, before: str = "") -> list[Revision]:
        """A page of designs by their newest revision, newest first, from before a time of saving."""
        words = _storable(search).casefold().split()[:_MOST_SEARCH_WORDS]
        wanted = [designs.c.words.contains(word, autoescape=True) for word in words]
        if before:
            wanted.append(designs.c.saved_at < before)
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
        query = sa.select(*_COLUMNS).where(revisions.c.design == _storable(design))
        if before:
            query = query.where(revisions.c.number < before)
        return self._revisions(query.order_by(revisions.c.number.desc()).limit(PAGE_SIZE))

    def _revisions(self, query: sa.Executable) -> list[Revision]:
        with self.database.transaction() as connection:
            return [Revision(*row) for row in connection.execute(query)]

    def set_archived(self, design: str, archived: bool) -> None:
        with self.database.transaction() as connection:
            connection.execute(designs.update().where(designs.c.id == design).values(archived=archived))

    def size(self) -> Size:
        query = sa.select(sa.func.count(), sa.func.sum(sa.func.length(revisions.c.project_file)))
        with self.database.transaction() as connection:
            count, characters = connection.execute(query).one()
        return Size(count, characters or 0)

    def everything(self) -> Iterator[Entry]:
        """Each design's revisions in order. They are read a few at a time, and hold up no save."""
        order = (revisions.c.design, revisions.c.number)
        query = sa.select(*_COLUMNS, revisions.c.project_file, designs.c.archived).join_from(
            revisions, designs
        )
        after = ("", 0)
        while True:
            page = query.where(sa.tuple_(*order) > after).order_by(*order).limit(_BATCH)
            with self.database.transaction() as connection:
                entries = [
                    Entry(Revision(*columns), project_file, archived)
                    for *columns, project_file, archived in connection.execute(page)
                ]
            if not entries:
                return
            yield from entries
            last = entries[-1].revision
            after = (last.design, last.number)

    def restore_all(self, entries: Iterable[Entry]) -> int:
        """Add the revisions that are not here yet, all or none. Gives their count."""
        added = 0
        left = iter(entries)
        with self.database.transaction() as connection:
            take_turns(connection, _RESTORE_LOCK)
            while batch := list(islice(left, _BATCH)):
                added += _append(connection, batch)
        return added


@cache
def store() -> Store:
    """This process's store."""
    return Store(configured_url())
