"""A file's bytes as text, or as a workbook's rows."""

import codecs
import datetime
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from headrace.errors import refuse

LARGEST_FILE_BYTES = 100_000_000
LARGEST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 3_000_000
MOST_CELLS = 12_000_000

_CONTROL = re.compile(r"[\0-\x1f]+")
_CELL = re.compile(rb"""<(?:\w+:)?(?:c|row)\s[^<>]*?\br\s*=\s*["']([A-Za-z]*)(\d+)""")
_OVERLAP_BYTES = 200  # between chunks, so that no cell's address is cut in two
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}|[万千]k|\\d[年月日時]")
_GARBLED_JAPANESE = re.compile("[\ufffd\ue000-\uf8ff]|[\uff61-\uff9f]{2}")
_ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls


def read_bytes(path: str | os.PathLike[str], limit: int = LARGEST_FILE_BYTES) -> bytes:
    """A file's content. One past the limit is refused before it is read."""
    try:
        if Path(path).stat().st_size <= limit:
            with Path(path).open("rb") as file:
                if len(content := file.read(limit + 1)) <= limit:
                    return content
    except (OSError, ValueError) as error:
        raise refuse("", f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    raise refuse("", f"the file is larger than the limit of {limit // 10**6} MB")


def unicode_encoding(content: bytes) -> str:
    """UTF-16 where a byte-order mark or the zero bytes say so, else UTF-8."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    sample = content[:400]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _legacy_encoding(content: bytes) -> str:
    foreign = b"\n".join([line for line in content[:200_000].splitlines() if not line.isascii()][:200])
    japanese = foreign.decode("cp932", "replace")
    if _JAPANESE.search(japanese) and not _GARBLED_JAPANESE.search(japanese):
        return "cp932"
    if not re.search(rb"[\x80-\xff]{4}", foreign):  # accents come singly; other scripts, in runs
        return "cp1252"
    import charset_normalizer

    guess = charset_normalizer.from_bytes(
        foreign, cp_isolation=["cp1251", "cp932", "euc_jp", "gb18030", "cp949", "cp1253"]
    ).best()
    return guess.encoding if guess else "cp1252"


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding == "utf-8-sig":
            encoding = _legacy_encoding(content)
        text = content.decode(encoding, "replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise refuse("", "this is neither text nor an Excel workbook")
    return text, encoding.removesuffix("-sig")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _cells_spanned(part: IO[bytes]) -> int:
    """From A1 to the last row and column that this part of a workbook names."""
    last_row = 1
    columns = {b"A"}
    overlap = b""
    while chunk := part.read(1 << 20):
        addresses = _CELL.findall(overlap + chunk)
        overlap = chunk[-_OVERLAP_BYTES:]
        columns |= {column for column, _ in addresses}
        last_row = max([last_row, *(int(row[:12]) for _, row in addresses)])
    last_column = max(columns, key=lambda column: (len(column), column.upper()))
    return last_row * _column_number(last_column.upper()[:8])


def _check_unpacked(content: bytes) -> None:
    """Refuse a workbook that unpacks past the limit, or whose one far cell would make a vast sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_BYTES:
            raise refuse(
                "", f"the workbook unpacks to more than the limit of {LARGEST_UNPACKED_BYTES // 10**6} MB"
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise refuse("", "this archive is no Excel workbook; save the table as .xlsx or CSV")
        for member in archive.infolist():
            with archive.open(member) as part:
                if _cells_spanned(part) > MOST_CELLS:
                    raise refuse("", f"a sheet spans more than the limit of {MOST_CELLS:,} cells")


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return f"{value + datetime.timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, datetime.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    if isinstance(value, float):
        # Never exactly three decimals, which could be taken for grouped thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return _CONTROL.sub(" ", str(value)).strip()


def workbook_rows(content: bytes, sheet: str | None) -> tuple[Iterator[list[str]], str, tuple[str, ...]]:
    """The rows of a sheet (by default the longest), its name, and the names of all."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_unpacked(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = tuple(book.sheet_names)
        if sheet is not None and sheet not in names:
            raise refuse("sheet", f'no sheet is named "{sheet}"; there are {", ".join(names)}')
        candidates = map(book.get_sheet_by_name, [sheet] if sheet else names)
        chosen = max(candidates, key=lambda each: each.height)
        rows = (list(map(_cell_text, row)) for row in chosen.to_python(skip_empty_area=False))
        return rows, chosen.name, names
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        OSError,
        OverflowError,
    ) as error:
        raise refuse("", f"the workbook cannot be read: {error}") from None
