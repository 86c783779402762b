"""The Regulation page's whole work for an edit, beside a page with nothing on it."""

from benchmarks.pages import editor
from benchmarks.timing import side_by_side
from headrace.examples import FIRST, example
from headrace.results import plain
from headrace_dashboard.pages.registry import PAGES

_EDITS = {
    "kp": ("governor", "kp"),
    "the inertia": ("station", "mechanical_starting_time_s"),
    "the tunnel": None,
}


def main() -> None:
    design = plain(example(FIRST)) | {"governor": {"kp": 2.5, "ki_per_s": 0.4, "servo_time_s": 0.2}}
    for name, key in _EDITS.items():
        times = {
            tab: side_by_side(
                editor(design, "/regulation", tab, key), editor(design, "/no-such-page"), rounds=9
            )
            for tab in PAGES["/regulation"].tabs
        }
        each = (f"{tab} {1e3 * own:.0f} ms ({own / empty:.0f}×)" for tab, (own, empty) in times.items())
        print(f"an edit of {name}: {', '.join(each)}")
