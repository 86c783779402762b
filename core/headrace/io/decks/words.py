"""A deck's text as words, each with the number of its line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from headrace.errors import InputError, refuse

LAST_COLUMN = 80
_LINE_BREAK = re.compile(r"\r\n|\r|\n")
_WORD = re.compile(r"[^\s,\x00-\x1f\ufeff]+")
_NUMBER = re.compile(r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[ED][-+]?\d{1,2})?", re.ASCII)
_COMMENT = re.compile(r"C(?:[^\w.].*)?")
_SYSTEM = re.compile(r"^[ \t]*SYST\w*(?![^\n\r]*=)", re.IGNORECASE | re.MULTILINE)
_FORMAT = re.compile(r"^[ \t]*format[ \t]*=", re.MULTILINE)
_LONGEST_SHOWN = 30  # letters of a deck's word in a message
MOST_FAULTS = 20
_MOST_LISTED = 12


def is_deck(text: str) -> bool:
    text = text.replace("\r", "\n")
    return bool(_SYSTEM.search(text)) and not _FORMAT.search(text)


def at_line(line: int, reason: str) -> InputError:
    return refuse(f"line {line}", reason)


def shown(name: str) -> str:
    """A name from the deck, short enough for a message."""
    return name[:_LONGEST_SHOWN]


def listed(names: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    text = ", ".join(map(shown, names[:_MOST_LISTED]))
    if len(names) > _MOST_LISTED:
        text += f" and {len(names) - _MOST_LISTED} more"
    return text


@dataclass(frozen=True)
class Word:
    text: str  # in capitals
    line: int

    def means(self, *keywords: str) -> bool:
        """A keyword is known by its first four letters, and a shorter one by all of them."""
        return any(self.text[:4] == keyword[:4] for keyword in keywords)

    @property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.text))

    @property
    def shown(self) -> str:
        return shown(self.text)


@dataclass
class Words:
    """They are taken one by one, from the front."""

    title: str
    waiting: list[Word]  # the next one last
    cut_lines: list[int] = field(default_factory=list)
    line: int = 1  # of the last one taken

    def peek(self) -> Word | None:
        return self.waiting[-1] if self.waiting else None

    def next_means(self, *keywords: str) -> bool:
        return bool(self.waiting) and self.waiting[-1].means(*keywords)

    def take(self, wanted: str = "a word") -> Word:
        if not self.waiting:
            raise at_line(self.line, f"the deck ends where {wanted} should follow")
        self.line = self.waiting[-1].line
        return self.waiting.pop()

    def number_after(self, keyword: Word) -> float:
        word = self.take(f"a number for {keyword.shown}")
        if not word.is_number:
            raise at_line(word.line, f"{keyword.shown} needs a number, not {word.shown}")
        return float(word.text.replace("D", "E"))

    def whole_number_after(self, keyword: Word) -> str:
        """A node's or a schedule's number, as a name."""
        number = self.number_after(keyword)
        if not (number.is_integer() and 0 <= number < 1e9):
            raise at_line(self.line, f"{keyword.shown} needs a whole number, not {number:g}")
        return str(int(number))


def _without_the_stump(texts: list[str]) -> list[str]:
    """A cut can leave a keyword with no value, or a piece of one."""
    while texts and not _NUMBER.fullmatch(texts[-1]) and not texts[-1].startswith("FINI"):
        texts.pop()
    return texts


def words_of(text: str, as_written: bool) -> Words:
    """The first line is the title, whatever it says. Unless `as_written`, only 80 columns count."""
    title, *lines = _LINE_BREAK.split(text)
    words = []
    cut_lines = []
    is_caption = False  # the line after TEXT is free text
    for number, line in enumerate((line.upper() for line in lines), start=2):
        texts = _WORD.findall(line)
        if is_caption or not texts or _COMMENT.fullmatch(texts[0]):
            is_caption = False
            continue
        if not as_written and line[LAST_COLUMN:].strip():
            texts = _without_the_stump(_WORD.findall(line[:LAST_COLUMN]))
            cut_lines.append(number)
        is_caption = "TEXT" in texts[:1] + texts[-1:]
        words += [Word(text, number) for text in texts if not (is_caption and text == "TEXT")]
    return Words(title, words[::-1], cut_lines)
