"""Small made-up files in the layouts that agencies use."""

import contextlib
import datetime as dt
import io
import zipfile

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import headrace
from headrace.io.records import decoding
from support import faults_of

DAYS = [dt.date(2003, 12, 20) + dt.timedelta(n) for n in range(80)]
FLOWS = [round(900.5 + 13.25 * (n * 7 % 31), 2) for n in range(80)]
CFS = 0.3048**3


def read(text, encoding="utf-8", **options):
    return headrace.read_record(text.encode(encoding), **options)


def rows(line, head="Date,Flow (m3/s)"):
    return "\n".join([head, *(line(day, flow) for day, flow in zip(DAYS, FLOWS, strict=True))]) + "\n"


def assert_whole(record, factor=1.0):
    assert record.values == pytest.approx(factor * np.array(FLOWS))
    assert list(record.times.astype("datetime64[D]").astype(dt.date)) == DAYS


def european(flow, pattern=".2f"):
    return format(flow, pattern).translate(str.maketrans(".,", ",."))


PLAIN = rows(lambda d, q: f"{d},{q}")
LAYOUTS = {
    "plain": PLAIN,
    "capitals and CRLF": PLAIN.upper().replace("\n", "\r\n"),
    "title, empty rows and footer": "Gauge 12, made up\nPrinted 2024-05-06\n\n"
    + PLAIN.replace("\n", "\n\n")
    + ",\nMean,1100\n",
    "newest first": "\n".join([PLAIN.splitlines()[0], *PLAIN.splitlines()[:0:-1]]),
    "quoted": rows(lambda d, q: f'"{d}","{q:,.2f}"'),
    "semicolons": rows(
        lambda d, q: f"{d:%d.%m.%Y};{european(q, ',.2f')};geprüft", "Datum;Abfluss [m³/s];Status"
    ),
    "spaced thousands": rows(
        lambda d, q: f"{d:%d/%m/%Y};{european(q, ',.2f').replace('.', ' ')}", "Date;Débit (m³/s)"
    ),
    "spaces and decimal commas": rows(lambda d, q: f"{d}   {european(q)}", "Date   Flow (m3/s)"),
    "American dates": rows(lambda d, q: f"{d.month}/{d.day}/{d:%y} 12:00 AM\t{q}", "Date\tQ cumecs"),
    "month names": rows(lambda d, q: f'"{d:%b %d, %Y}",{q}'),
    "month names and spaces": rows(lambda d, q: f"{d:%d %B %Y} {q}", "Date Flow"),
    "ISO with a zone": rows(lambda d, q: f"{d}T00:00:00+01:00|{q}", "time|value"),
    "compact": rows(lambda d, q: f"{d:%Y%m%d}/1200 {q:.6f}", "#STATION 1.2.3\n#MADE UP"),
    "compact with commas": rows(lambda d, q: f"{d:%Y%m%d},{q}", ""),
    "parts of a date": rows(
        lambda d, q: f"7,{d.year},{d.month},{d.day},{q}", "Station,Year,Month,Day,Discharge"
    ),
    "parts without headings": rows(lambda d, q: f"{d.year} {d.month} {d.day} {q}", ""),
    "parts after a station's number": rows(lambda d, q: f"1013500 {d.year} {d.month} {d.day} {q} A", ""),
    "parts, day first": rows(lambda d, q: f"{d.day};{d.month};{d.year};{q}", "Dag;Maand;Jaar;Afvoer"),
    "headings of two words": rows(
        lambda d, q: f"{d}  1.5  {q}  7.5", "Date  Water level (m)  Mean flow (m3/s)  Temp (C)"
    ),
    "one heading over date and time": rows(lambda d, q: f"{d} 00:00 1.5 {q}", "Datetime Stage(m) Flow(m3/s)"),
    "thousands among spaces": rows(lambda d, q: f"{d}  {q:,.2f}".replace(",", " "), "Date  Flow(m3/s)"),
    "a count beside the flow": rows(lambda d, q: f"{d},96,{q}", "Date,Count,Discharge 15-min (m3/s)"),
    "keys and values above": rows(
        lambda d, q: f"{d},{q}", "plant,2 x 25 MW\ndataType,units,m3/s\ndata,last,2004-03-08"
    ),
    "Japanese": rows(lambda d, q: f"{d.year}年{d.month}月{d.day}日,{q}", "日付,流量(㎥/s)"),
    "day numbers": rows(lambda d, q: f"{(d - dt.date(1899, 12, 30)).days},{q}"),
    "stage beside flow": rows(
        lambda d, q: f"{d},1.5{d.day},{q + 9},{q}e,A", "Date,Stage (m),Max flow,Mean flow,Flag"
    ),
    "a row of units": rows(lambda d, q: f"{d},{q}", "Date,Flow\n,m3/s"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(layout):
    assert_whole(read(LAYOUTS[layout]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_every_encoding_gives_the_same_series(encoding):
    record = read(LAYOUTS["semicolons"], encoding)
    assert_whole(record)
    assert (record.column, record.assumed) == ("Abfluss [m3/s]", ())


@pytest.mark.parametrize(
    ("head", "kind", "factor"),
    [
        ("Date,Flow (l/s)", "flow", 1e-3),
        ("Date,flow_cfs", "flow", CFS),
        ("Discharge in cubic feet per second\nDate,Value", "flow", CFS),
        ("Date,Flow\n-,ft³/s", "flow", CFS),
        ("Date,Flow [ML/day]", "flow", 1 / 86.4),
        ("Date,FlowCFS", "flow", CFS),
        ("Date,Q (l·s⁻¹)", "flow", 1e-3),
        ("Date,Demand MW", "load", 1e3),
        ("Date,実績(万kW)", "load", 1e4),
    ],
)
def test_units_come_from_the_heading_or_the_preamble(head, kind, factor):
    record = read(rows(lambda d, q: f"{d},{q}", head), "cp932" if "万" in head else "utf-8")
    assert record.kind == kind
    assert_whole(record, factor)


def test_an_rdb_file_with_gaps_and_words():
    head = "# 00060 Discharge, cubic feet per second\n"
    head += "agency_cd\tsite_no\tdatetime\t9_00060_00003\t9_00060_00003_cd\n5s\t15s\t20d\t14n\t10s"
    text = rows(lambda d, q: f"XX\t0123\t{d}\t{ {5: 'Ice', 6: '', 7: -9999}.get(d.day, q) }\tA", head)
    record, valid = read(text), [q for d, q in zip(DAYS, FLOWS, strict=True) if d.day not in (5, 6, 7)]
    assert (record.count, record.missing, record.gaps) == (71, 9, 3)
    assert record.mean == pytest.approx(CFS * np.mean(valid))
    assert "Ice" in record.notes[0]


def test_a_row_a_month_with_flags():
    head = "日流量\n," + ",,".join(f"{day}日" for day in range(1, 32)) + ",,平均\n2004年\n"
    months = [
        f"{m}月,"
        + ",".join(f"{m + day / 100:.2f},{'$' if day == 3 else ' '}" for day in range(1, 32))
        + ",99"
        for m in (1, 2)
    ]
    record = read(head + "\n".join(months), "cp932")
    assert (record.count, record.start, record.end, record.max) == (58, "2004-01-01", "2004-02-29", 2.29)


@pytest.mark.parametrize(
    ("text", "count", "end"),
    [
        ("\n".join(f"2003 {m} " + " ".join(["1.5"] * n) for m, n in ((1, 31), (2, 28))), 59, "2003-02-28"),
        (
            "Year 1999\nDay,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
            + "\n".join(f"{d}" + ",1.5" * 12 for d in range(1, 32))
            + "\nMean"
            + ",9" * 12,
            365,
            "1999-12-31",
        ),
        (
            "Date,"
            + ",".join(f"H{n}" for n in range(24))
            + "".join(f"\n2020-01-0{d}" + ",1.5" * 24 for d in (1, 2)),
            48,
            "2020-01-02 23:00:00",
        ),
    ],
)
def test_other_wide_layouts(text, count, end):
    record = read(text)
    assert (record.count, record.end, record.mean) == (count, end, 1.5)


@pytest.mark.parametrize(
    ("day", "hours", "words"),
    [("2021-03-28", [0, 1, *range(3, 24)], "skips"), ("2021-10-31", [0, 1, 2, *range(2, 24)], "doubles")],
)
def test_summer_time_makes_no_gap_and_loses_no_value(day, hours, words):
    record = read("Date,Time,Load (kW)\n" + "".join(f"{day},{hour}:00,50\n" for hour in hours))
    assert (record.count, record.gaps, record.step_s) == (len(hours), 0, 3600)
    assert words in record.notes[0]


@pytest.mark.parametrize(
    ("text", "option", "answer", "mean"),
    [
        ("Date,Flow\n01/02/2024,1\n02/02/2024,2\n03/02/2024,3", "date_order", "dmy", 2),
        ("Date;Flow\n2024-01-01;1,200\n2024-01-02;1,400", "decimal", ",", 1.3),
        ("Date;Flow\n2024-01-01;980\n2024-01-02;1.020", "decimal", ",", 1000),
        ("Date,Flow (1000 cfs)\n2024-01-01,1\n2024-01-02,1", "unit", "kcfs", 1000 * CFS),
        ("Date,Flow (gal/min)\n2024-01-01,1\n2024-01-02,1", "unit", "l/s", 1e-3),
        ("Unit: 1000 kW\nDate,Load\n2024-01-01,1\n2024-01-02,1", "unit", "MW", 1000),
        ("Date,Flow (MGD)\n2024-01-01,1\n2024-01-02,1", "unit", "cfs", CFS),
        ("Einheit: cm\nDatum,Wert\n2024-01-01,1\n2024-01-02,1", "unit", "l/s", 1e-3),
        ("In cfs or m3/s\nDate,Flow\n2024-01-01,1\n2024-01-02,1", "unit", "cfs", CFS),
        ("Date,Water level\n2024-01-01,1\n2024-01-02,2", "column", "2", 1.5),
    ],
)
def test_an_ambiguous_file_asks_and_takes_the_answer(text, option, answer, mean):
    assert list(faults_of(lambda: read(text))) == [option]
    assert read(text, **{option: answer}).mean == pytest.approx(mean)


def test_what_is_assumed_is_said():
    assumed = " ".join(read("2024-01-01,1.5,7\n2024-01-02,2.5,9\n").assumed)
    assert "column 2" in assumed
    assert "m3/s was assumed" in assumed


def test_two_stations_in_one_file_are_refused():
    assert "mix stations" in faults_of(lambda: read(PLAIN + rows(lambda d, q: f"{d},{q + 1}", "")))[""]


def test_a_blank_among_spaces_does_not_shift_the_next_cell_into_its_place():
    for gap in ("", " " * 7):
        record = read(
            rows(
                lambda d, q, gap=gap: f"{d}  {f'{q:7.2f}' if d.day != 5 else gap}  1.50", "Date  Flow  Stage"
            )
        )
        assert (record.count, record.missing, record.min) == (77, 3, 900.5)


def test_a_declared_code_a_flagged_zero_and_a_unit_in_the_footer():
    text = "Missing value: 888.8\nDate,Flow,Flag\n2024-01-01,888.8,\n2024-01-02,0,M\n2024-01-03,900,\nAll values in l/s"
    assert (read(text).count, read(text).mean) == (1, 0.9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date,Value,Unit\n2024-01-01,5,m3/s\n2024-01-02,5000,l/s", "different units"),
        ("Date,Flow\n2024-01-01,970\n2024-01-02,1,716", "more cells"),
    ],
)
def test_rows_that_disagree_with_their_headings_are_refused(text, words):
    assert words in str(faults_of(lambda: read(text)))


def workbook(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yy"}) as book:
        book.add_worksheet("About").write(0, 0, "Made up")
        fill(book.add_worksheet("Flows"))
    return content.getvalue()


def test_a_workbook():
    def fill(sheet):
        sheet.write_column(2, 1, ["Date", *DAYS])
        sheet.write_column(2, 2, ["Flow (l/s)", *FLOWS])

    assert_whole(headrace.read_record(workbook(fill)), 1e-3)


def test_limits_are_kept_before_any_work(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(decoding.LARGEST_FILE_BYTES + 1)
    assert "100 MB" in faults_of(lambda: headrace.read_record(tmp_path / "big.csv"))[""]
    assert "rows" in faults_of(lambda: read("1\n" * (decoding.MOST_ROWS + 1)))[""]
    far = workbook(lambda sheet: [sheet.write(0, 0, 1), sheet.write(1_000_000, 16_000, 1)])
    assert "cells" in faults_of(lambda: headrace.read_record(far))[""]
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(301):
            part.write(bytes(10**6))
    assert "unpacks" in faults_of(lambda: headrace.read_record(packed.getvalue()))[""]


@settings(max_examples=300)
@given(
    st.sampled_from(list(LAYOUTS.values())),
    st.lists(
        st.tuples(
            st.integers(0, 300),
            st.integers(0, 9),
            st.binary(max_size=4) | st.sampled_from([b",", b"\n", b'"', b"99999999999", b"-"]),
        ),
        max_size=6,
    ),
)
def test_a_damaged_file_is_read_or_refused(text, damage):
    content = bytearray(text.encode()[:400])
    for at, length, insert in damage:
        content[at : at + length] = insert
    with contextlib.suppress(headrace.InputError):
        record = headrace.read_record(bytes(content))
        assert 0 <= record.min <= record.max < np.inf
