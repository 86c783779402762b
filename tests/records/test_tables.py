import numpy as np
import pytest

import headrace
from headrace.records.reduce import day_curve, duration_curve
from headrace.records.table import Column, read_table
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
