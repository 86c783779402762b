import pytest

import headrace
from support import CASES, ROOT

DROP = """text => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "valley.inp"));
    document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
}"""


def test_a_dropped_deck_runs_and_says_what_was_assumed(user):
    deck = (ROOT / "tests/decks/valley.inp").read_text()
    user.page.evaluate(DROP, deck.replace("SIMPLE", "AIRTANK"))
    assert "line 30: AIRTANK is not supported" in user.wait().text("#message")
    user.page.evaluate(DROP, deck)
    assert "no tailwater" in user.wait().text("dialog")
    assert "as written" in user.press("Read it as written").text("dialog p")
    highest = headrace.simulate_hammer(headrace.loads(deck, as_written=True)).events["run"].highest_head_m
    assert user.press("Go on").go("Water hammer").headline("Highest head") == round(highest, 2)


def test_a_loggers_file_is_laid_over_a_run_fitted_and_adopted(user):
    user.example("commissioning").go("Measurements").press("Remove measurement 1")
    rows = [line.split(",") for line in (CASES / "fit-trace.csv").read_text().splitlines()[1:]]
    lines = [
        f"14:{int(time) // 60:02}:{int(time) % 60:02};{float(level) / 0.3048:.3f}".replace(".", ",")
        for time, level in rows
    ]
    user.upload("Upload a record", "shaft.csv", "\n".join(["Time;Level (ft)", *lines]).encode())
    assert user.choose("Decimal mark", ",").press("Use this table").headline("Rms misfit") > 1
    assert user.headline("Measured period") == pytest.approx(254, abs=1)
    user.page.get_by_label("shaft: Time shift").check()
    user.wait().press("Fit").finish_job()
    assert user.plotted(0, "Fitted")
    assert user.press("Use these values").headline("Rms misfit") == pytest.approx(0.05, abs=0.01)
    assert headrace.loads(user.download("Download")[1]).pipes[0].friction.manning_n == pytest.approx(
        0.016, rel=0.01
    )
