"""Building and editing a network by clicking on it."""

import pytest

import headrace


def test_a_scheme_with_a_brook_two_tunnels_and_a_tailrace_tank_is_built_and_every_page_answers(user):
    user.press("Open").press("New plant…").press("Create")
    user.pick("tunnel").type("add at", "2500").press("Add a brook intake on this pipe").type(
        "inflows_m3s.brook", "4"
    )
    user.pick("tunnel").press("Add a second pipe beside this one").type("pipes.1.diameter_m", "2.5")
    user.pick("station").press("Add a tailrace tank")
    user.pick("penstock").press("Add a unit on a branch from this pipe")
    project = headrace.loads(user.download("Download")[1])
    assert set(project.tanks) == {"tank", "brook", "tailrace_tank"}
    assert [(p.end, p.length_m) for p in project.pipes if p.start == "reservoir"] == [("brook", 2500)] * 2
    envelope = headrace.check_design(project).envelope
    for page in ("Surge conditions", "Tank geometry"):
        for node, found in envelope.tanks.items():
            user.go(page).choose("Tank", node)
            assert user.headline("Highest level") == pytest.approx(found.highest_m, abs=0.006)
    assert user.press("Stability").page.locator("#body-3 tbody tr").count() == 3  # a mode for each tank
    assert user.go("Conduit economics").headline("Best area") > 0
    closure = headrace.simulate_hammer(project).events["closure"]
    assert user.go("Water hammer").headline("Highest head") == pytest.approx(
        closure.highest_head_m, abs=0.006
    )
    assert "Tank “brook”: Freeboard" in user.go("Compare").text("#panels")
    assert "tank “brook”" in user.press("Report").download("Review report")[1].decode()
    user.go("Overview").pick("brook").press("Remove tank")
    assert set(headrace.loads(user.download("Download")[1]).tanks) == {"tank", "tailrace_tank"}


def test_a_pipe_is_picked_in_the_long_section_and_takes_a_survey(user):
    user.plotted(0, "Pipes")
    x, y = user.page.evaluate("""() => {
        const plot = document.querySelector('#graph-0 .js-plotly-plot'), frame = plot.getBoundingClientRect();
        const { xaxis, yaxis } = plot._fullLayout;
        return [frame.x + xaxis._offset + xaxis.l2p(1500), frame.y + yaxis._offset + yaxis.l2p(93)];
    }""")
    user.page.mouse.move(x, y)
    user.page.wait_for_selector(".hovertext")
    user.page.mouse.click(x, y)
    user.page.wait_for_selector(".part-editor")
    assert "Pipe “tunnel”" in user.text(".part-editor")
    survey = b"Chainage (km);Elevation (ft)\n0;328\n1,5;230\n3;282\n"
    user.page.locator(".part-editor input[type=file]").first.set_input_files(
        {"name": "survey.csv", "mimeType": "text/csv", "buffer": survey}
    )
    user.wait().page.locator("dialog button.primary").click()
    rows = headrace.loads(user.wait().download("Download")[1]).pipes[0].profile
    assert rows[1] == pytest.approx((1500, 230 * 0.3048))


def test_a_fact_given_twice_is_marked_at_its_field_and_one_click_ends_it(user):
    user.go("Surge conditions").type("station.rejection_time_s", "8")
    assert "close in 6 s" in user.text("#form .disagrees")
    user.press("Let the event follow the station")
    assert user.page.locator(".disagrees").count() == 0
    assert user.go("Water hammer").field("station.rejection_time_s").input_value() == "8"


def test_a_part_is_renamed_with_all_that_refers_to_it(user):
    user.example("brook-intakes").pick("upper brook")
    name = user.page.locator(".part-editor").get_by_label("Name", exact=True)
    name.fill("Fossá")
    name.press("Tab")
    project = headrace.loads(user.wait().download("Download")[1])
    assert (
        project.tanks["Fossá"].slope_deg,
        project.inflows_m3s["Fossá"],
        project.elevations_m["Fossá"],
    ) == (45, 3, 568)
