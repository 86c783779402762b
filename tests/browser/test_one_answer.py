"""On a new plant, each headline is what its plot shows, and each promise is what is shown once it is adopted."""

import pytest

import headrace


def number(text):
    return float(text.split()[0].replace(",", "").replace("−", "-"))


def levels(user):
    return [user.headline("Highest level"), user.headline("Lowest level")]


def assert_the_plot_has_the_headlines(user):
    highest, lowest = levels(user)
    cards = user.page.locator(".headlines .detail")
    drawn_highest = user.plotted(
        0, cards.nth(0).inner_text(), f"ys => Math.abs(Math.max(...ys) - {highest}) < 0.006"
    )
    drawn_lowest = user.plotted(
        0, cards.nth(1).inner_text(), f"ys => Math.abs(Math.min(...ys) - {lowest}) < 0.006"
    )
    assert [max(drawn_highest), min(drawn_lowest)] == pytest.approx([highest, lowest], abs=0.006)
    governing = user.page.locator(".load-cases .governs").all_inner_texts()
    assert sorted(number(text[2:]) for text in governing) == [lowest, highest]


def test_the_three_pages_of_the_mission_give_one_answer(user):
    user.press("Open").press("New plant…")
    outline = {"full_level_m": 320, "tailwater_level_m": 100, "rated_flow_m3s": 40}
    for key, value in (outline | {"tunnel_length_m": 5000, "penstock_length_m": 500}).items():
        user.type(key, str(value))
    user.press("Create").go("Surge conditions")
    assert_the_plot_has_the_headlines(user)

    def lowest_of_enomotos():
        return number(user.page.locator("tr", has_text="Lowest level").locator("td").nth(1).inner_text())

    user.press("Load factor")
    before = lowest_of_enomotos()
    user.type("station.load_factor_dry", "0.3")
    assert lowest_of_enomotos() < before - 1
    assert_the_plot_has_the_headlines(user.press("Envelope"))
    on_the_first_page = levels(user)

    user.go("Tank geometry").press("Choosing K")
    assert levels(user) == on_the_first_page
    dug_before = user.headline("Dug volume")
    cells = user.page.locator("tr", has_text="Same levels").locator("td").all_inner_texts()
    highest, lowest, dug, saved = map(number, cells[3:7])
    user.press("Adopt: Same levels")
    assert [*levels(user), user.headline("Dug volume"), user.headline("Rock saved")] == [
        highest,
        lowest,
        dug,
        saved,
    ]
    assert dug_before - dug == pytest.approx(saved, abs=2)
    assert "Pass" in user.text()
    assert_the_plot_has_the_headlines(user.go("Surge conditions"))

    promised = user.go("Conduit economics").headline("Cost of a kWh")
    assert user.go("Overview").headline("Cost of a kWh") > promised
    assert "With the best sizes the design fails: Pressure rise." in user.go("Conduit economics").text()
    assert user.press("Use these sizes").go("Overview").headline("Cost of a kWh") == promised
    assert "fails 1 of its" in user.text()
    assert "Furthest out is Pressure rise" in user.text()


def test_a_load_case_is_switched_off_and_on_again(user):
    user.go("Surge conditions")
    lowest = user.headline("Lowest level")
    user.press("Switch off N6")
    assert user.headline("Lowest level") > lowest
    assert "1 load case is switched off (N6)" in user.text()
    assert "switched off (N6)" in user.press("Report").download("Review report")[1].decode()
    user.visit("/conditions").press("Switch on N6")
    assert (user.headline("Lowest level"), "switched off" in user.text()) == (lowest, False)


def test_adding_the_limits_for_sizing_keeps_a_new_plants_limit_on_its_pressure_rise(user):
    user.press("Open").press("New plant…").press("Create").go("Searches").press("Add limits")
    limits = headrace.loads(user.download("Download")[1]).limits
    assert limits.highest_level_m > limits.lowest_level_m
    assert limits.pressure_rise == 0.35
