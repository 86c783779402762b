import json

import numpy as np
import pytest
from typer.testing import CliRunner

import headrace
from headrace.examples import example_text
from headrace.io.records.reduce import day_curve, duration_curve
from headrace.io.records.table import Column, read_table
from headrace.project.tables import table_notes
from headrace_dashboard.cli.main import app
from headrace_dashboard.report.content import gather
from support import CASES, faults_of

AREAS = [Column("level_m", "Level", "m"), Column("area_m2", "Area", "m²")]
VOLUMES = [AREAS[0], Column("volume_m3", "Volume", "m³")]


@pytest.mark.parametrize(
    ("text", "columns", "rows"),
    [
        ("90\t200\n104,5\t70\n", AREAS, [[90, 200], [104.5, 70]]),
        ("90,200\n104,70\n", AREAS, [[90, 200], [104, 70]]),
        (
            "Survey\nArea (ft²);Elevation (ft)\n100;20\n200;10\n",
            AREAS,
            [[3.048, 18.580608], [6.096, 9.290304]],
        ),
        ("Level (m),Area (ha),Storage (10^6 m3)\n1,5,0\n2,6,1.5\n", VOLUMES, [[1, 0], [2, 1.5e6]]),
        (
            "Q/Qn,eta\n0.5,85\n1,92\n",
            [Column("flow_share", "Flow"), Column("efficiency", "Efficiency")],
            [[0.5, 0.85], [1, 0.92]],
        ),
    ],
)
def test_columns_and_units_are_found(text, columns, rows):
    np.testing.assert_allclose(read_table(text.encode(), columns).rows, rows)


def test_an_area_is_not_taken_for_a_volume():
    assert "column" in faults_of(lambda: read_table(b"Level,Area\n1,5\n2,6\n", VOLUMES))


def test_a_named_table_is_embedded_on_loading_but_never_opened_from_text():
    project = headrace.load(CASES / "francis-trip.toml")
    assert project.machines[0].characteristic[-1] == (1, 180, 0.422308, -995.3846)
    assert headrace.loads(headrace.dumps(project)) == project
    text = (
        (CASES / "francis-trip.toml")
        .read_text()
        .replace("made-up-francis.csv", (CASES / "made-up-francis.csv").as_posix())
    )
    assert "names a file" in faults_of(lambda: headrace.loads(text))["machines.0.characteristic"]


def test_a_missing_table_is_named(tmp_path):
    (tmp_path / "p.toml").write_text((CASES / "francis-trip.toml").read_text())
    assert (
        "made-up-francis.csv"
        in faults_of(lambda: headrace.load(tmp_path / "p.toml"))["machines.0.characteristic"]
    )


def test_the_kept_duration_curve_has_the_records_moments():
    flows = np.random.default_rng(3).lognormal(2, 0.8, 20_000)
    curve = duration_curve(headrace.read_record("\n".join(f"{flow:.6f}" for flow in flows).encode()))
    assert curve[:, 1].mean() == pytest.approx(flows.mean())
    assert np.mean(np.minimum(curve[:, 1], 15) ** 3) == pytest.approx(
        np.mean(np.minimum(flows, 15) ** 3), rel=1e-4
    )


def test_the_mean_day_and_the_peak_day_of_some_months():
    lines = [f"2020-{month:02}-01 {hour}:00,{month * (hour + 1)}" for month in (1, 6, 12) for hour in (0, 12)]
    record = headrace.read_record("\n".join(["Time,kW", *lines]).encode())
    assert day_curve(record, "mean", (11, 2)).tolist() == [[0, 6.5], [12, 84.5]]
    assert day_curve(record, "peak", (1, 7)).tolist() == [[0, 6], [12, 78]]


FOOT, ACRE = 0.3048, 4046.8564224
ROWS = "360 0\n365 20\n"


@pytest.mark.parametrize(
    ("text", "level", "volume"),
    [
        (
            "# Column: [0] Pool Elevation [1 ft]\n# Column: [1] Storage [1 acre-ft]\n" + ROWS,
            FOOT,
            ACRE * FOOT,
        ),
        ("# Elevation and storage, in feet and acre-feet\n" + ROWS, FOOT, ACRE * FOOT),
        ("# Units: ft, acre-ft\nLevel Volume\n" + ROWS, FOOT, ACRE * FOOT),
        (ROWS + "Levels in feet; volumes in 1000 m3\n", FOOT, 1000),
        ("# By M. Smith, at km 12. Crest at 400 ft, 5 km from town\n" + ROWS, 1, 1),
        ("# Catchment area 120 km2\n# storage af\n" + ROWS, 1, ACRE * FOOT),
        ("# Catchment area 120 km2\n" + ROWS, 1, 1),
        ("# in feet\n" + ROWS, FOOT, 1),
        ("# Level in m, converted from feet\n# Volume in million m3\n" + ROWS, 1, 1e6),
    ],
)
def test_units_are_read_from_the_text_around_a_table(text, level, volume):
    table = read_table(text.encode(), VOLUMES)
    np.testing.assert_allclose(table.rows, [[360 * level, 0], [365 * level, 20 * volume]])
    assert table.assumed


def test_two_lengths_each_get_their_own_unit():
    profile = [Column("distance_m", "Distance", "m"), Column("elevation_m", "Elevation", "m")]
    table = read_table(b"# Distance in km, elevation in feet\n0 100\n2 50\n", profile)
    np.testing.assert_allclose(table.rows, [[0, 100 * FOOT], [2000, 50 * FOOT]])


@pytest.mark.parametrize(
    "head",
    [
        "Level,Acres",
        "Level,Storage area",
        "Level,Discharge",
        "# Column 1: Elevation (ft)\n# Column 2: Surface (acres)",
        "# The pond in feet and acres",
        "# Storage in 1000 acre-ft",
    ],
)
def test_a_column_of_another_quantity_or_scale_is_refused(head):
    assert faults_of(lambda: read_table(f"{head}\n1,5\n2,6\n".encode(), VOLUMES))


def test_columns_are_told_apart_by_their_units():
    table = read_table(b"ft,acres,acre-ft\n10,1,2\n20,3,4\n", AREAS)
    np.testing.assert_allclose(table.rows, [[10 * FOOT, ACRE], [20 * FOOT, 3 * ACRE]])


def pond_project(folder, table):
    (folder / "pond.txt").write_text(table)
    section = '\n[water_load]\nwet_load = [[0, 60], [8, 100]]\npond = "pond.txt"\n'
    (folder / "p.toml").write_text(example_text("enomoto") + section)
    return folder / "p.toml"


def test_a_named_table_keeps_its_assumptions_with_the_project(tmp_path):
    project = headrace.load(pond_project(tmp_path, "# Levels in feet\n" + ROWS))
    assert project.water_load.pond[0] == (109.728, 0)
    (note,) = table_notes(headrace.loads(headrace.dumps(project)))
    assert all(words in note for words in ("pond.txt", "Level, ft", "m3 was assumed"))
    assert note in gather(project, "us").warnings
    assert table_notes(project.changed(water_load=None)) == []


def test_a_named_table_that_states_everything_leaves_no_note(tmp_path):
    assert headrace.load(pond_project(tmp_path, "Level (m),Volume (m3)\n1,0\n2,5\n")).table_notes == {}


def test_commands_print_a_tables_assumptions(tmp_path):
    done = CliRunner().invoke(app, ["conditions", str(pond_project(tmp_path, ROWS)), "--json"])
    assert "peak_flow_m3s" in json.loads(done.stdout)
    assert "m3 was assumed" in done.stderr


def test_the_record_command_names_the_flag_and_takes_it(tmp_path):
    (tmp_path / "r.csv").write_text("Site,Date,Flow\nA,2024-01-01,3\nB,2024-01-01,50\nB,2024-01-02,60\n")
    command = ["record", str(tmp_path / "r.csv"), "--json"]
    assert CliRunner().invoke(app, command).exception.faults[0].key == "--where"
    assert CliRunner().invoke(app, [*command, "--where", "B"]).exception.faults[0].key == "--where"
    flags = ["--where", "Site=B", "--time-column", "Date", "--first-row", "4"]
    assert json.loads(CliRunner().invoke(app, command + flags).stdout)["mean"] == 60
