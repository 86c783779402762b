"""Correcting how a record is read, by clicking in its rows."""

import datetime as dt

import headrace
from headrace.examples import example_text

DAYS = [dt.date(2019, 1, 1) + dt.timedelta(n) for n in range(40)]


def upload(user, head, lines):
    text = "\n".join([head, *lines])
    return user.go("Conduit economics").upload("Upload a flow record", "river.csv", text.encode())


def summary(user):
    """The preview's figures, by their headings."""
    table = user.page.locator("dialog table").first
    return dict(
        zip(table.locator("th").all_inner_texts(), table.locator("td").all_inner_texts(), strict=True)
    )


def test_one_of_two_stations_is_picked_and_then_the_other(user):
    stations = {"Alder": 20, "<b>Birch</b>": 60}
    lines = (f"{name},{day},{flow + day.day % 2}" for day in DAYS for name, flow in stations.items())
    upload(user, "Station,Date,Flow (m3/s)", lines)
    assert "Which rows?" in user.text("dialog")
    assert summary(user.press("Keep Alder"))["Least"].startswith("20")
    assert summary(user.press("Only rows with <b>Birch</b> in column 1"))["Least"].startswith("60")
    assert "Which rows?" in user.press("Stop filtering by Station").text("dialog")
    project = user.press("Keep Alder").press("Use this table").download("Download")[1]
    assert {flow for _, flow in headrace.loads(project).river.flows} == {20, 21}


def test_the_columns_and_the_first_row_are_picked(user):
    lines = (f"{day - dt.timedelta(365)},{day},{day.day}.5,{day.day + 70}.5" for day in DAYS)
    upload(user, "A year before,Date,Flow (m3/s),Inflow (m3/s)", lines)
    assert summary(user)["From"] == "2018-01-01"
    assert summary(user.press("Times from column 2"))["From"] == "2019-01-01"
    assert summary(user.press("Values from column 4"))["Least"].startswith("71.5")
    assert summary(user.press("Start at line 5"))["From"] == "2019-01-04"
    assert summary(user.press("Start at line 5"))["Valid values"] == "40"
    assert "number of a line" in user.type("import:first_row", "x").text("dialog")


def test_what_was_assumed_of_a_named_table_stays_in_view(user):
    project = example_text("enomoto") + '\n[water_load]\nwet_load = [[0, 60], [8, 100]]\npond = "pond.txt"\n'
    user.press("Open").upload("Upload a project file", "p.toml", project.encode())
    user.upload("pond.txt", "pond.txt", b"# Levels in feet\n360 0\n460 9000000\n")
    assert "m3 was assumed" in user.go("Surge conditions").page.locator("#summary").text_content()
