import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headrace_dashboard.editing.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[
            ("3,5", 3.5),
            ("1e-3", 0.001),
            ("1,5E3", 1500),
            (" −2.5 ", -2.5),
            (".5", 0.5),
            ("5.", 5),
            ("0,125", 0.125),
        ],
        *[
            ("1,200.5", 1200.5),
            ("1.200,5", 1200.5),
            ("1,200,000", 1.2e6),
            ("1'200", 1200),
            ("１２．５", 12.5),
            ("3 m", 3),
        ],
    ],
)
def test_reads_numbers_as_people_type_them(text, value):
    assert parse_number(text, "m") == value


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "1.2.3", "1 2", "10²", "3 ft", "-", "1_000", "0x10", "5%"]
)
def test_refuses_the_rest(text):
    with pytest.raises(ValueError, match="number"):
        parse_number(text, "m")


def test_asks_about_an_ambiguous_comma():
    with pytest.raises(ValueError, match=r"1200 or 1\.2"):
        parse_number("1,200")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back(value):
    assert parse_number(repr(value)) == value


@settings(max_examples=500)
@given(st.text("0123456789.,' eE+-%−１٣", max_size=12) | st.text())
def test_any_text_gives_a_finite_number_or_a_reason(text):
    with contextlib.suppress(ValueError):
        assert math.isfinite(parse_number(text))
