def test_a_plant_is_tuned(user):
    assert (
        "with the tank and 7.1 s without; the units can hold an isolated grid" in user.go("Regulation").text()
    )
    assert user.plotted(0, "Overspeed")
    user.type("station.mechanical_starting_time_s", "8").press("Keep the proposed governor")
    user.type("governor.kp", "30")
    assert user.text().startswith("✕ Fail")
    assert "the speed loop is unstable" in user.text()
    user.type("limits.gain_margin_db", "6").press("Stable settings").press("Tune to 6 dB and 30°")
    assert user.text().startswith("✓ Pass")
    assert user.headline("Gain margin") >= 6
    tuned = float(user.field("governor.kp").input_value())

    user.plotted(0, "These settings", f"ys => ys[0] < {tuned}")
    plot = user.page.locator("#graph-0 .nsewdrag").bounding_box()
    user.page.mouse.move(plot["x"] + 0.15 * plot["width"], plot["y"] + 0.93 * plot["height"])
    user.page.wait_for_selector("#graph-0 .hovertext")
    user.page.mouse.down()
    user.page.mouse.up()
    user.page.wait_for_function(
        f"() => +document.querySelector('[name=\"governor.kp\"]').value < {0.7 * tuned}"
    )
    assert min(user.wait().press("Load step").plotted(0, "Speed")) < -1
    assert "Gain margin" in user.go("Compare").text("main")
