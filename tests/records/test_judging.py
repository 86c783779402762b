"""Files with more than one reading: which is taken, when the reader asks, and how it is answered."""

import calendar
import datetime as dt
import io
import json
import math
import tracemalloc

import numpy as np
import pytest
import xlsxwriter

import headrace
from support import faults_of

DAYS = [dt.date(2019, 1, 1) + dt.timedelta(n) for n in range(40)]
FLOWS = [round(30 + 12 * math.sin(n / 3), 2) for n in range(40)]
HOURS = [dt.datetime(2019, 1, 14) + dt.timedelta(hours=n) for n in range(72)]
LOADS = [round(4000 + 900 * math.sin(n * math.pi / 12) + n) for n in range(72)]


def read(text, **options):
    return headrace.read_record(text.encode(), **options)


def asks(text, **options):
    ((key, reason),) = faults_of(lambda: read(text, **options)).items()
    return key, reason


def daily(line, head="Date,Flow (m3/s)"):
    return "\n".join([head, *(line(day, flow) for day, flow in zip(DAYS, FLOWS, strict=True))]) + "\n"


def hourly(line, head):
    return "\n".join([head, *(line(hour, load) for hour, load in zip(HOURS, LOADS, strict=True))]) + "\n"


def assert_whole(record):
    assert record.values == pytest.approx(FLOWS)
    assert list(record.times.astype("datetime64[D]").astype(dt.date)) == DAYS


def workbook(name, rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet(name)
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return content.getvalue()


PLAIN = daily(lambda d, q: f"{d},{q}")
BARE = PLAIN.partition("\n")[2]
ZEROS = "Gauge zero:\nsince,Height (m)\n1971-01-01,412.35\n1994-01-01,411.90\n"
SAME_RECORD = {
    "dated facts above": ZEROS + PLAIN,
    "dated facts above, and no heading": ZEROS + "Unit:,m3/s\nValues:\n" + BARE,
    "dated facts above a blank line": "1971-01-01,412.35\n1994-01-01,411.90\n\n" + BARE,
    "the period above": "Period,Days\n2019-01-01,1\n2019-02-09,40\n" + PLAIN,
    "dated facts below": PLAIN + ZEROS,
    "extremes below": PLAIN + "Extremes\n2019-01-06,41.9\n2019-01-15,18.0\n",
    "a second table of stages": PLAIN + "Date,Stage (m)\n" + BARE.replace("2019", "2021"),
    "a remark after the first row": PLAIN.replace("\n2019-01-02", "\nGauge cleaned,by hand\n2019-01-02"),
    "a remark before the last row": PLAIN.replace("\n2019-02-09", "\n# gauge cleaned\n2019-02-09"),
    "headings on every page": PLAIN.replace("\n2019-01-05", "\nDate,Flow (m3/s)\n2019-01-05"),
    "a date that never changes": daily(lambda d, q: f"15/03/1972,{d},{q}", "Installed,Date,Flow"),
    "a date that changes by the week": daily(
        lambda d, q: f"{d + dt.timedelta(7 - d.weekday())},{d},{q}", "Approved,Date,Flow"
    ),
    "a fixed date before the parts of one": daily(
        lambda d, q: f"1972-03-15,{d.year},{d.month},{d.day},{q}", "Opened,Year,Month,Day,Flow"
    ),
    "a code that looks like a date": daily(lambda d, q: f"20010101 {d} {q}", ""),
    "from and to in two columns": daily(lambda d, q: f"{d},{d + dt.timedelta(1)},{q}", "From,To,Flow"),
    "from and to in one": daily(lambda d, q: f"{d:%d.%m.%Y} - {d + dt.timedelta(1):%d.%m.%Y},{q}"),
    "codes and coordinates first": daily(
        lambda d, q: f"29997010,5.1,820,{d},{q},50", "Kodi,Gjeresia,Lartesia,Data,Prurja,Shkalla"
    ),
    "a code with no headings": daily(lambda d, q: f"61230000;{d};{q}", ""),
    "line breaks in quotes": daily(
        lambda d, q: f'{d},"cleaned,\n\nand ""reset""\n2 times",{q}' if d.day % 9 == 1 else f"{d},ok,{q}",
        'Date,Remark,"Flow\n(m3/s)"',
    ),
    "ditto marks": daily(lambda d, q: f'{d},{q},"', "Date,Flow,Observer"),
    "a stray quote": daily(lambda d, q: f'{d},{q},{"6" * (d.day % 2)}" of ice', "Date,Flow,Remark"),
    "Italian units": daily(lambda d, q: f"{d};{q}", "Data;Portata [mc/s]"),
    "full-width digits": PLAIN.translate(str.maketrans("0123456789.", "０１２３４５６７８９．")),
    "footnote marks": daily(lambda d, q: f"{d},{q}{'²' * (d.day == 3)}"),
    "a mean between its extremes": daily(lambda d, q: f"{d} {q} {q * q / 15:.2f} {q / 2:.2f}", ""),
    "a rating that changes": daily(lambda d, q: f"{d},{q},{d.month}", "Date,Flow,Station rating"),
    "a stage under a station's name": daily(
        lambda d, q: f"{d},{q},{100 + d.day % 7}", "Date,Flow,Gauge site"
    ),
}


@pytest.mark.parametrize("name", SAME_RECORD)
def test_the_reading_that_is_most_like_a_record_is_taken(name):
    assert_whole(read(SAME_RECORD[name]))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dated facts above", "above line 6"),
        ("dated facts below", "below line 41"),
        ("a date that never changes", 'column 2 "Date" was taken'),
    ],
)
def test_the_choice_is_said(name, words):
    assert words in " ".join(read(SAME_RECORD[name]).assumed)


def test_lines_keep_their_numbers_after_a_quoted_line_break():
    record = read('Date,Note,Flow\n2019-01-01,"a\nb",1\n2019-01-02,c,2\nend,d,3\n')
    assert "line 5" in record.notes[0]


def test_a_record_whose_step_changes_is_read_whole():
    text = PLAIN + "# logger installed\n" + hourly(lambda t, p: f"{t + dt.timedelta(400)},{p}", "")
    assert read(text).count == len(DAYS) + len(HOURS)


HOUR = dt.timedelta(hours=1)


@pytest.mark.parametrize(
    "span",
    [
        lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}",
        lambda t: f"{t:%d/%m/%Y %H:%M:%S} (CET) - {t + HOUR:%d/%m/%Y %H:%M:%S} (CET)",
        lambda t: f"{t:%Y-%m-%dT%H:%M}Z/{t + HOUR:%Y-%m-%dT%H:%M}Z",
        lambda t: f"{t:%Y-%m-%d %H:%M} to {t + HOUR:%H:%M}",
        lambda t: f"{t:%Y-%m-%d},{t:%H:%M}-{t + HOUR:%H:%M}",
        lambda t: f"{t:%Y-%m-%d},{t:%H} - {t + HOUR:%H}",
        lambda t: f"{t:%Y/%m/%d},{t.hour}:00～{t.hour + 1}:00",
    ],
)
def test_a_span_of_time_is_read_by_its_start(span):
    head = "Time,Load (kW)" if "," not in span(HOURS[0]) else "Date,Hours,Load (kW)"
    record = read(hourly(lambda t, p: f"{span(t)},{p}", head))
    assert (list(record.times.astype(dt.datetime)), list(record.values)) == (HOURS, LOADS)


def yearbook(year, months, last="Year"):
    lines = [
        f"Year:   {year}",
        "Station number: 1850",
        "",
        "Day" + "".join(f"{m:>7}" for m in [*months, last]),
    ]
    for day in range(1, 32):
        cells = (f"{m + day / 100:.2f}" * (day <= calendar.monthrange(year, m)[1]) for m in range(1, 13))
        lines.append(f"{day:>3}" + "".join(f"{cell:>7}" for cell in cells))
    return "\n".join([*lines, "Max" + "   99.0" * 13, ""])


@pytest.mark.parametrize(
    "months",
    [
        calendar.month_abbr[1:],
        ["Jan", "Fev", "Mar", "Abr", "Mai", "Jun", "Jul", "Ago", "Set", "Out", "Nov", "Dez"],
        ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
    ],
)
def test_a_yearbook_with_a_column_for_the_year(months):
    record = read(yearbook(2001, months) + yearbook(2002, months))
    days = [dt.date(2001, 1, 1) + dt.timedelta(n) for n in range(730)]
    assert list(record.times.astype("datetime64[D]").astype(dt.date)) == days
    assert record.values == pytest.approx([day.month + day.day / 100 for day in days])


def test_one_column_of_many_alike_is_never_taken_unasked():
    assert asks(yearbook(2001, [f"kk{letter}" for letter in "abcdefghijkl"]))[0] == "column"


def by_month(level, month, flow):
    return f"39990000;{level};01/{month:02}/2019;" + ";".join([str(flow)] * 31)


MONTHS_TWICE = "\n".join(
    [
        "Nivel: 1 = Bruto, 2 = Consistido",
        "Codigo;Nivel;Data;" + ";".join(f"Vazao{day:02}" for day in range(1, 32)),
        *(by_month(*row) for row in [(1, 3, 7), (1, 1, 9), (2, 1, 5)]),
    ]
)


def test_checked_months_replace_raw_ones_and_the_raw_can_be_asked_for():
    record = read(MONTHS_TWICE)
    assert list(record.values) == [5] * 31 + [7] * 31
    assert "checked" in record.assumed[0]
    assert list(read(MONTHS_TWICE, where={"Nivel": "1"}).values) == [9] * 31 + [7] * 31


def test_a_single_provisional_value_gives_way_to_the_approved_one():
    assert_whole(read(daily(lambda d, q: f"{d},{q},Approved", "Date,Flow,State\n2019-01-09,99,Provisional")))


def two_series(head, one, other):
    return daily(lambda d, q: f"{one},{d},{q}\n{other},{d},{q + 100}", head)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (two_series("Station,Date,Flow", "Alder", "Birch"), {"station": "alder"}),
        (two_series("Joki,Date,Flow", "Alder", "Birch"), {"Joki": "Alder"}),
        (two_series("Run,Date,Flow", 1, 2), {"Run": "1"}),
        (two_series("Unit,Date,Value", "m3/s", "l/s"), {"Unit": "m3/s"}),
        (two_series("", 61230000, 61240000), {"1": "61230000"}),
    ],
)
def test_mixed_series_ask_for_a_filter_and_take_it(text, where):
    key, reason = asks(text)
    assert key == "where"
    assert next(iter(where.values())).lower() in reason.lower()
    assert_whole(read(text, where=where))


@pytest.mark.parametrize("head", ["CodigoEstacion,Fecha,Valor", "Kod,Date,Flow", ""])
def test_stations_that_follow_one_another_are_not_joined_unasked(head):
    text = daily(lambda d, q: f"{29997010 + d.month},{d},{q}", head)
    assert asks(text)[0] == "where"
    assert list(read(text, where={"1": "29997012"}).values) == FLOWS[31:]
    assert_whole(read(text, where={"1": "*"}))


def test_a_station_far_down_a_file_is_found():
    others = "".join(f"A,{dt.date(1990, 1, 1) + dt.timedelta(n)},1\n" for n in range(4000))
    text = "Site,Date,Flow\n" + others + daily(lambda d, q: f"B,{d},{q}", "")
    assert asks(text)[0] == "where"
    assert_whole(read(text, where={"Site": "B"}))


def test_codes_alone_are_no_flows():
    assert asks(daily(lambda d, q: f"{d},29997010", ""))[0] == "column"


def test_a_stage_and_a_flow_with_no_headings_ask():
    text = daily(lambda d, q: f"{d} {100 * q**0.5:.0f} {q}", "")
    assert asks(text)[0] == "column"
    assert_whole(read(text, column="3"))
    assert_whole(read(daily(lambda d, q: f"{d} {q} {100 * q**0.5:.0f}", "")))


def test_a_load_report_gives_its_total_and_is_no_river():
    text = hourly(lambda t, p: f"{t},{p},{p // 3},{p + p // 3}", "Hour Ending,COAST,EAST,GRID")
    assert asks(text)[0] == "unit"
    assert list(read(text, unit="MW").values) == [1000 * (p + p // 3) for p in LOADS]
    assert asks(hourly(lambda t, p: f"{t},{p},{p // 3}", "Time,COAST,EAST"))[0] == "unit"
    book = workbook("Load report", [["Time", "COAST"], *zip(map(str, HOURS), LOADS, strict=True)])
    assert list(faults_of(lambda: headrace.read_record(book))) == ["unit"]


def test_full_width_digits_anywhere_in_a_workbook():
    rows = [[str(dt.date(2001, 1, 1) + dt.timedelta(n)), "２５．５"] for n in range(700)]
    record = headrace.read_record(workbook("Flows", [["Date", "Flow"], *rows]))
    assert (record.count, record.mean) == (700, 25.5)


def test_the_time_column_can_be_named():
    text = daily(lambda d, q: f"{d - dt.timedelta(365)},{d},{q}", "A year before,Date,Flow")
    assert read(text).start == "2018-01-01"
    assert_whole(read(text, time_column="Date"))
    serial = daily(lambda d, q: f"x,{(d - dt.date(1899, 12, 30)).days},{q}", "Note,When,Flow")
    assert_whole(read(serial, time_column="2"))


def test_two_regular_columns_of_dates_with_different_steps_ask():
    text = daily(lambda d, q: f"{d + 6 * (d - DAYS[0])},{d},{q}", "Week,Day,Flow")
    assert asks(text)[0] == "time_column"


def test_the_first_row_can_be_named_however_far_down():
    assert list(read(PLAIN, first_row=12).values) == FLOWS[10:]
    record = read("words\n" * 900 + PLAIN.replace("m3/s", "l/s"), first_row=902)
    assert (record.first_row, record.mean) == (902, pytest.approx(np.mean(FLOWS) / 1000))


def test_a_later_first_row_keeps_the_headings_and_the_unit():
    days = (dt.date(1990, 1, 1) + dt.timedelta(n) for n in range(2000))
    text = "Date,Stage (m),Flow (l/s)\n" + "".join(f"{day},1.{n},{n}\n" for n, day in enumerate(days))
    for line in (12, 1502):
        assert read(text, first_row=line).values == pytest.approx(np.arange(line - 2, 2000) / 1000)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("first_row", 0),
        ("first_row", 10**30),
        ("first_row", 42),
        ("time_column", "Flow"),
        ("time_column", "nothing"),
        ("where", {"Date": "never"}),
        ("where", {"nothing": "1"}),
    ],
)
def test_a_pick_that_does_not_fit_is_named(option, value):
    assert asks(PLAIN, **{option: value})[0] == option


@pytest.mark.parametrize("indent", [None, 2])
def test_json_is_refused_by_name(indent):
    text = json.dumps({"values": [{"time": str(hour), "value": 1.5} for hour in HOURS * 20]}, indent=indent)
    assert "JSON" in asks(text)[1]


def test_a_long_record_takes_a_small_multiple_of_its_size():
    times = np.arange("2000-01-01", "2012-01-01", dtype="datetime64[h]").astype("datetime64[m]")
    content = "\n".join(f"{time},{index % 997}.25" for index, time in enumerate(times)).encode()
    tracemalloc.start()
    count = headrace.read_record(content).count
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == len(times)
    assert peak < 12 * len(content)
