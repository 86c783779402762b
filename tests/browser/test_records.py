import datetime as dt

import headrace
from support import CASES


def test_a_record_moves_the_optimum_and_travels_with_the_project(user):
    before = user.go("Conduit economics").headline("Best area")
    days = (dt.date(2001, 1, 1) + dt.timedelta(n) for n in range(3000))
    text = "Date;Flow\n" + "".join(f"{day:%d.%m.%Y};{200 + day.month * 50},5\n" for day in days)
    user.upload("Upload a flow record", "river.csv", text.encode())
    assert "m3/s was assumed" in user.text("dialog")
    assert "3,000" in user.choose("Unit", "cfs").text("dialog table")
    after = user.press("Use this table").headline("Best area")
    assert after < 0.9 * before
    assert "from river.csv" in user.text("#body-3")
    assert user.press("River").plotted(0, "Used")
    assert round(headrace.size_conduit(headrace.loads(user.download("Download")[1])).area_m2, 2) == after


def test_a_load_curve_sets_the_load_cases(user):
    text = "Time,Load (MW)\n" + "".join(f"{hour}:00,{100 if hour >= 18 else 20}\n" for hour in range(24))
    user.go("Surge conditions").upload("Dry season", "day.csv", text.encode()).press("Use this table")
    assert "40.0 %" in user.press("Water load").text("#body-0")
    user.press("Apply to the load cases")
    assert 0.38 < float(user.field("station.load_factor_dry").input_value()) < 0.42


def test_cells_are_pasted_into_a_grid(user):
    user.go("Tank geometry").choose("Shape", "table")
    paste = """(input, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    user.field("tank.shape.level_m_area_m2.0.0").evaluate(paste, "90\t89,9\n150\t89,9\n")
    assert user.wait().press("Use this table").headline("Highest level") == 141.80


def test_a_project_that_names_a_table_asks_for_it(user):
    user.press("Open").upload("Upload a project file", "p.toml", (CASES / "francis-trip.toml").read_bytes())
    user.upload("made-up-francis.csv", "curves.csv", (CASES / "made-up-francis.csv").read_bytes())
    assert headrace.loads(user.download("Download")[1]) == headrace.load(CASES / "francis-trip.toml")
