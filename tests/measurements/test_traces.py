"""Loggers' files, all made up."""

import numpy as np
import pytest

from headrace.io.records.trace import read_trace
from headrace.project.measurements import LOGGER_TIME, VALUE_COLUMNS
from support import faults_of

BAR = 1e5 / 9810


def read(text, quantity, **choices):
    return read_trace(text.encode("cp1252"), [LOGGER_TIME, VALUE_COLUMNS[quantity]], **choices)


@pytest.mark.parametrize(
    ("quantity", "text", "rows"),
    [
        ("pressure", "t_s,flow_m3s,inlet_bar\n0,5,40\n1,5,41.5\n", [[0, 40 * BAR], [1, 41.5 * BAR]]),
        ("pressure", "Zeit;Druck [kPa]\n23:59:59,5;981,0\n00:00:00,5;1962,0\n", [[0, 100], [1, 200]]),
        (
            "pressure",
            "Date,Time,P (psi)\n3/4/2024,11:59:50 AM,100\n3/4/2024,12:00:10 PM,0\n",
            [[0, 70.283], [20, 0]],
        ),
        (
            "level",
            "Logger 7\nstamp\tlevel (ft)\n2024-03-04T10:00:00Z\t10\n2024-03-04T10:00:02Z\t20\n",
            [[0, 3.048], [2, 6.096]],
        ),
        ("head", "TIME (min)  HEAD (m)\n0.5  101\n1.0  102\n", [[30, 101], [60, 102]]),
        ("flow", "time (ms),Q (l/s)\n0,500\n10,-9999\n20,250\n", [[0, 0.5], [0.02, 0.25]]),
        ("opening", "time,servo_percent\n1700000000,100\n1700000005,40\n", [[0, 1], [5, 0.4]]),
        (
            "speed",
            "clock,n (rpm)\n10:00:00,500\n10:00:00,510\n10:00:01,520\n",
            [[0, 500], [0.5, 510], [1, 520]],
        ),
    ],
)
def test_times_and_units_as_loggers_write_them(quantity, text, rows):
    assert read(text, quantity).rows == pytest.approx(np.array(rows), abs=1e-3)


def test_a_doubt_is_said_and_a_choice_settles_it():
    text = "time_s,inlet_bar,outlet_bar\n0,40,2\n1,41,3\n"
    assert "the first of 2" in read(text, "pressure").assumed[0]
    assert read(text, "pressure", columns={"pressure_m": "outlet"}).rows[1, 1] == pytest.approx(3 * BAR)


@pytest.mark.parametrize(
    ("quantity", "text"),
    [("pressure", "time (s),pressure\n0,40\n1,41\n"), ("level", "time (s),gauge (bar)\n0,4\n1,5\n")],
)
def test_a_unit_that_would_be_a_guess_is_refused(quantity, text):
    assert "unit" in faults_of(lambda: read(text, quantity))


def test_a_long_record_is_averaged_down_and_says_so():
    found = read("time (s),level (m)\n" + "".join(f"{n / 100},{n % 2}\n" for n in range(20_000)), "level")
    assert (len(found.rows), found.rows[:, 1].mean()) == (5000, 0.5)
    assert "averaged" in found.notes[0]


@pytest.mark.parametrize("content", [b"# a comment alone\n", b"\n\n"])
def test_a_file_with_no_rows_is_refused(content):
    assert faults_of(lambda: read(content.decode(), "level"))
