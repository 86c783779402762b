"""Text as the lines of a table, made one at a time."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, islice

from headrace.errors import refuse
from headrace.io.records.dates import is_date

LONGEST_LINE = 20_000
_MOST_LINES_IN_A_CELL = 20
_CHARACTERS_AT_ONCE = 500_000
_SEPARATOR = re.compile(r"[,;|\t]")
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t]) *"(?:[^"]|"")*$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*" *(?:[,;|\t]|$)')
_FOOTNOTE = re.compile(r"(?<=\d)(?<!^10)(?<![^\d.,]10)[¹²³⁴-⁹]\)?")
_OTHER_FORMATS = {
    "JSON": re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{"]|\[[-\d\s.,]*\]\s*$)'),
    "XML": re.compile(r"\s*<\?xml"),
}


def plain_text(text: str) -> str:
    """Full-width digits and the like as plain ones. A footnote's number must not become a digit."""
    if unicodedata.is_normalized("NFKC", text):
        return text
    return unicodedata.normalize("NFKC", _FOOTNOTE.sub("*", text))


def refuse_other_formats(text: str) -> None:
    for name, start in _OTHER_FORMATS.items():
        if start.match(text):
            raise refuse("", f"this is {name}, which is not read; export the data as CSV or Excel")


def _lines_as_written(text: str) -> Iterator[str]:
    start = 0
    while start <= len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE)
        if end < 0:
            end = len(text)
        lines = text[start:end].split("\n")
        if max(map(len, lines)) > LONGEST_LINE:
            raise refuse(
                "", f"a line is longer than the limit of {LONGEST_LINE:,} characters; this is no table"
            )
        yield from map(plain_text, lines)
        start = end + 1


def _is_next_row(line: str, first: str) -> bool:
    """A ditto mark or a stray quote must not swallow the rows below it."""
    cells = _SEPARATOR.split(line)
    return len(cells) == len(_SEPARATOR.split(first)) > 1 and any(map(is_date, cells[:3]))


def _lines_of_row(first: str, following: list[str]) -> int:
    """How many lines a row takes whose first line leaves a quote open."""
    quotes = first.count('"')
    for count, line in enumerate(following, start=2):
        if _is_next_row(line, first) or (line.count('"') % 2 and not _CLOSING_QUOTE.match(line)):
            break
        quotes += line.count('"')
        if quotes % 2 == 0:
            return count
    return 1


def _with_quoted_breaks_joined(lines: Iterator[str]) -> Iterator[str]:
    """Each joined line leaves an empty one, so that rows keep the numbers of their lines."""
    ahead: list[str] = []
    while True:
        line = ahead.pop(0) if ahead else next(lines, None)
        if line is None:
            return
        if line.count('"') % 2 and _OPEN_QUOTE.search(line):
            ahead += islice(lines, _MOST_LINES_IN_A_CELL - len(ahead))
            more = _lines_of_row(line, ahead) - 1
            line = " ".join(chain([line], ahead[:more]))
            ahead[:more] = [""] * more
        yield line


def table_lines(text: str) -> Iterator[str]:
    """The lines of a text whose line ends are all line feeds."""
    lines = _lines_as_written(text)
    return _with_quoted_breaks_joined(lines) if '"' in text else lines
