"""Reading long records, and the page's speed once it has one."""

import base64
import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import orjson
import pandas as pd

import headrace
from benchmarks.load import procfile_server, signed_in
from benchmarks.pages import editor
from benchmarks.timing import median_seconds, megabytes, side_by_side
from driver import callback_body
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


def reader_megabytes(content: bytes) -> float:
    """The peak of a new process that reads this file."""
    script = (
        "import sys, headrace; headrace.read_record(sys.argv[1]);"
        "from benchmarks.timing import megabytes; print(megabytes())"
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "record.csv").write_bytes(content)
        return float(subprocess.check_output([sys.executable, "-c", script, path]))


def import_session(content: bytes) -> dict[str, object]:
    upload = {"name": "river.csv", "content": base64.b64encode(content).decode()}
    options = {"import:path": '["river","flows"]'}
    return {"design": plain(headrace.example()), "upload": upload, "options": options, "path": "/economics"}


def worker_megabytes(content: bytes) -> float:
    """The peak of a hosted worker that previews this file twice, and then takes it."""
    session = import_session(content) | {"dialog": "import"}
    with procfile_server() as (address, workers):
        visitor = signed_in(address)
        for action in (None, None, {"do": "finish_import"}):
            reply = visitor.post(
                f"{address}/_dash-update-component",
                data=orjson.dumps(callback_body({"session": session, "action": action})),
                headers={"Content-Type": "application/json"},
                timeout=120,
            )
            assert "river.csv" in reply.text
        return max(map(megabytes, workers))


def main() -> None:
    for years, unit, name in ((100, "D", "daily"), (10, "h", "hourly"), (100, "h", "hourly")):
        content = made_up_record(years, unit)
        own = median_seconds(lambda content=content: headrace.read_record(content), 3)
        theirs = median_seconds(lambda content=content: pd.read_csv(io.BytesIO(content), parse_dates=[0]), 3)
        print(
            f"{years} years {name}, {len(content) / 1e6:.1f} MB: {own:.2f} s, "
            f"{own / theirs:.0f} times pandas told the layout; peak {reader_megabytes(content):.0f} MB"
        )
    print(f"the last in a hosted worker: peak {worker_megabytes(content):.0f} MB")
    design = plain(headrace.example())
    session = import_session(made_up_record(100, "D"))
    with_river = respond({"session": session, "action": {"do": "finish_import"}})[0]["session"]["design"]
    for path in ("/economics", "/tank"):
        before, after = side_by_side(editor(design, path), editor(with_river, path), 31)
        print(
            f"an edit on {path}: {1e3 * before:.1f} ms, and with the record {1e3 * after:.1f} ms; ratio {after / before:.2f}"
        )
