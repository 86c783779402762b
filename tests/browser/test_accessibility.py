import pytest
from axe_playwright_python.sync_playwright import Axe

from headrace_dashboard.pages.registry import PAGES

# The pairs of labels on a plot that overlap, and the regions that scroll sideways.
CROWDING = """() => {
  const found = [...document.querySelectorAll("html, #header, #form, main")]
    .filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.id || e.tagName);
  for (const graph of document.querySelectorAll(".charted .js-plotly-plot")) {
    const labels = [...graph.querySelectorAll(".annotation-text, .legendtext, .xtitle, .ytitle")]
      .map((e) => [e.textContent, e.getBoundingClientRect()]);
    labels.forEach(([one, a], index) => labels.slice(index + 1).forEach(([other, b]) => {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 1 && down > 3) found.push(`${one} / ${other}`);
    }));
  }
  return found;
}"""


# What acts on a click, but cannot take the focus.
MOUSE_ONLY = """() => [...document.querySelectorAll("[data-action], [data-option], [data-command], [data-path], [data-part]")]
  .filter((e) => e.tabIndex < 0).map((e) => e.outerHTML.slice(0, 100))"""

# Whether each plot is of this page and tab, and has taken the size of its panel.
DRAWN = """(view) => [...document.querySelectorAll(".charted")].every((slot) => {
  const plot = slot.querySelector(".js-plotly-plot"), layout = plot?._fullLayout;
  if (!layout?.uirevision?.startsWith(view)) return false;
  return Math.abs(layout.width - plot.clientWidth) + Math.abs(layout.height - plot.clientHeight) <= 2;
})"""


def serious(user):
    if not user.page.evaluate("Boolean(window.axe)"):
        user.page.evaluate(Axe().axe_script)
    found = user.page.evaluate("axe.run({ resultTypes: ['violations'] }).then((found) => found.violations)")
    return [
        (each["id"], each["nodes"][0]["html"][:150])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize(("width", "theme"), [(1440, "light"), (820, "dark")])
def test_every_tab_is_uncrowded_and_has_no_serious_finding(visitors, width, theme):
    user, findings = visitors(width=width, color_scheme=theme).visit().press("Pin as baseline"), {}
    for page in PAGES.values():
        user.go(page.title)
        tabs = user.page.locator("#tabs > button").all_inner_texts() or [""]
        for tab in tabs if theme == "light" else tabs[::2]:  # the tabs share their colours and their parts
            if tab:
                user.press(tab)
            user.page.wait_for_function(DRAWN, arg=f"{page.path} {tab}")
            findings[page.title, tab] = (
                serious(user) + user.page.evaluate(CROWDING) + user.page.evaluate(MOUSE_ONLY)
            )
    for dialog in ("Open", "Save", "Report"):
        findings[dialog] = serious(user.press(dialog))
        user.press("Close")
    assert {place: found for place, found in findings.items() if found} == {}


def test_the_keyboard_alone_will_do(user):
    keys = user.page.keyboard

    def tab_to(selector):
        for _ in range(120):
            keys.press("Tab")
            if user.page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        raise AssertionError(f"Tab never reaches {selector}")

    tab_to("nav a[href='/tank']")
    keys.press("Enter")
    user.wait()
    tab_to("[name='tank.shape.k1_per_m']")
    keys.type("0.01")
    assert user.wait().headline("Highest level") == 138.78
    keys.press("Tab")
    keys.press("ArrowLeft")
    assert user.wait().headline("Highest level") > 138.78
    tab_to("button[value='Stability']")
    keys.press("Space")
    assert user.wait().plotted(2, "This tank")
    tab_to("""[data-action*='"dialog":"open"']""")
    keys.press("Enter")
    user.wait()
    tab_to("""dialog [data-action*='"name":"akimoto"']""")
    keys.press("Escape")
    assert user.wait().page.locator("dialog").count() == 0
    assert user.page.evaluate("document.activeElement.textContent") == "Open"
