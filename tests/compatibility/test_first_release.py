"""The data files here are as the first release made them. Add to them; never change them."""

import sqlite3
import tomllib
from pathlib import Path

import headrace
from compatibility.surface import surface
from headrace_dashboard.storage.designs import Store, new_revision

HERE = Path(__file__).parent


def test_no_public_name_has_gone_and_none_has_come_unrecorded():
    assert surface() == set((HERE / "surface.txt").read_text(encoding="utf-8").splitlines())


def test_a_file_of_format_1_opens_whole_and_runs():
    project = headrace.load(HERE / "format-1.toml")
    assert tomllib.loads(headrace.dumps(project)) == tomllib.loads(
        (HERE / "format-1.toml").read_text(encoding="utf-8")
    )
    assert {"Overspeed", "Siphon capacity", "Tailrace tank: Freeboard"} <= {
        check.name for check in headrace.check_design(project).checks
    }


def test_a_database_of_the_first_schema_opens_whole_and_takes_a_save(tmp_path):
    with sqlite3.connect(tmp_path / "old.sqlite3") as old:
        old.executescript((HERE / "schema-0001.sql").read_text(encoding="utf-8"))
    store = Store(f"sqlite:///{tmp_path / 'old.sqlite3'}")
    second, first = store.history(store.listing()[0].design)
    assert (first.name, first.author, first.note, first.page, second.name) == (
        "First design",
        "author one",
        "a note",
        "/tank",
        "発電所",
    )
    assert [store.read(each.id)[1].gravity_m_s2 for each in (first, second)] == [9.81456, 9.8]
    assert store.save(store.read(first.id)[1], new_revision("third", "a"), second.id)[0].number == 3
