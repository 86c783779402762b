import pytest

import headrace
from driver import free_port, serving


def save(user, author, name=None, how="Save as a new design"):
    user.press("Save").type("author", author)
    return (user.type("save name", name) if name else user).press(how)


def test_pin_undo_and_compare(user):
    user.go("Tank geometry").press("Pin as baseline").type("tank.shape.k1_per_m", "0.01")
    assert user.text(".change") == "−2.97"
    assert max(user.plotted(1, "Baseline")) == pytest.approx(141.76, abs=0.01)
    assert user.press("Undo").headline("Highest level") == 141.76
    assert user.press("Redo").field("tank.shape.k1_per_m").input_value() == "0.01"
    user.go("Compare").press("Keep a copy of this design").go("Tank geometry").choose("Type", "throttled").go(
        "Compare"
    )
    assert "3 designs" in user.text()
    assert "Surge tank › Shape › K1\t–\t0.0039 1/m\t0.01 1/m" in user.text("#body-4")
    assert max(user.plotted(0, "C")) == pytest.approx(138.78, abs=0.01)


def test_a_link_opens_the_design_on_its_page_and_a_conflict_keeps_both(user, visitors):
    user.go("Tank geometry").type("tank.shape.k1_per_m", "0.006")
    link = save(user, "first", "<i>共有</i>").text("dialog a")
    other = visitors().visit(link)
    assert (other.page.url.endswith("/tank"), other.headline("Highest level")) == (True, 140.47)
    save(other.type("tank.shape.k2_per_m", "0.005"), "second", how="Save as its next revision")
    save(user.press("Close").type("tank.top_level_m", "150"), "first", how="Save as its next revision")
    assert "second saved revision 2" in user.text("dialog")
    user.press("Close").go("Designs")
    assert "History of “<i>共有</i>”" in user.text("#head-0")
    assert all(words in user.text("#body-1") for words in ("K2", "Top level"))
    user.press("Restore revision 1").type("search", "共有").press("Duplicate").type("search", "共有 copy")
    assert user.page.locator("#body-2 tbody tr").count() == 1
    assert "No design matches" in user.press("Archive").text("#body-2")
    assert user.download("Export all")[1].startswith(b"PK")


def test_switching_units_changes_no_value(user):
    original = user.download("Download")[1]
    user.press("SI units: switch")
    assert (user.field("pipes.0.length_m").input_value(), user.headline("Highest level")) == (
        "9842.52",
        465.09,
    )
    user.plotted(0, "Pipes", "ys => Math.max(...ys) > 328")
    assert user.press("US units: switch").download("Download")[1] == original
    user.press("SI units: switch").type("pipes.0.length_m", "10000").press("US units: switch")
    assert user.field("pipes.0.length_m").input_value() == "3048"
    assert headrace.loads(user.download("Download")[1]).pipes[0].length_m == 3048


def test_the_report_opens_offline_and_prints(user, visitors, tmp_path):
    name, content = user.type("name", "</script><b>A").press("Report").download("Review report")
    (tmp_path / name).write_bytes(content)
    page = visitors(offline=True).page
    page.goto((tmp_path / name).as_uri())
    assert page.locator("h1").inner_text() == "</script><b>A"
    assert page.locator(".js-plotly-plot").count() == page.locator("[data-figure]").count() > 12
    page.emulate_media(media="print")
    assert page.evaluate("document.querySelector('main').scrollWidth") <= 688  # A4 within its margins
    assert page.pdf(prefer_css_page_size=True).startswith(b"%PDF")


def test_sign_in_and_a_database_that_is_down(visitors, tmp_path):
    down = f"postgresql://nobody@127.0.0.1:{free_port()}/none"
    with serving(tmp_path, HEADRACE_PASSWORD="sesame", DATABASE_URL=down) as address:
        user = visitors(address)
        user.page.goto(f"{address}/tank")
        for password in ("wrong", "sesame"):
            user.page.get_by_label("Password").fill(password)
            user.page.get_by_role("button").click()
        assert "401" in user.problems.pop()
        assert user.wait().type("tank.shape.k1_per_m", "0.01").headline("Highest level") == 138.78
        assert "Not saved" in save(user, "first").text("#message")
        assert "cannot be reached" in user.press("Close").go("Designs").text("#body-0")
        assert user.go("Overview").headline("Highest level") == 138.78
