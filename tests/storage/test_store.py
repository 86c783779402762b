import contextlib
import io
import os
import select
import socket
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import headrace
from headrace_dashboard.storage import archive, database
from headrace_dashboard.storage.archive import export_all, import_all
from headrace_dashboard.storage.designs import PAGE_SIZE, Store, new_revision, repeatable
from headrace_dashboard.storage.tables import metadata
from savers import Saver, release
from support import faults_of

PLANT = headrace.example()


@pytest.fixture
def store(url):
    return Store(url)


def test_the_migrations_make_todays_schema(store):
    with store.database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_revision_comes_back_whole_and_never_changes(store):
    first, _ = store.save(PLANT, new_revision("発電所 '; DROP TABLE designs", "<b>", "=1+1", "/tank"))
    second, rival = store.save(PLANT.changed(name="other"), new_revision("renamed", "b"), first.id)
    assert store.read(first.id) == (first, PLANT)
    assert (second.number, rival, store.listing()) == (2, None, [second])
    assert store.history(first.design) == [second, first]
    assert "No saved revision" in faults_of(lambda: store.read("nope\0"))[""]


def test_simultaneous_saves_over_one_revision_are_all_kept_and_all_but_the_first_are_told(store):
    base, _ = store.save(PLANT, new_revision("design", "a"))
    with ThreadPoolExecutor(4) as pool:
        saves = sorted(
            pool.map(lambda n: store.save(PLANT, new_revision("design", f"author {n}"), base.id), range(8)),
            key=lambda save: save[0].number,
        )
    assert [saved.number for saved, _ in saves] == list(range(2, 10))
    assert [rival for _, rival in saves] == [None, *(saved for saved, _ in saves[:-1])]


def test_search_paging_and_the_archive(store):
    saved = [
        store.save(PLANT, new_revision(f"Ärger {n}" + "%" * (n == 3), "a"))[0] for n in range(PAGE_SIZE + 2)
    ]
    first_page = store.listing("äRGER")
    assert first_page + store.listing(before=first_page[-1].saved_at) == saved[::-1]
    assert store.listing("%") == [saved[3]]
    store.set_archived(saved[3].design, True)
    assert (store.listing("%"), store.listing(archived=True)) == ([], [saved[3]])


def test_an_export_moves_everything_once_and_keeps_its_links(store, tmp_path):
    source = Store(f"sqlite:///{tmp_path / 'source.sqlite3'}")
    first, _ = source.save(PLANT, new_revision("../a/b", "a", "note"))
    source.save(headrace.example("francis"), new_revision("second", "b"), first.id)
    source.set_archived(first.design, True)
    content = export_all(source)
    assert not any(".." in name for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
    assert [import_all(store, content, "c"), import_all(store, content, "c")] == [2, 0]
    assert list(store.everything()) == list(source.everything())


def test_an_import_with_a_bad_file_adds_nothing(store):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        zipped.writestr("good.toml", headrace.dumps(PLANT))
        zipped.writestr("bad.toml", "format = 9")
    assert "bad.toml" in faults_of(lambda: import_all(store, content.getvalue(), "a"))[""]
    assert store.listing() == []


def test_workers_that_start_together_migrate_once(url):
    workers = [Saver(url, 1) for _ in range(4)]
    release(workers)
    assert [each.wait() for each in workers] == [0] * 4
    assert len(Store(url).listing()) == 4


def test_a_worker_killed_while_saving_loses_no_confirmed_revision(url):
    workers = [Saver(url, 5000) for _ in range(2)]
    release(workers)
    confirmed = []
    for count, each in enumerate(workers):
        confirmed += [each.line.recv() for _ in range(10 + 7 * count)]
        each.process.kill()
        confirmed += each.confirmations()
        assert each.wait() != 0
    store = Store(url)
    assert all(store.read(revision)[1] == PLANT for revision in confirmed)
    assert sum(newest.number for newest in store.listing()) == len(list(store.everything()))


def test_a_database_that_goes_down_is_said_so_and_is_used_again_when_it_returns(postgres):
    store = Store(postgres.new_database())
    saved, _ = store.save(PLANT, new_revision("design", "a"))
    postgres.stop()
    try:
        assert "cannot be reached" in faults_of(lambda: store.save(PLANT, new_revision("design", "a")))[""]
    finally:
        postgres.start()
    assert store.listing() == [saved]


def test_the_same_request_stores_one_revision(store):
    saved = [store.save(PLANT, repeatable(new_revision("design", "a"), "token"))[0] for _ in range(2)]
    assert store.listing() == saved[:1] == saved[1:]
    content = headrace.dumps(PLANT).encode()
    assert [import_all(store, content, "a", token) for token in ("one", "one", "two")] == [1, 0, 1]


def test_a_backup_has_no_limit_and_an_export_says_when_to_use_one(store, url, tmp_path, monkeypatch):
    source = Store(f"sqlite:///{tmp_path / 'source.sqlite3'}")
    long = new_revision("long", "a").design
    made = (new_revision(f"design {number}", "a") for number in range(130))
    source.restore_all(
        (replace(each, design=long) if number % 2 else each, headrace.dumps(PLANT), False)
        for number, each in enumerate(made)
    )
    monkeypatch.setattr(archive, "LARGEST_UNPACKED_BYTES", 10_000)
    assert "headrace backup" in faults_of(lambda: export_all(source))[""]

    def command(name, database):
        program = [Path(sys.executable).with_name("headrace"), name, tmp_path / "backup.zip"]
        return subprocess.check_output(program, env=os.environ | {"DATABASE_URL": database}, text=True)

    assert "130 revisions" in command("backup", source.database.url)
    assert [command("restore", url).split()[1] for _ in range(2)] == ["130", "0"]
    assert list(store.everything()) == list(source.everything())
    assert store.history(long)[0].number == 65


@contextlib.contextmanager
def relay(port):
    """Passes connections on to a port of loopback. Those that it has been told to mute stay open, and say nothing."""
    listener, peers, muted, done = socket.create_server(("127.0.0.1", 0)), {}, set(), threading.Event()

    def serve():
        while not done.is_set():
            for line in select.select([listener, *peers.keys() - muted], [], [], 0.02)[0]:
                if line is listener:
                    near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                    peers.update({near: far, far: near})
                elif line not in muted:
                    data = line.recv(65536)
                    peers[line].sendall(data) if data else muted.update((line, peers[line]))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield listener.getsockname()[1], lambda: muted.update(peers)
    finally:
        done.set()
        thread.join()
        for line in (listener, *peers):
            line.close()


def test_a_silent_connection_is_cut_off_and_replaced(postgres, monkeypatch):
    with relay(postgres.port) as (port, mute):
        store = Store(postgres.new_database().replace(f":{postgres.port}", f":{port}"))
        saved, _ = store.save(PLANT, new_revision("design", "a"))
        mute()
        assert store.listing() == [saved]

        def ask_in_silence():
            with store.database.transaction() as connection:
                mute()
                connection.exec_driver_sql("SELECT 1")

        monkeypatch.setattr(database, "SILENCE_S", 0.5)
        assert "cannot be reached" in faults_of(ask_in_silence)[""]
