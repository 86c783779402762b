"""A closed tab, a line that fails, and a design that takes its time."""

import headrace
from driver import serving

UPDATE = "**/_dash-update-component*"


def notice(user, text):
    found = user.page.locator(".notice", has_text=text)
    found.wait_for()
    return found


def another_tab(user):
    user.page = user.context.new_page()
    return user.visit()


def test_a_closed_tabs_design_is_offered_by_name_and_an_open_tabs_is_not(user):
    assert not user.page.get_by_text("Unsaved changes").is_visible()
    first = user.type("name", "<b>Upper</b> gorge").type("pipes.0.length_m", "3456").page
    assert first.get_by_text("Unsaved changes").is_visible()
    assert another_tab(user).field("pipes.0.length_m").input_value() == "3000"
    first.evaluate("new Promise((done) => setTimeout(done, 600))")
    user.page.locator(".notice").wait_for(state="detached")
    first.close()
    notice(another_tab(user), "“<b>Upper</b> gorge” has unsaved changes").get_by_text("Restore").click()
    assert user.wait().field("pipes.0.length_m").input_value() == "3456"
    user.download("Download")
    assert not user.page.get_by_text("Unsaved changes").is_visible()
    assert user.page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('headrace'))") == []


def test_a_reply_that_is_cut_off_loses_no_typing(user):
    def cut(route):
        route.fulfill(content_type="application/json", body=route.fetch().text()[:500])

    user.page.route(UPDATE, cut, times=1)
    user.field("pipes.0.length_m").fill("3500")
    user.field("name").fill("Typed meanwhile")
    user.page.wait_for_function("() => document.title.includes('Typed meanwhile')")
    assert user.wait().field("pipes.0.length_m").input_value() == "3500"
    assert user.headline("Highest level") > 142
    user.problems.clear()


def test_a_save_whose_reply_is_lost_is_not_stored_twice(user):
    def lose(route):
        route.fetch()
        route.abort()

    user.press("Save").type("author", "A. Tester").type("save name", "Saved once")
    user.page.route(UPDATE, lose, times=1)
    user.press("Save as a new design").page.get_by_text("No answer came").wait_for()
    user.press("Save as a new design").press("Close").go("Designs")
    assert user.page.get_by_role("link", name="Saved once").count() == 1
    user.problems.clear()


def test_the_design_can_be_taken_out_while_the_server_is_down(visitors, tmp_path):
    with serving(tmp_path) as address:
        user = visitors(address).visit()
    user.field("pipes.0.length_m").fill("3456")
    notice(user, "The server does not answer")
    name, content = user.download("Download a copy")
    user.context.close()
    user.problems.clear()
    other = visitors().visit().press("Open").upload("Upload a project file…", name, content)
    assert other.field("pipes.0.length_m").input_value() == "3456"
    assert other.headline("Highest level") > 142


def test_an_expired_login_is_tried_once_and_then_said(user):
    user.page.route("**/_signed-in", lambda route: route.fulfill(status=302, headers={"Location": "/login"}))
    user.page.route(UPDATE, lambda route: route.fulfill(status=401))
    user.field("pipes.0.length_m").fill("3456")
    notice(user, "Your sign-in has run out")
    user.page.unroute_all()
    with user.page.expect_navigation():
        user.page.get_by_text("Sign in again").click()
    assert user.wait().field("pipes.0.length_m").input_value() == "3456"
    user.problems.clear()


def test_a_large_file_is_refused_before_it_is_sent(user):
    user.press("Open")
    sent = []
    user.page.on("request", lambda request: sent.append(request.url))
    user.upload("Upload a project file…", "large.toml", b"#" * 5_100_000)
    assert ("larger than the limit of 5 MB" in user.text("#message"), sent) == (True, [])


def test_a_heavy_design_gives_its_summary_first_and_can_be_cancelled(user):
    # Each event is seconds of work on any processor.
    long = {"duration_s": 2000, "time_step_s": 0.002, "full_grid": True, "stroke": "close"}
    events = [
        {"name": f"long {number}", **long, "reservoir_level_m": 120 + number / 10} for number in range(20)
    ]
    heavy = headrace.example().changed(events=events)
    user.press("Open").page.get_by_label("Upload a project file…").set_input_files(
        {"name": "heavy.toml", "mimeType": "text/plain", "buffer": headrace.dumps(heavy).encode()}
    )
    user.page.get_by_text("Checking…", exact=True).wait_for()
    assert 141 < user.headline("Highest level") < 142
    notice(user, "Running the load cases").get_by_text("Cancel").click()
    notice(user, "Stopped")
    assert "Pass" not in user.wait().text()
    assert user.press("Undo").text().startswith("✓ Pass")


def test_a_name_that_is_being_typed_survives_going_back_on_a_slow_server(user):
    def still_working(route):
        serial = route.request.post_data_json["inputs"][0]["value"]["serial"]
        reply = {"serial": serial, "working": {"doing": "Slow"}}
        route.fulfill(json={"multi": True, "response": {"reply": {"data": reply}}})

    user.go("Water hammer").type("events.0.name", "renamed")
    user.page.route(UPDATE, still_working, times=1)
    user.page.evaluate("history.back()")
    user.page.locator('[name="events.0.name"]').wait_for(state="detached")
    assert headrace.loads(user.wait().download("Download")[1]).events[0].name == "renamed"


def test_a_file_that_cannot_be_read_is_said(user):
    user.page.evaluate("() => { FileReader.prototype.readAsDataURL = function () { this.onerror() } }")
    user.press("Open").upload("Upload a project file…", "gone.toml", b"")
    user.page.get_by_text("“gone.toml” could not be read").wait_for()
    assert user.press("Close").headline("Highest level") == 141.76
