"""Files that the dashboard serves or shows."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource(relative: str) -> Path:
    """The checkout's copy if this is a checkout, else the one that the wheel carries."""
    checkout = _PACKAGE.parents[1]
    return (checkout if (checkout / "core" / "headrace").is_dir() else _PACKAGE) / relative
