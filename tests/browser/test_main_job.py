from typing import get_args

import pytest

import headrace
from headrace.edits.tanks import TankType
from support import CASES


def test_an_edit_moves_numbers_and_plots_and_survives_pages_and_a_reload(user, visitors):
    assert max(user.go("Tank geometry").plotted(1, "This tank")) > 141
    user.type("tank.shape.k1_per_m", "1e-2")
    assert user.headline("Highest level") == 138.78  # the independent solver's figure for K1 = 0.01
    user.plotted(1, "This tank", "ys => Math.max(...ys) < 138.8")
    assert user.go("Overview").headline("Highest level") == 138.78
    user.page.reload()
    assert user.wait().go("Tank geometry").field("tank.shape.k1_per_m").input_value() == "1e-2"
    assert visitors().visit("/tank").headline("Highest level") > 141


def test_a_decimal_comma_is_read_and_a_bad_value_keeps_the_last_plots(user):
    user.go("Tank geometry").type("tank.shape.waist_radius_m", "3,5")
    assert "Read as 3.5" in user.text("#form")
    user.field("tank.shape.waist_radius_m").fill("1,200")
    assert "could be 1200 or 1.2" in user.wait().text("#form .fault")
    user.page.reload()
    assert user.wait().field("tank.shape.waist_radius_m").input_value() == "1,200"
    assert user.page.locator("body.stale").count() == 1
    assert user.plotted(1, "This tank")
    user.go("Conduit economics").page.get_by_role("link", name="Surge tank › Shape › Waist radius").click()
    assert user.wait().page.evaluate("document.activeElement.name") == "tank.shape.waist_radius_m"


def test_plots_follow_a_dragged_slider_and_a_rule_sets_it(user):
    box = user.go("Tank geometry").page.get_by_label("K1 slider").bounding_box()
    user.page.mouse.move(box["x"] + 0.35 * box["width"], box["y"] + 10)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 10, steps=10)
    user.plotted(1, "This tank", "ys => Math.max(...ys) < 139.5")  # before the button is let go
    user.page.mouse.up()
    user.wait().press("Same levels")
    assert float(user.field("tank.shape.k1_per_m").input_value()) == pytest.approx(0.003838, rel=2e-3)
    assert user.headline("Highest level") == 141.80


def test_download_then_upload_gives_the_same_design(user):
    user.type("name", "発電所 <b>A</b>").type("pipes.0.length_m", "2500")
    name, content = user.download("Download")
    assert (name, headrace.loads(content).pipes[0].length_m) == ("発電所-b-A-b.toml", 2500)
    level = user.headline("Highest level")
    user.example("akimoto").press("Open").upload("Upload a project file", "bad.toml", b"format = 1\nname =")
    assert "line 2" in user.text("#message")
    user.upload("Upload a project file", "mine.toml", content.decode().encode("utf-16"))
    assert (user.headline("Highest level"), user.text("h1")) == (level, "発電所 <b>A</b>")


def test_conditions_follow_the_load_factor_and_the_users_own_case(user):
    before = min(user.go("Surge conditions").plotted(0, "N4, dry-season load acceptance"))
    user.type("station.load_factor_dry", "0,3").plotted(
        0, "N4, dry-season load acceptance", f"ys => Math.min(...ys) < {before - 3}"
    )
    user.press("+ Load case").type("load_cases.0.name", "=black start").type(
        "load_cases.0.initial_flow_m3s", "0"
    )
    assert user.text().startswith("✕ Fail")
    assert ", =black start" in user.text()
    assert ", =black start" in user.download("CSV")[1].decode()
    assert "under-builds" in user.press("Load factor").text("#body-3")
    assert user.press("Drawdown").plotted(0, "Available at full gate")
    assert (
        user.press("Worst moment")
        .press("Run the combined cases")
        .plotted(0, "E1, load acceptance then rejection")
    )


def test_economics_follow_the_prices(user):
    user.press("Open").upload(
        "Upload a project file", "p.toml", (CASES / "enomoto-pressure.toml").read_bytes()
    )
    assert user.go("Conduit economics").headline("Best area") == 16.66  # the independent solver's
    cheapest = user.plotted(0, "Best")[0]
    user.type("economics.excavation_per_m3", "30").plotted(0, "Best", f"ys => ys[0] > {1.01 * cheapest}")
    assert user.headline("Best area") < 15
    assert "already there" in user.press("Use these sizes").text()
    assert user.press("Kelvin's rule").plotted(1, "Kelvin's size")
    assert "Free flow" in user.press("Alternatives").text("#body-0")


def test_a_missing_section_is_offered(user):
    user.example("enomoto-pressure").go("Tank geometry")
    assert "no surge tank" in user.text() or "no load cases" in user.text()
    user.go("Surge conditions").press("+ Station").press("Add surge tank")
    assert user.headline("Highest level") > 185


def test_each_type_of_tank_is_drawn_with_its_own_fields(user):
    fields = {
        "simple": "shape.area_m2",
        "tapered": "shape.k1_per_m",
        "throttled": "throttle.inflow_coefficient",
        "chamber": "chambers.1.roof_level_m",
        "differential": "chambers.0.port.area_m2",
        "split": "chambers.0.link.length_m",
        "spillway": "spillway.crest_level_m",
        "air cushion": "air_cushion.roof_level_m",
    }
    user.press("Remove limits").go("Tank geometry")
    for kind in get_args(TankType):
        user.choose("Type", kind)
        present = {
            other for other, key in fields.items() if user.page.locator(f'[name="tank.{key}"]').count()
        }
        assert kind in present
        assert not present & ({"tapered", "throttled", "spillway", "air cushion"} - {kind})
        top = float(
            user.field(
                "tank.air_cushion.roof_level_m" if kind == "air cushion" else "tank.top_level_m"
            ).input_value()
        )
        user.plotted(0, "This tank", f"ys => Math.abs(Math.max(...ys) - {top}) < 1e-3")
    user.choose("Type", "simple").page.get_by_label("Time drawn").fill("60")
    user.plotted(0, "Water", "ys => Math.max(...ys) > 135")
    assert user.press("+ Tailrace tank").choose("Tank", "tailrace_tank").headline("Highest level") < 40


def test_hand_check_siphon_and_methods(user):
    assert user.example("utsumi").go("Tank geometry").press("Siphon").plotted(0, "Basin")
    assert user.press("Hand check").plotted(0, "Linearised friction")
    assert "21.72" in user.go("Methods").press("Published figures").text("#body-0")


def test_a_small_drawing_after_a_large_one_gets_its_own_frame(user):
    user.go("Tank geometry").choose("Scales", "true").type("tank.top_level_m", "300").page.reload()
    user.wait().plotted(0, "This tank")
    user.type("tank.top_level_m", "143").plotted(0, "This tank", "ys => Math.max(...ys) === 143")
    top = "document.querySelector('#graph-0 .js-plotly-plot').layout.yaxis.range[1]"
    user.page.wait_for_function(f"() => {top} < 150")
    # Nor may the frame grow with each resize.
    before = user.page.evaluate(top)
    user.page.set_viewport_size({"width": 1100, "height": 1400})
    user.page.wait_for_function(f"() => Math.abs({top} - {before}) > 1")
    user.page.set_viewport_size({"width": 1440, "height": 900})
    user.page.wait_for_function(f"() => Math.abs({top} - {before}) < 0.5")


def test_renaming_carries_its_references_along(user):
    user.example("francis").go("Water hammer")
    rise = user.headline("Pressure rise")
    user.type("machines.0.name", "G1").page.keyboard.press("Tab")
    assert user.wait().field("events.0.trips.G1").input_value() == "0"
    assert (user.headline("Pressure rise"), user.page.locator("body.stale").count()) == (rise, 0)
    assert user.press("Remove machine").page.locator("body.stale").count() == 0
    user.example("enomoto").go("Overview").type("pipes.0.name", "headrace").page.keyboard.press("Tab")
    assert "with headrace at" in user.wait().go("Conduit economics").text()


def test_a_half_typed_number_is_not_the_last_good_design(user):
    level = user.headline("Highest level")
    # However busy the machine, no pause in the typing is long enough to count as its end.
    user.page.evaluate(
        "const real = setTimeout; setTimeout = (act, ms) => real(act, ms >= 500 ? 1e6 : ms); 0"
    )
    user.type("pipes.0.length_m", "1,2").field("pipes.0.length_m").press_sequentially("00")
    assert (user.wait().headline("Highest level"), user.page.locator("body.stale").count()) == (level, 1)
