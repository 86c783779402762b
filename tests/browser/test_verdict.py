"""The verdict on every page, and the way from a failing row to its mend."""

import re

from .test_whole_jobs import new_plant, report


def test_from_a_failing_row_to_its_mend(user):
    user.go("Tank geometry").type("tank.top_level_m", "141")
    for page in ("Overview", "Surge conditions", "Conduit economics", "Water hammer"):
        assert user.go(page).text().startswith("✕ Fail")
        assert "Not met: Freeboard" in user.text()
    user.page.get_by_role("link", name="See the checks").click()
    row = user.wait().page.locator("#body-0 tbody tr").first
    assert "Freeboard" in row.inner_text()
    top = re.search(r"Raise the top to ([\d.]+) m", row.inner_text())[1]
    row.get_by_role("link").click()
    assert user.wait().page.evaluate("document.activeElement.name") == "tank.top_level_m"
    assert user.type("tank.top_level_m", top).text().startswith("✓ Pass")


def test_a_limit_that_nothing_checks_is_incomplete_on_the_page_and_in_the_report(user):
    assert user.go("Water hammer").type("limits.overspeed", "40").text().startswith("? Incomplete")
    assert "“Overspeed” could not be checked" in user.go("Tank geometry").text()
    assert "? Incomplete" in report(user)


def test_a_new_plants_design_events_reach_the_table_and_the_plots(user):
    new_plant(user, "Made up", 300, 290, 100, 30, 4000, 400, 0).press("Create").press("Envelope")
    assert user.text().startswith("✓ Pass")
    assert max(user.plotted(0, "Highest head")) > user.headline("Highest level")
    governing = user.page.locator("#body-2 tr", has=user.page.locator(".governs")).all_inner_texts()
    assert any("start-up then trip" in row for row in governing)
    user.go("Water hammer").choose("Load case", "all units trip · high water, smooth")
    rise = user.headline("Pressure rise")
    assert user.type("station.rejection_time_s", "4").headline("Pressure rise") > 1.3 * rise
    assert "Checking" not in user.text()
