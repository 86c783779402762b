"""Readable titles for the generated load cases. Their names stay, since files and programs use them."""

import re

_TITLES = {
    "rejection": "load rejection",
    "rejection-low": "rejection at low water",
    "rejection-flood": "rejection in flood",
    "acceptance-dry": "dry-season load rise",
    "acceptance-wet": "wet-season load rise",
    "accept-then-reject": "load rise, then rejection",
    "reject-then-accept": "rejection, then load rise",
}
_TITLES |= {f"{name}-no-inflow": f"{title}, brooks dry" for name, title in _TITLES.items()}


def run_title(name: str) -> str:
    """A run's title; any that the user has named goes by that name."""
    return _TITLES.get(name, name)


def with_run_titles(note: str) -> str:
    """A note of the library, which names runs in quotes."""
    return re.sub(
        r'"([\w-]+)"', lambda quoted: f"“{_TITLES[quoted[1]]}”" if quoted[1] in _TITLES else quoted[0], note
    )
