"""Reading long records, and the page's speed once it has one."""

import base64
import io

import numpy as np
import pandas as pd

import headrace
from benchmarks.pages import editor
from benchmarks.timing import median_seconds, megabytes, side_by_side
from headrace.results import plain
from headrace_dashboard.web.respond import respond


def made_up_record(years: int, unit: str) -> bytes:
    times = np.arange("1920-01-01", f"{1920 + years}-01-01", dtype=f"datetime64[{unit}]").astype(
        "datetime64[m]"
    )
    flows = np.random.default_rng(1).lognormal(3.4, 0.8, len(times))
    return "\n".join(
        ["Time,Flow (m3/s)", *(f"{time},{flow:.2f}" for time, flow in zip(times, flows, strict=True))]
    ).encode()


def main() -> None:
    for years, unit, name in ((100, "D", "daily"), (10, "h", "hourly"), (100, "h", "hourly")):
        content = made_up_record(years, unit)
        own = median_seconds(lambda content=content: headrace.read_record(content), 3)
        theirs = median_seconds(lambda content=content: pd.read_csv(io.BytesIO(content), parse_dates=[0]), 3)
        print(
            f"{years} years {name}, {len(content) / 1e6:.1f} MB: {own:.2f} s, "
            f"{own / theirs:.0f} times pandas told the layout; peak {megabytes():.0f} MB"
        )
    design = plain(headrace.example())
    upload = {"name": "river.csv", "content": base64.b64encode(made_up_record(100, "D")).decode()}
    session = {"design": design, "upload": upload, "options": {"import:path": '["river","flows"]'}}
    with_river = respond({"session": session, "action": {"do": "finish_import"}})[0]["session"]["design"]
    for path in ("/economics", "/tank"):
        before, after = side_by_side(editor(design, path), editor(with_river, path), 31)
        print(
            f"an edit on {path}: {1e3 * before:.1f} ms, and with the record {1e3 * after:.1f} ms; ratio {after / before:.2f}"
        )
