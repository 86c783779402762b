import io
import re

import pytest
from python_calamine import CalamineWorkbook

import headrace
from driver import serving


def test_a_whole_waterway_is_priced_and_adopted(user):
    user.go("Conduit economics")
    assert 'No price is given for "penstock"' in user.text()
    tunnel_alone = user.headline("Cost of a kWh")
    user.choose("“penstock” is priced as", "steel").type("economics.conduits.0.steel.price_per_kg", "0.8")
    together = user.headline("Cost of a kWh")
    assert together > tunnel_alone
    assert user.choose("Conduit", "penstock").headline("Cost of a kWh") == together
    assert user.press("Steel").plotted(0, "At the best bore")
    user.press("Best size").press("Use these sizes")
    assert re.search(
        "2 conduits have their new sizes. The verdict (stays|goes from) “pass”", user.text("#message")
    )
    assert "already there" in user.text()
    found = headrace.size_conduit(headrace.loads(user.download("Download")[1]))
    assert found.today.cost_per_kwh == pytest.approx(together, rel=1e-3)

    book = CalamineWorkbook.from_filelike(io.BytesIO(user.press("Report").download("Excel workbook")[1]))
    headings, *rows = book.get_sheet_by_name("Quantities").to_python()
    assert rows[2][headings.index("Steel (t)")] == pytest.approx(
        found.conduits["penstock"].today.steel_kg / 1000
    )


def test_a_first_visit_has_todays_prices_and_can_take_an_alternative(visitors, tmp_path):
    with serving(tmp_path) as address:
        user = visitors(address).visit("/economics")
        assert "made-up prices" in user.text("h1")
        assert "USD/kWh" in user.text()
        user.press("Alternatives").press("Use “One barrel” for “penstock”")
        assert headrace.loads(user.download("Download")[1]).pipes[1].count == 1
