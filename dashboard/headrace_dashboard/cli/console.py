"""Writing to a console or file whose encoding lacks some of our signs."""

import codecs
import sys
import unicodedata

_PLAIN = str.maketrans({"“": '"', "”": '"', "’": "'", "–": "-", "−": "-", "·": "-", "±": "+/-", "×": "x"})


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """m³ becomes m3, and a non-breaking space a space."""
    assert isinstance(error, UnicodeEncodeError)
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_PLAIN))
    letters = "".join(letter for letter in text if not unicodedata.combining(letter))
    return letters.encode("ascii", "replace").decode(), error.end


def write_plainly_where_needed() -> None:
    codecs.register_error("headrace", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="headrace")
