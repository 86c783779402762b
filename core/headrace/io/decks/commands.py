"""Reading a deck's commands. A word that is not understood is refused, with its line."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from headrace.errors import Fault, InputError
from headrace.io.decks.model import AddedLoss, Boundary, Conduit, Deck, Element, Placing, Rows, SurgeTank
from headrace.io.decks.words import LAST_COLUMN, MOST_FAULTS, Word, Words, at_line, listed, shown, words_of

_OUTPUT = ("HISTORY", "PLOT", "SPREADSHEET", "DISPLAY", "SNAPSHOT")
_IDLE = ("CHECK", "ECHO", "NOECHO")
_UNSUPPORTED = (
    *("VALVE", "TURBINE", "PUMP", "ONEWAY", "DIFFERENTIAL", "AIRTANK", "GOVERNOR"),
    *("VCHARACTERISTICS", "TCHARACTERISTICS", "PCHARACTERISTICS", "VSCHEDULE", "OPTURB", "OPPUMP"),
)
_COMMANDS = ("SYSTEM", "RESERVOIR", "CONDUIT", "SURGETANK", "FLOWBC", "SCHEDULE", "CONTROL", "FLUID")


def _not_known(word: Word, where: str) -> InputError:
    if name := next((name for name in _UNSUPPORTED if word.means(name)), None):
        return at_line(word.line, f"{name} is not supported")
    return at_line(word.line, f"{word.shown} is not known {where}")


def _until_finish(words: Words, deck: Deck, command: Word) -> Iterator[Word]:
    """A command's own keywords. Where another command begins, a FINISH is taken to be missing."""
    while words.peek() and not words.next_means(*_COMMANDS, *_OUTPUT, "GO", "GOODBYE"):
        if (word := words.take()).means("FINISH"):
            return
        yield word
    deck.notes.append(f"{command.shown} on line {command.line} has no FINISH; it ends at the next command.")


def _skip(words: Words) -> None:
    while words.peek() and not words.take().means("FINISH"):
        pass


def _system(words: Words, deck: Deck, command: Word) -> None:
    for word in _until_finish(words, deck, command):
        if word.means("ELEMENT", "EL"):
            name = words.take("an id").text
            how = words.take("AT or LINK")
            if not how.means("AT", "LINK"):
                raise at_line(how.line, f"{shown(name)} needs AT or LINK, not {how.shown}")
            nodes = [words.whole_number_after(how) for _ in range(2 if how.means("LINK") else 1)]
            deck.placings.append(Placing(name, tuple(nodes), word.line))
        elif word.means("JUNCTION"):
            keyword = words.take() if words.next_means("AT") else word
            words.whole_number_after(keyword)  # any node may be a junction here
        elif word.means("NODE"):
            node = words.whole_number_after(word)
            if words.next_means("ELEVATION", "EL", "E"):
                _set_elevation(deck, node, words.number_after(words.take()), word.line)
        else:
            raise _not_known(word, "in SYSTEM")


def _set_elevation(deck: Deck, node: str, elevation: float, line: int) -> None:
    if deck.elevations.get(node, elevation) != elevation:
        deck.notes.append(f"Node {node} has two elevations; that on line {line} was taken.")
    deck.elevations[node] = elevation


def _add_second(rows: Rows, value: float, word: Word, first: str) -> None:
    if not rows or len(rows[-1]) != 1:
        raise at_line(word.line, f"{word.shown} has no {first} before it")
    rows[-1].append(value)


def _whole_pairs(rows: Rows, words: Words, line: int) -> Rows:
    """Half a pair is dropped if a cut may have left it."""
    if any(len(row) == 1 for row in rows) and not any(line <= cut <= words.line for cut in words.cut_lines):
        raise at_line(line, "its table has half a pair")
    return [row for row in rows if len(row) == 2]


def _conduit_word(conduit: Conduit, word: Word, words: Words) -> None:
    if word.means("DUMMY"):
        conduit.is_dummy = True
    elif word.means("ADDEDLOSS"):
        at = words.number_after(words.take()) if words.next_means("AT") else None
        conduit.losses.append(AddedLoss(at))
    elif word.means("CPLUS", "CMINUS"):
        if not conduit.losses:
            raise at_line(word.line, f"{word.shown} has no ADDEDLOSS before it")
        if word.means("CPLUS"):
            conduit.losses[-1].forward = words.number_after(word)
        else:
            conduit.losses[-1].reverse = words.number_after(word)
    elif word.means("DISTANCE", "D"):
        conduit.areas.append([words.number_after(word)])
    elif word.means("AREA", "A"):
        conduit.areas = conduit.areas or [[0.0]]
        _add_second(conduit.areas, words.number_after(word), word, "DISTANCE")
    elif word.means("NUMSEG"):
        words.number_after(word)
    elif word.means("LENGTH"):
        conduit.length = words.number_after(word)
    elif word.means("DIAMETER"):
        conduit.diameter = words.number_after(word)
    elif word.means("CELERITY"):
        conduit.celerity = words.number_after(word)
    elif word.means("FRICTION"):
        conduit.friction = words.number_after(word)
    elif not word.means("VARIABLE"):
        raise _not_known(word, "in CONDUIT")


def _tank_word(tank: SurgeTank, word: Word, words: Words) -> None:
    if word.means("ELBOTTOM"):
        tank.bottom = words.number_after(word)
    elif word.means("ELTOP"):
        tank.top = words.number_after(word)
    elif word.means("DIAMETER"):
        tank.diameter = words.number_after(word)
    elif word.means("ELEVATION", "EL", "E"):
        tank.areas.append([words.number_after(word)])
    elif word.means("AREA", "A"):
        tank.areas = tank.areas or [[0.0]]
        _add_second(tank.areas, words.number_after(word), word, "elevation")
    elif word.means("CELERITY", "FRICTION"):
        words.number_after(word)
        tank.has_column = True
    elif not word.means("SIMPLE", "SHAPE"):
        raise _not_known(word, "in SURGETANK")


def _boundary_word(boundary: Boundary, word: Word, words: Words) -> None:
    value_keywords = ("Q",) if boundary.is_flow else ("ELEVATION", "EL", "E")
    if word.means("QSCHEDULE" if boundary.is_flow else "HSCHEDULE"):
        boundary.schedule = words.whole_number_after(word)
    elif word.means(*value_keywords):
        boundary.value = words.number_after(word)
    else:
        raise _not_known(word, "in FLOWBC" if boundary.is_flow else "in RESERVOIR")


def _new_element(command: Word) -> Element:
    if command.means("CONDUIT"):
        return Conduit(command.line)
    if command.means("SURGETANK"):
        return SurgeTank(command.line)
    return Boundary(command.line, is_flow=command.means("FLOWBC"))


def _element(words: Words, deck: Deck, command: Word) -> None:
    element = _new_element(command)
    name = None
    for word in _until_finish(words, deck, command):
        if word.means("ID") and name is None:
            name = words.take("an id").text
        elif isinstance(element, Conduit):
            _conduit_word(element, word, words)
        elif isinstance(element, SurgeTank):
            _tank_word(element, word, words)
        else:
            _boundary_word(element, word, words)
    if name is None:
        raise at_line(command.line, f"{command.shown} has no ID")
    if not isinstance(element, Boundary):
        element.areas = _whole_pairs(element.areas, words, command.line)
    if name in deck.elements:
        deck.notes.append(f"{shown(name)} is defined twice; that on line {command.line} was taken.")
    deck.elements[name] = element


class _Schedule(NamedTuple):
    """One schedule as it is being read."""

    keyword: Word  # QSCHEDULE or HSCHEDULE
    number: str
    rows: Rows

    @property
    def is_flow(self) -> bool:
        return self.keyword.means("QSCHEDULE")

    @property
    def value_keywords(self) -> tuple[str, ...]:
        return ("Q",) if self.is_flow else ("H", "HEAD")


def _keep_schedule(schedule: _Schedule, words: Words, deck: Deck) -> None:
    line = schedule.keyword.line
    name = f"{schedule.keyword.text[0]}SCHEDULE {schedule.number}"
    rows = _whole_pairs(schedule.rows, words, line)
    times = [time for time, _ in rows]
    if not rows or times != sorted(times) or times[0] < 0:
        raise at_line(line, f"{name} needs times that start at 0 or later, and never fall")
    kept = deck.flow_schedules if schedule.is_flow else deck.level_schedules
    if schedule.number in kept:
        deck.notes.append(f"{name} is given twice; that on line {line} was taken.")
    kept[schedule.number] = rows


def _schedule(words: Words, deck: Deck, command: Word) -> None:
    schedules: list[_Schedule] = []
    for word in _until_finish(words, deck, command):
        if word.means("QSCHEDULE", "HSCHEDULE"):
            schedules.append(_Schedule(word, words.whole_number_after(word), rows=[]))
        elif schedules and word.means("TIME", "T"):
            schedules[-1].rows.append([words.number_after(word)])
        elif schedules and word.means(*schedules[-1].value_keywords):
            _add_second(schedules[-1].rows, words.number_after(word), word, "T")
        else:
            raise _not_known(word, "here in SCHEDULE")
    for schedule in schedules:
        _keep_schedule(schedule, words, deck)


def _control(words: Words, deck: Deck, command: Word) -> None:
    for word in _until_finish(words, deck, command):
        if word.means("TMAX"):
            deck.duration = words.number_after(word)
            deck.duration_line = word.line
        elif word.means("DTCOMP", "DTOUT", "ACCUTEST", "THETA", "MAXITER"):
            deck.ignored.append(word.shown)
            if not words.next_means("FINISH"):
                words.take(f"a value for {word.shown}")
        else:
            raise _not_known(word, "in CONTROL")


def _fluid(words: Words, deck: Deck, command: Word) -> None:
    for word in _until_finish(words, deck, command):
        if not word.means("METRIC"):
            raise _not_known(word, "in FLUID")
        deck.is_metric = True


def _go(words: Words, deck: Deck, command: Word) -> None:
    """Only the first run is read. But the units are the whole deck's, wherever they stand."""
    rest = []
    while words.peek():
        if (word := words.take()).means("FLUID"):
            _fluid(words, deck, word)
        elif not word.means("GO", "GOODBYE", "FINISH"):
            rest.append(word)
    if rest:
        deck.notes.append(f"What follows {command.shown}, from line {rest[0].line} on, was not read.")


def _output(words: Words, deck: Deck, command: Word) -> None:
    deck.ignored.append(next(name for name in (*_OUTPUT, *_IDLE) if command.means(name)))
    if command.means(*_OUTPUT):
        for _ in _until_finish(words, deck, command):
            pass


_READERS: dict[tuple[str, ...], Callable[[Words, Deck, Word], None]] = {
    ("SYSTEM",): _system,
    ("CONDUIT", "SURGETANK", "RESERVOIR", "FLOWBC"): _element,
    ("SCHEDULE",): _schedule,
    ("CONTROL",): _control,
    ("FLUID",): _fluid,
    ("GO", "GOODBYE"): _go,
    (*_OUTPUT, *_IDLE): _output,
}


def read_commands(text: str, as_written: bool) -> Deck:
    """Raises InputError with the first fault of each command that has one."""
    words = words_of(text, as_written)
    deck = Deck(words.title)
    faults: list[Fault] = []
    while words.peek() and len(faults) < MOST_FAULTS:
        if (command := words.take()).means("FINISH"):
            continue
        try:
            reader = next((read for names, read in _READERS.items() if command.means(*names)), None)
            if reader is None:
                raise _not_known(command, "as a command")
            reader(words, deck, command)
        except InputError as error:
            faults += error.faults
            _skip(words)
    if faults:
        raise InputError(faults)
    if words.cut_lines:
        noun = "lines" if len(words.cut_lines) > 1 else "line"
        numbers = listed([str(line) for line in words.cut_lines])
        deck.notes.insert(0, f"As in WHAMO, all past column {LAST_COLUMN} was cut, on {noun} {numbers}.")
    return deck
