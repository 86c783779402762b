from support import CASES


def test_the_smallest_tanks_are_found_adopted_and_compared(user):
    user.press("Open").upload("Upload a project file", "p.toml", (CASES / "sizing.toml").read_bytes())
    assert user.go("Tank geometry").text().startswith("✕ Fail")
    user.go("Searches").press("Find the smallest tanks").finish_job()
    assert user.plotted(1, "differential")
    assert user.press("Adopt the throttled tank").text().startswith("✓ Pass")
    assert user.headline("Volume") < 2600
    assert "6 of 6 designs pass" in user.press("Compare all").text()


def test_long_work_shows_progress_can_be_cancelled_and_knows_when_it_is_out_of_date(user):
    user.go("Searches").press("Trade-offs").press("Trace the curves")
    assert user.plotted(0, "simple")
    assert "Cancelled" in user.press("Cancel").text("#body-0")
    assert "Together:" in user.press("Size both together").finish_job().text("#body-1")
    assert "has changed" in user.type("limits.highest_level_m", "141").text("#body-1")


def test_no_frame_shows_a_plot_wider_than_its_panel_as_tabs_change(user):
    user.go("Tank geometry").plotted(0, "This tank")
    user.page.evaluate("""() => {
        window.widestSpill = 0;
        (function watch() {
            for (const plot of document.querySelectorAll('.charted .main-svg')) {
                const spill = plot.getBoundingClientRect().right - plot.closest('.slot').getBoundingClientRect().right;
                window.widestSpill = Math.max(window.widestSpill, spill);
            }
            requestAnimationFrame(watch);
        })();
    }""")
    for tab, line in (("K map", "This tank"), ("Hand check", "Simulated"), ("K map", "This tank")):
        user.press(tab).plotted(0, line)
    assert user.page.evaluate("window.widestSpill") == 0


def test_a_click_on_the_map_sets_the_flares_and_monte_carlo_gives_a_band(user):
    user.go("Tank geometry").press("K map").plotted(0, "This tank")
    area = user.page.locator("#graph-0 .nsewdrag")
    area.click(position={"x": 0.9 * area.bounding_box()["width"], "y": 20}, force=True)
    user.plotted(0, "This tank", "ys => ys[0] > 0.005")
    assert float(user.wait().field("tank.shape.k1_per_m").input_value()) > 0.007
    user.go("Searches").press("Sensitivity and risk").press("Run 10,000 plants").finish_job()
    assert "In 10,000 plants" in user.text("#head-4")
    assert user.plotted(3, "N3, load rejection, 5 to 95 %")
