"""Units as files spell them."""

import re
import unicodedata
from typing import NamedTuple

from headrace.errors import InputError, refuse

FOOT = 0.3048
_PER_SECOND = r"(?:\s*(?:/|per|[_.·⋅*])?\s*s(?:ec(?:ondo?)?|eg|ek|n)?(?:\^?-1)?|\s*/\s*(?:秒|с(?:ек)?))"
_CUBIC_METRE = r"(?:m\^?3|m\*\*3|cubic met(?:er|re)s?|cu\.? ?m|cbm|mc|м3|куб\.? ?м|立方米)"
_RUN_ON_UNIT = re.compile(r"(?<=[a-z]{3})(?=[A-Z]{2}|kW)")  # as in FlowCFS
# "25 MW" is a quantity, such as the plant's size, and says nothing of the table.
_FIGURE = re.compile(r"(?<![\w/^-])\d[\d.,]* ?(?=[kMG]W|m3/s|cfs)\S+")


class Unit(NamedTuple):
    """`factor` brings a value to the SI unit `base`."""

    base: str
    factor: float
    spelling: str


UNITS = {
    "m3/s": Unit("m³/s", 1, rf"{_CUBIC_METRE}{_PER_SECOND}|cumecs?|cms"),
    "l/s": Unit(
        "m³/s", 1e-3, r"(?:l|lit(?:er|re)s?)\s*(?:/|per|_)\s*s(?:ec(?:ond)?)?|l[ .·⋅]?s\^?-1|lps|л/с"
    ),
    "cfs": Unit("m³/s", FOOT**3, rf"cfs|cusecs?|(?:ft\^?3|cubic f(?:ee|oo)t|cu\.? ?ft\.?){_PER_SECOND}"),
    "kcfs": Unit("m³/s", 1000 * FOOT**3, "kcfs"),
    "m3/min": Unit("m³/s", 1 / 60, rf"{_CUBIC_METRE}\s*(?:/|per)\s*min"),
    "m3/h": Unit("m³/s", 1 / 3600, rf"{_CUBIC_METRE}\s*(?:/|per)\s*h(?:our|r)?"),
    "m3/d": Unit("m³/s", 1 / 86400, rf"{_CUBIC_METRE}\s*(?:/|per)\s*d(?:ay)?"),
    "Ml/d": Unit("m³/s", 1000 / 86400, r"(?:ml|megalit(?:er|re)s?)\s*(?:/|per)\s*d(?:ay)?"),
    "kW": Unit("kW", 1, r"(?<![万千])kw|kilowatts?"),
    "MW": Unit("kW", 1e3, r"mw|megawatts?|千kw"),
    "万kW": Unit("kW", 1e4, "万kw"),
    "GW": Unit("kW", 1e6, "gw|gigawatts?"),
    "W": Unit("kW", 1e-3, r"(?<=[(\[])w(?=[)\]])|watts?"),
    "m": Unit("m", 1, r"m|met(?:er|re)s?|masl"),
    "ft": Unit("m", FOOT, "ft|feet"),
    "cm": Unit("m", 0.01, "cm"),
    "km": Unit("m", 1e3, r"km(?!\^)|kilomet(?:er|re)s?"),
    "miles": Unit("m", 5280 * FOOT, r"miles?|(?<=[(\[])mi(?=[)\]])"),
    "m2": Unit("m²", 1, r"m\^?2|mq|sq\.? ?m|square met(?:er|re)s?"),
    "ft2": Unit("m²", FOOT**2, r"ft\^?2|sq\.? ?ft|square f(?:ee|oo)t"),
    "ha": Unit("m²", 1e4, "ha|hectares?"),
    "acres": Unit("m²", 43560 * FOOT**2, r"acres?|(?<=[_(\[])ac"),
    "km2": Unit("m²", 1e6, r"km\^?2"),
    "m3": Unit("m³", 1, _CUBIC_METRE),
    "1000 m3": Unit("m³", 1e3, r"(?:1,?000|10\^?3|thousand|千) ?m\^?3|dam3"),
    "million m3": Unit("m³", 1e6, r"hm\^?3|mm\^?3|mcm|(?:10\^?6|million|mio\.?|百万) ?m\^?3"),
    "ft3": Unit("m³", FOOT**3, r"ft\^?3|cu\.? ?ft|cubic f(?:ee|oo)t"),
    "acre-ft": Unit("m³", 43560 * FOOT**3, r"ac(?:re)?[-_. ]?f(?:ee|oo)?t|af"),
    "%": Unit("", 0.01, "%|percent"),
    "fraction": Unit("", 1, "fraction"),
}
_LONGEST_FIRST = ("Ml/d", "1000 m3", "million m3", "acre-ft", "ft2", "m2")
# The first spelling that fits is taken, so "m3/s" must be tried before "m3", and that before "m".
_ORDER = sorted(UNITS, key=lambda name: (name not in _LONGEST_FIRST, UNITS[name].base != "m³/s"))
_ANY = re.compile("|".join(f"(?<![a-z/])({UNITS[name].spelling})(?![a-z0-9/])" for name in _ORDER))


_MULTIPLIER = re.compile(
    r"(?:(?<![\d.,])1[ ,.]?0+|10\^?\d|1e\d|'000|thousands?|millions?|tausend|mio\.?)(?:s? of)?\s*$"
)
_FOREIGN = re.compile(
    r"(?<![a-z])(?:[kmg]wh|mm|gpm|mgd|ml|acres?|gal\w*|[kmg]va)(?![a-z])|°|[a-z3]/(?:s|min|h|d|day|a|yr)\b"
)
_DECLARED = re.compile(
    r"(?<![a-z])(?:units?|einheit|unités?|unidad|enhet|単位)\s*[:=]\s*(\S[^\n]{0,30})", re.IGNORECASE
)


def _plain(text: str) -> str:
    parted = _RUN_ON_UNIT.sub(" ", unicodedata.normalize("NFKC", text))
    return parted.casefold().replace("−", "-")


def _unit_of(match: re.Match[str]) -> str:
    """`_ANY` has one group for each unit."""
    assert match.lastindex is not None
    return _ORDER[match.lastindex - 1]


def multiplied(text: str, bases: tuple[str, ...]) -> bool:
    """Whether a unit of this kind has a multiplier before it, as in "1000 kW"."""
    plain = _plain(text)
    own = (match for match in _ANY.finditer(plain) if UNITS[_unit_of(match)].base in bases)
    return any(_MULTIPLIER.search(plain[max(match.start() - 20, 0) : match.start()]) for match in own)


def unknown_unit(text: str, bases: tuple[str, ...]) -> InputError:
    known = ", ".join(names_for(bases))
    return refuse(
        "unit", f'"{text}" gives a unit that is not one of {known}; choose the unit, or another column'
    )


def units_around(text: str, bases: tuple[str, ...]) -> list[str]:
    """The units in the text around a table. One that is declared but not known is refused."""
    found = units_in(_FIGURE.sub("", text), bases)
    declared = _DECLARED.search(text)
    if line := next((line for line in text.splitlines() if multiplied(line, bases)), None):
        raise unknown_unit(line.strip()[:80], bases)
    if declared and not found:
        raise unknown_unit(declared[0].strip(), bases)
    return found


def units_in(text: str, bases: tuple[str, ...] | None = None) -> list[str]:
    """The units that a text mentions, each once."""
    found = dict.fromkeys(map(_unit_of, _ANY.finditer(_plain(text))))
    return [name for name in found if bases is None or UNITS[name].base in bases]


def names_for(bases: tuple[str, ...]) -> list[str]:
    return [name for name, unit in UNITS.items() if unit.base in bases]


def named_unit(text: str, bases: tuple[str, ...]) -> str:
    """The unit that a user names."""
    found = [text] if text in names_for(bases) else units_in(text, bases)
    if len(found) != 1:
        raise refuse("unit", f'"{text}" is not known here; choose from {", ".join(names_for(bases))}')
    return found[0]


def _gives_another_unit(heading: str, bases: tuple[str, ...]) -> bool:
    """Of a heading that has no unit of this kind."""
    brackets = re.findall(r"[(\[]([^)\]]*)[)\]]", heading)
    bracket = brackets[-1] if brackets else ""
    is_a_share = bases == ("",)  # which may be written as a ratio, such as (Q/Qr)
    if "/" in bracket and not is_a_share:
        return True
    return bool(units_in(bracket) or _FOREIGN.search(_plain(heading)))


def heading_unit(heading: str, bases: tuple[str, ...]) -> str | None:
    """The unit in a heading. One of another kind, or with a multiplier, is refused and never guessed at."""
    own = units_in(heading, bases)
    if len(own) > 1 or multiplied(heading, bases):
        raise unknown_unit(heading, bases)
    if not own:
        if _gives_another_unit(heading, bases):
            raise unknown_unit(heading, bases)
        return None
    if re.search(r"[x×*] ?10", heading) and own[0] != "1000 m3":
        raise unknown_unit(heading, bases)
    return own[0]
