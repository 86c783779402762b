"""What the text around a small table says of its columns."""

import re
from collections.abc import Sequence

from headrace.io.records.units import units_in

_DESCRIBED_COLUMN = re.compile(
    r"""^\W* (?:col(?:umn|onne|onna)? | spalte | field) \W{0,5}
        (\d\d?)\b [\s:=.)\]-]*  # its number
        (.+)                    # what it holds
    """,
    re.I | re.VERBOSE,
)
_CLAUSE_END = re.compile(r"\n|[;,] | and |(?<=[)\]]) ")
# "Crest at 120 m" and "at km 12" are facts about the site. "[1 ft]" and "in 1000 m3" are units.
_QUANTITY = re.compile(
    r"""(?<![\w\[(^.,])                      # not inside a word, a number or a bracket
        (?!1[ ,]?000[ ] | 10\^?\d[ ])        # nor a unit's factor
        \d[\d.,]* [ ]?                       # the number
        (?:acre. | square[ ] | cubic[ ] | million[ ])? [^\W\d]\S*  # its unit
        | \bkm[ ]\d\S*
    """,
    re.I | re.VERBOSE,
)
_SHORT_WORD = re.compile(r"(?<![\w/^-])(?:m|ha|af|mc|cm|km)(?![\w/^-])", re.I)
_BEFORE_A_UNIT = re.compile(r"(?:[(\[:=_]|\bin|\ben|\bunits?|\[1)\s*$", re.I)


def described_columns(text: str, width: int) -> list[str] | None:
    """Headings from lines such as "Column 2: Storage (acre-ft)", if there is one for each column."""
    found = {int(match[1]): match[2] for match in map(_DESCRIBED_COLUMN.match, text.splitlines()) if match}
    if sorted(found) not in (list(range(width)), list(range(1, width + 1))):
        return None
    return [found[number].strip() for number in sorted(found)]


def _without_false_units(clause: str) -> str:
    """A short word is a unit only where one is announced, or last: "M. Smith" names no metre."""

    def if_unit(word: re.Match[str]) -> str:
        last = not clause[word.end() :].strip()
        return word[0] if last or _BEFORE_A_UNIT.search(clause[: word.start()]) else ""

    return _SHORT_WORD.sub(if_unit, clause)


def clauses(text: str) -> list[str]:
    """The parts of the text that may describe a column, and not those that only give a figure."""
    found = []
    for written in _CLAUSE_END.split(text):
        clause, figures_removed = _QUANTITY.subn("", written)
        if not figures_removed or units_in(clause):
            found.append(_without_false_units(clause))
    return found


def with_units(clauses: Sequence[str], base: str) -> list[str]:
    """The clauses that name a unit of this kind."""
    return [clause for clause in clauses if units_in(clause, (base,))]
