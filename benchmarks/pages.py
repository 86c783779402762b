"""The server's whole work for one edit, through Dash and compression."""

import itertools
from collections.abc import Callable
from functools import cache
from typing import Any

import orjson

import headrace
from benchmarks.timing import median_seconds, megabytes
from driver import callback_body
from headrace.results import plain
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web.access import Access
from headrace_dashboard.web.app import create_app
from headrace_dashboard.web.warming import warm_up

_edits = itertools.count()


def edit_request(
    design: dict[str, Any], path: str, tab: str = "", key: tuple[str, str] | None = None
) -> dict[str, Any]:
    """A new value at a section's key; or else a new length of tunnel, which no analysis can answer from memory."""
    factor = 1 + next(_edits) / 3e6
    if key:
        edited = design | {key[0]: design[key[0]] | {key[1]: factor * design[key[0]][key[1]]}}
    else:
        length = {"typed": f"{3000 * factor:.4f}", "units": "si"}
        edited = design | {"pipes": [design["pipes"][0] | {"length_m": length}, *design["pipes"][1:]]}
    return callback_body(
        {"session": {"design": edited, "good": design, "path": path, "options": {f"tab:{path}": tab}}}
    )


@cache
def _client() -> Any:
    warm_up()
    return create_app(Access()).server.test_client()


def editor(
    design: dict[str, Any], path: str, tab: str = "", key: tuple[str, str] | None = None
) -> Callable[[], None]:
    """Makes one new edit at each call, up to 64."""
    requests = [orjson.dumps(edit_request(design, path, tab, key)) for _ in range(64)]
    headers = {"Accept-Encoding": "gzip, br, zstd", "Content-Type": "application/json"}

    def edit() -> None:
        assert (
            _client().post("/_dash-update-component", data=requests.pop(), headers=headers).status_code == 200
        )

    return edit


def main() -> None:
    design = plain(headrace.example())
    empty = median_seconds(editor(design, "/no-such-page"))
    print(f"a page with nothing on it: {1e3 * empty:.1f} ms")
    for path, page in PAGES.items():
        if page.sections:
            times = {tab: median_seconds(editor(design, path, tab)) for tab in page.tabs}
            print(
                f"{path}: "
                + ", ".join(
                    f"{tab} {1e3 * seconds:.0f} ms ({seconds / empty:.0f}×)" for tab, seconds in times.items()
                )
            )
    print(f"peak memory: {megabytes():.0f} MB")
