"""What-ifs, the drawing's exports and the report's options, as a team would use them."""

import csv
import io
import math
import re
from xml.etree import ElementTree

import ezdxf
import pytest

K1 = "tank.shape.k1_per_m"


def test_a_number_is_nudged_and_dragged_and_then_swept_adopted_and_solved(user):
    user.go("Tank geometry").type(K1, "0.009").field(K1).press("Shift+ArrowUp")
    assert (user.wait().field(K1).input_value(), user.headline("Highest level")) == ("0.01", 138.78)
    assert "Flare above the waist" in user.text("#hint")
    box = user.page.locator("#form .name", has_text="K1").bounding_box()
    user.page.mouse.move(box["x"] + 70, box["y"] + 8)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 9, box["y"] + 8, steps=4)
    user.page.mouse.up()
    assert user.wait().field(K1).input_value() == "0.009"

    user.press("Sweep").type("sweep across from", "0.001").type("sweep across to", "0.01")
    levels = user.plotted(0, "Highest level", "ys => ys[0] > 144 && ys.at(-1) < 139")
    assert levels[-1] == pytest.approx(138.78, abs=0.01)  # the independent solver's figure
    assert set(user.plotted(0, "Limit")) == {142.5}
    user.page.locator("#graph-0 .scatterlayer .point").first.click(force=True)
    user.page.wait_for_selector("#message:has-text('is now')")
    assert user.wait().text().startswith("✓ Pass")
    user.press("Solve: Highest level passes above")
    assert "just passes" in user.text("#message")
    assert 142.49 <= user.headline("Highest level") <= 142.5
    assert user.choose("Second input, for a map", "pipes.0.area_m2").plotted(0, "Fails")
    assert "of 49 pairs" in user.text()


def test_the_section_plays_and_its_exports_read_back(visitors):
    user = visitors().visit()
    user.go("Tank geometry").page.clock.install()
    user.page.get_by_role("button", name="Play").click()
    user.page.clock.fast_forward(1500)
    user.plotted(0, "Water", "ys => Math.max(...ys) > 130")
    user.page.clock.fast_forward(20_000)
    user.page.get_by_role("button", name="Play").wait_for()
    drawing = ElementTree.fromstring(user.wait().download("The section as SVG")[1])
    words = " ".join(drawing.itertext()).replace("\u00a0", " ")
    assert all(each in words for each in ("Ø 8.80 m", "Top 143.00 m", "Rock saved"))

    user.press("SI units: switch")
    document = ezdxf.read(io.StringIO(user.download("The section as DXF")[1].decode()))
    assert (document.units, document.audit().errors) == (ezdxf.units.FT, [])
    (shaft,) = document.modelspace().query('LWPOLYLINE[layer=="TANK"]')
    shape = {key: float(user.field(f"tank.shape.{key}").input_value()) for key in ("k1_per_m", "k2_per_m")}

    def radius(level):
        above = level - (123.2 - 3.125) / 0.3048
        return 4.4 / 0.3048 + shape["k1_per_m" if above > 0 else "k2_per_m"] * above**2

    points = shaft.get_points("xy")
    assert [abs(x) for x, _ in points] == pytest.approx([radius(y) for _, y in points], rel=1e-4)
    assert max(y for _, y in points) == pytest.approx(143 / 0.3048)

    table = user.press("Capacity curve").download("The table as CSV")[1].decode("utf-8-sig")
    heading, *rows = csv.reader(io.StringIO(table))
    levels, radii, areas, volumes = zip(*([float(cell) for cell in row] for row in rows), strict=True)
    assert heading[0] == "Level (ft)"
    assert radii == pytest.approx([radius(level) for level in levels], rel=1e-4)
    slices = [
        (levels[n + 1] - levels[n]) * math.pi * (radii[n] ** 2 + radii[n + 1] ** 2) / 2
        for n in range(len(rows) - 1)
    ]
    assert (volumes[-1], areas[0]) == pytest.approx((sum(slices), math.pi * radii[0] ** 2), rel=1e-3)


def test_the_report_has_its_title_block_its_chosen_sections_and_the_alternatives(user):
    user.press("Pin as baseline").type("pipes.0.length_m", "2900")
    user.go("Searches").press("Sensitivity and risk").type("uncertainty.runs", "200").press(
        "Run 200 plants"
    ).finish_job()
    user.press("Save").type("author", "Design office").press("Save as a new design").press("Close")
    user.press("Report").type("checked by", "<b>Review</b>").page.get_by_label("Water hammer").uncheck()
    page = user.context.new_page()
    page.set_content(user.wait().download("Review report")[1].decode())
    block, contents = page.locator(".title-block").inner_text(), page.locator(".contents").inner_text()
    assert all(
        words in block
        for words in ("Design office", "<b>Review</b>", "1 of “Enomoto", f"{user.address}/searches?revision=")
    )
    assert all(title in contents for title in ("Alternatives compared", "Searches", "Methods"))
    assert "Water hammer" not in contents
    assert page.locator("figure .js-plotly-plot").count() == page.locator("[data-figure]").count() > 5
    assert page.locator("math mfrac").first.bounding_box()["height"] > 15
    assert page.pdf().startswith(b"%PDF")
    user.type("limits.highest_level_m", "143").press("Report")
    assert "Changed since revision 1" in user.text("dialog")


def test_a_first_visit_the_finder_the_methods_and_presenting(user):
    assert "hydropower" in user.text(".welcome")
    user.press("Dismiss this line").page.evaluate("sessionStorage.clear()")
    assert user.visit("/tank").page.locator(".welcome").count() == 0
    level = user.headline("Highest level")
    user.page.keyboard.type("/tunnel length")
    assert user.wait().type("pipes.0.length_m", "2000").headline("Highest level") < level - 2
    user.page.keyboard.press("Escape")
    assert user.wait().field(K1).is_visible()
    user.press("Present: large type, no inputs")
    assert not user.page.locator("#side").is_visible()
    assert (
        int(
            re.match(
                r"\d+",
                user.page.evaluate("getComputedStyle(document.querySelector('#summary .sentence')).fontSize"),
            )[0]
        )
        > 20
    )
    user.page.keyboard.press("Escape")
    user.wait().page.get_by_role("link", name="Stability margin").click()
    assert user.wait().page.evaluate("document.activeElement.id") == "stability"
