def test_a_plain_plant_works_at_once_and_a_slider_tunes_the_law(user):
    proposed = user.example("enomoto-uniform").go("Water hammer").headline("Highest head")
    assert user.press("Keep this event").headline("Highest head") == proposed
    user.page.get_by_label("Stroke ends at slider").fill("2")
    assert user.wait().headline("Highest head") > proposed + 30
    user.plotted(0, "Head", f"ys => Math.max(...ys) > {proposed + 30}")
    assert user.press("Two slopes").page.get_by_label("Opening at knee slider").count() == 1


def test_a_manifold_of_machines_and_the_search_for_a_law(user):
    user.go("Water hammer").page.get_by_text("Layout", exact=True).click()
    user.choose("Penstock", "2").choose("Units", "francis").press("Apply the layout")
    assert user.plotted(1, "Speed")
    assert user.press("Machine").plotted(0, "Path")
    assert user.press("Along the line").plotted(0, "Vapour")
    assert user.press("Network").page.locator(".schematic g[transform]").count() == 6
    user.type("limits.overspeed", "40%").press("Closing time").press("Search for the best law").finish_job()
    user.press("Use this law")
    assert user.headline("Overspeed") <= 40
    assert user.headline("Pressure rise") <= 35
