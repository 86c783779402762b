"""Whole jobs, from a new plant to its report. The first is docs/tutorial.md; `make docs` takes its pictures here."""

import os

from support import ROOT


def picture(user, name):
    if os.environ.get("HEADRACE_PICTURES"):
        user.page.mouse.move(200, 3)
        user.page.evaluate(
            "headrace.say(''); document.activeElement.blur(); document.querySelector('#form').scrollTop = 0"
        )
        user.page.wait_for_timeout(1500)
        user.page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")


def new_plant(user, name, *numbers):
    keys = (
        "full_level_m",
        "low_level_m",
        "tailwater_level_m",
        "rated_flow_m3s",
        "tunnel_length_m",
        "penstock_length_m",
        "tailrace_length_m",
    )
    user.press("Open").press("New plant…").type("name", name)
    for key, number in zip(keys, numbers, strict=True):
        user.type(key, str(number))
    return user


def layout(user, count, kind):
    user.go("Water hammer").page.get_by_text("Layout", exact=True).click()
    return user.choose("Penstock", count).choose("Units", kind).press("Apply the layout")


def report(user):
    return user.press("Report").download("Review report")[1].decode()


def test_a_high_head_pelton_scheme_with_a_chamber_tank(user):
    picture(user.example("enomoto-today").go("Tank geometry"), "tank")
    picture(new_plant(user, "High valley (made up)", 1850, 1820, 1000, 12, 8000, 1500, 0), "tutorial-new")
    assert user.press("Create").go("Surge conditions").field("station.turbine").input_value() == "pelton"
    user.type("station.load_factor_dry", "0.35")
    user.wait().go("Conduit economics").type("economics.excavation_per_m3", "220").press("Use these sizes")
    user.go("Overview").type("limits.highest_level_m", "1858").type("limits.lowest_level_m", "1700")
    assert user.text().startswith("✕ Fail")
    user.go("Searches").press("Pin as baseline").press("Find the smallest tanks")
    if os.environ.get("HEADRACE_PICTURES"):
        user.finish_job()
    else:  # the last type is slow, and is not the one adopted
        user.page.get_by_role("button", name="Adopt the chamber tank").wait_for(timeout=600_000)
        user.page.evaluate("headrace.cancelJob()")
        user.wait()
    picture(user, "tutorial-smallest")
    assert user.press("Adopt the chamber tank").go("Tank geometry").text().startswith("✓ Pass")
    picture(user, "tutorial-chamber")
    layout(user.press("Unpin"), "3", "nozzles").type("limits.pressure_rise", "13")
    assert user.text().startswith("✕ Fail")
    user.type("station.rejection_time_s", "30")
    assert user.text().startswith("✓ Pass")
    picture(user, "tutorial-hammer")
    if os.environ.get("HEADRACE_PICTURES"):  # a slow one; test_review_room.py tests sweeps
        user.field("station.rejection_time_s").focus()
        user.page.set_default_timeout(300_000)
        picture(user.press("Sweep"), "tutorial-sweep")
    text = report(user)
    assert " 0 failed" in text
    assert "start-up then trip" in text


def test_a_low_head_francis_plant_with_a_tailrace_tank_in_us_units(user):
    new_plant(user.press("SI units: switch"), "Low gorge (made up)", 400, 395, 300, 5000, 0, 250, 3000).press(
        "Create"
    )
    assert "The level in the tailrace tank is highest" in user.go("Surge conditions").text()
    user.go("Overview")
    user.type("reservoir.low_level_m", "410")
    assert "above the full level, 400 ft" in user.text()
    user.type("reservoir.low_level_m", "395").go("Tank geometry").choose("Type", "throttled")
    assert 280 < user.headline("Lowest level") < 300 < user.headline("Highest level") < 320
    assert layout(user, "2", "francis").headline("Overspeed") > 10
    text = report(user)
    assert "5,000 ft³/s" in text
    assert " 0 failed" in text


def test_a_pumped_storage_plant(user):
    new_plant(user, "Two lakes (made up)", 900, 870, 450, 120, 2000, 800, 1200).press("Create")
    layout(user, "2", "pump-turbine").choose("Load case", "pump trip")
    assert user.plotted(2, "Flow")[0] < 0
    user.go("Surge conditions").press("+ Load case").type("load_cases.0.name", "pumps stop")
    user.type("load_cases.0.initial_flow_m3s", "-95").type("load_cases.0.steps.0.to_flow_m3s", "0")
    assert (
        user.plotted(
            0,
            user.page.locator("tr", has_text="pumps stop").locator("td").first.inner_text() + ", pumps stop",
        )[0]
        > 870
    )  # pumping holds the tank above the reservoir
    text = report(user)
    assert all(
        words in text
        for words in (
            ", pump trip",
            "Tank geometry: tailrace tank",
            "Made-up pump-turbine curves",
        )
    )
