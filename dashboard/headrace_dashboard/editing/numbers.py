"""The one parser for numbers that people type."""

import math
import re

# Full-width forms, and the several minus signs, spaces and apostrophes that keyboards give.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–\u00a0\u202f\u2009\u3000’", "--    '"
)
_NUMBER = re.compile(r"([-+]?)([0-9.,' ]+?) ?(?:[eE]([-+]?[0-9]{1,4}))?")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:{point}[0-9]*)?"
# Each pair is a mark that groups thousands, and a decimal mark.
_STYLES = ((",", "."), (".", ","), (" ", "."), (" ", ","), ("'", "."), ("'", ","))


def parse_number(text: str, unit: str = "") -> float:
    """Read a number with a decimal point or comma, grouped thousands or an exponent.

    The field's own unit may follow, or % where it has none. Raises ValueError with the reason.

    >>> parse_number("3,5"), parse_number("1e-3"), parse_number("1 200,5"), parse_number("85 %")
    (3.5, 0.001, 1200.5, 0.85)
    """
    plain = text.translate(_PLAIN).strip()
    bare = plain.removesuffix(unit or "%").strip()
    match = _NUMBER.fullmatch(bare) if len(bare) <= 60 else None
    digits = _ungrouped(match[2]) if match else None
    if not match or not digits:
        raise ValueError(f"“{text.strip()[:30]}” is not a number")
    exponent = int(match[3] or 0)
    if not unit and plain.endswith("%"):
        exponent -= 2
    value = float(f"{match[1]}{digits}e{exponent}")
    if not math.isfinite(value):
        raise ValueError("is too large a number")
    return value


def _ungrouped(digits: str) -> str | None:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        whole = digits.replace(",", "")
        part = f"{float(digits.replace(',', '.')):g}"
        raise ValueError(f"“{digits}” could be {whole} or {part}; type one of those")
    if re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        return digits.replace(",", ".")
    for group, point in _STYLES:
        if re.fullmatch(_GROUPED.format(group=re.escape(group), point=re.escape(point)), digits):
            return digits.replace(group, "").replace(point, ".")
    return None
