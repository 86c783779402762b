"""Files that hold several series: two stations, two quantities, or raw values beside checked ones."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice

import numpy as np

from headrace.errors import Fault, InputError
from headrace.io.records.dates import is_date
from headrace.io.records.numbers import is_number
from headrace.io.records.series import ANY_VALUE, Lines, Picks, Series
from headrace.io.records.sheet import Row, Sheet, cell, column_title
from headrace.io.records.values import are_codes, names_a_record

_IDENTITY = re.compile(
    r"station|(?<![a-z])site|esta[cç]|stazion|stasjon|messstelle|観測所|地点|location|gau?ge[ _]?(?:id|no|name)"
    r"|param[eè]t|variable|^(?:id|name|river|gau?ge)$",
    re.I,
)
_NO_IDENTITY = re.compile(r"flag|qual|status|remark|comment|note|method|rating|curve|condition|visit", re.I)
_RAW = re.compile(
    r"raw|brut|roh|provis|prelim|vorl[aä]uf|working|暫定|速報|(?<![a-z])(?:un|in|not |non.?)(?:check|valid|appro|gepr|verif)",
    re.I,
)
_CHECKED = re.compile(r"check|valid|appro|aprob|gepr|verif|consist|final|definit|revis|確定", re.I)
_VERSION = re.compile(r"consist|revis|version", re.I)
_MOST_LABELS = 200
_SAMPLED_TIMES = 200
TOLERATED_CLASHES = 0.02  # of the rows
_DOUBLED_BY_SUMMER_TIME = 4  # an hour's values, by the quarter


class MixedRowsError(InputError):
    """The rows belong to several series. `labels` tell them apart, in the column numbered `column` from 1."""

    column: int = 0
    labels: tuple[str, ...] = ()
    finding: str = ""
    can_join: bool = False


def mixed(
    column: int, names: Sequence[str], labels: Iterable[str], finding: str, can_join: bool = False
) -> MixedRowsError:
    """An error that asks which rows to keep, ready to raise."""
    labels = tuple(islice(filter(None, labels), _MOST_LABELS))
    listed = ", ".join(label[:40] for label in labels[:6])
    if len(labels) > 6:
        listed += ", …"
    title = column_title(column, names)
    number = column + 1
    reason = f'{finding}: {title} holds {listed}; keep one, as in "{number}={labels[0][:40]}"'
    if can_join:
        reason += f', or join them with "{number}={ANY_VALUE}"'
    error = MixedRowsError([Fault("where", reason)])
    error.column = number
    error.labels = labels
    error.can_join = can_join
    error.finding = f"{finding.capitalize()}, told apart by {title}."
    return error


def _rows_at(sheet: Sheet, lines: Lines) -> Iterator[Row]:
    """The rows on these lines, each once and in the file's order."""
    wanted = np.zeros(lines.max() + 1, bool)
    wanted[lines] = True
    return compress(sheet.rows(), wanted[1:].tobytes())


def _labels(sheet: Sheet, lines: Lines, column: int) -> tuple[list[str], Lines]:
    """The texts in a column, and which of them stands on each of these lines."""
    known: dict[str, int] = {}
    found = (known.setdefault(cell(row, column), len(known)) for row in _rows_at(sheet, lines))
    by_line = np.fromiter(found, np.int64)
    return list(known), by_line[np.unique(lines, return_inverse=True)[1]]


def _may_name_a_series(name: str, cells: list[str]) -> bool:
    if names_a_record(name) or _NO_IDENTITY.search(name):
        return False
    if _IDENTITY.search(name):
        return all(text.isdecimal() or not is_number(text) for text in cells)
    return are_codes(cells) and not is_date(cells[0][:6] + "01")  # 201901 is a month


def _refuse_several_names(sheet: Sheet, series: Series, columns: list[int]) -> None:
    """Stations may follow one another with no time repeated, so that only their names tell."""
    rows = list(islice(_rows_at(sheet, series.lines), 100))
    for column in columns:
        if not _may_name_a_series(series.names[column], [cell(row, column) for row in rows]):
            continue
        labels, which = _labels(sheet, series.lines, column)
        named = list(filter(None, labels))
        in_blocks = np.count_nonzero(np.diff(which)) < len(labels) <= len(which) / 2
        # Numbers that change from row to row are readings, unless they look like stations' codes.
        first_cells = [labels[place] for place in which[:999]]
        measured = all(map(is_number, named)) and not in_blocks and not are_codes(first_cells)
        if len(named) > 1 and not measured:
            can_join = series.times is None or not len(_repeats(series)[0])
            raise mixed(column, series.names, named, "the file holds several series", can_join)


def _repeats(series: Series) -> tuple[Lines, Lines]:
    """The places of each two cells that have the same time, but come from different lines."""
    assert series.times is not None
    order = np.argsort(series.times, kind="stable")
    again = np.flatnonzero(np.diff(series.times[order]).astype("int64") == 0)
    again = again[series.lines[order[again]] != series.lines[order[again + 1]]]
    return order[again], order[again + 1]


def _telling_columns(sheet: Sheet, pairs: Lines, columns: list[int]) -> list[int]:
    """The columns of few labels that differ within nearly all these pairs of lines, the fewest labels first."""
    rows = dict(zip(np.unique(pairs).tolist(), _rows_at(sheet, pairs.ravel()), strict=True))
    counts = {}
    for column in columns:
        labels = {cell(row, column) for row in rows.values()}
        differing = sum(cell(rows[one], column) != cell(rows[other], column) for one, other in pairs.tolist())
        measured = any(is_number(label) and not label.isdecimal() for label in labels)
        if differing >= 0.9 * len(pairs) and not measured and len(labels) <= max(len(rows) / 2, 2):
            counts[column] = len(labels)
    return sorted(counts, key=lambda column: counts[column])


def _rank(label: str, heading: str, legend: str) -> float:
    """Higher for a value that has had more checking; 0 where nothing says."""
    meaning = label
    explanation = rf"(?<![\w.]){re.escape(label)} ?[=:] ?([^\W\d][^,;\n\d]*)"  # as in "P = provisional"
    if label and (explained := re.search(explanation, legend)):
        meaning = explained[1]
    if _RAW.search(meaning):
        return -1
    if _CHECKED.search(meaning):
        return 1
    if label.isdecimal() and _VERSION.search(heading):
        return float(label[:9])
    return 0


def _keep_checked(sheet: Sheet, series: Series, column: int) -> bool:
    """Where this column tells raw from checked, keep the most checked value of each time."""
    assert series.times is not None
    labels, which = _labels(sheet, series.lines, column)
    if len(labels) > _MOST_LABELS:
        return False
    ranks = np.array([_rank(label, series.names[column], series.context) for label in labels])
    times, time_of = np.unique(series.times, return_inverse=True)
    highest = np.full(len(times), -np.inf)
    np.maximum.at(highest, time_of, ranks[which])
    kept = ranks[which] == highest[time_of]
    if kept.all():
        return False
    series.assumed.append(
        f'Where a time comes twice, the row with "{labels[ranks.argmax()]}" in '
        f"{column_title(column, series.names)} was taken as the checked one; "
        f"{(~kept).sum():,} other values were left out."
    )
    series.keep(kept)
    return True


def _settle_repeats(sheet: Sheet, series: Series, columns: list[int]) -> None:
    earlier, later = _repeats(series)
    if not len(earlier):
        return
    sample = np.column_stack([earlier, later])[:: len(earlier) // _SAMPLED_TIMES + 1]
    telling = _telling_columns(sheet, np.unique(series.lines[sample], axis=0), columns)
    for column in telling:
        if _keep_checked(sheet, series, column):
            _settle_repeats(sheet, series, [other for other in columns if other != column])
            return
    # Summer time doubles an hour, or a few values of it, which a column may flag.
    if telling and len(earlier) > TOLERATED_CLASHES * len(series.lines) + _DOUBLED_BY_SUMMER_TIME:
        labels = _labels(sheet, series.lines, telling[0])[0]
        raise mixed(telling[0], series.names, labels, "times come more than once")


def keep_one_series(sheet: Sheet, series: Series, picks: Picks) -> None:
    """Leave out raw values that checked ones replace, and ask which to keep of any other mixture."""
    settled = {*series.time_columns, *series.value_columns, *picks.filters(series.names)}
    columns = [column for column in range(len(series.names)) if column not in settled]
    if not (columns and len(series.lines)):
        return
    joined = ANY_VALUE in picks.where.values()  # then a station's name may change with its code
    if not joined:
        _refuse_several_names(sheet, series, columns)
    if series.times is not None:
        _settle_repeats(sheet, series, columns)
