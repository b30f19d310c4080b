"""Percent formats, error cells and raised digits in the binary records of an .xls workbook."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, pairwise
from struct import iter_unpack, unpack_from

from auditpipe.sheets.files.formats import BUILT_IN_PERCENT, RAISED, TabFormats, percent_shift

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_END, _PASSWORD, _TAB, _FORMAT, _STYLE = 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _NUMBER, _BOOLEAN_OR_ERROR, _SHORT_NUMBER, _SHORT_NUMBERS = (
    0x06,
    0x203,
    0x205,
    0x27E,
    0xBD,
)
_FONT, _STRINGS, _CONTINUE, _SHARED_STRING = 0x31, 0xFC, 0x3C, 0xFD
_EXTENT = 0x200
_EXCEL_97 = 0x600
_ERRORS = {0x07: "#DIV/0!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}


def xls_formats(data: bytes) -> dict[str, TabFormats]:
    """Empty for an encrypted file, which calamine goes on to refuse."""
    stream = _workbook_stream(data)
    if not stream:
        return {}
    unicode = unpack_from("<H", stream, 4)[0] == _EXCEL_97
    codes, shifts, starts = dict(BUILT_IN_PERCENT), [], {}
    fonts: list[bool] = []
    shared: list[bytes] = []
    previous = 0
    for kind, body in _records(stream, 0):
        previous = previous if kind == _CONTINUE else kind
        if kind == _PASSWORD:
            return {}
        if previous == _STRINGS:
            shared.append(body)
        elif kind == _FONT:
            # No font has the number 4.
            fonts += [body[8] == 1] * (2 if len(fonts) == 4 else 1)
        elif kind == _FORMAT:
            code = (
                _string(body[4:], unpack_from("<H", body, 2)[0])
                if unicode
                else body[3:].decode("latin-1")
            )
            codes[unpack_from("<H", body)[0]] = code
        elif kind == _STYLE:
            shifts.append(percent_shift(codes.get(unpack_from("<H", body, 2)[0], "")))
        elif kind == _TAB:
            title = _string(body[7:], body[6]) if unicode else body[7:].decode("cp1252", "replace")
            starts[title] = unpack_from("<I", body)[0]
    texts = list(_shared_strings(shared, fonts)) if shared else []
    return {title: _tab(stream, start, shifts, texts) for title, start in starts.items()}


def _shared_strings(records: list[bytes], raised_fonts: list[bool]) -> Iterator[tuple[int, str]]:
    """Each string's length, and its text if it has raised digits. A string can span records."""
    data = b"".join(records)
    ends = list(accumulate(map(len, records)))
    at = 8
    for _ in range(unpack_from("<I", data, 4)[0]):
        if at >= len(data):
            return
        length, flags = unpack_from("<HB", data, at)
        runs = unpack_from("<H", data, at + 3)[0] if flags & 8 else 0
        at += 5 if flags & 8 else 3
        phonetics = unpack_from("<I", data, at)[0] if flags & 4 else 0
        at += flags & 4
        text = ""
        while length:
            end = ends[bisect_left(ends, at)]
            if at == end:
                flags, at, end = data[at], at + 1, ends[bisect_left(ends, at + 1)]
            count = min(length, (end - at) >> (flags & 1))
            if not count:
                raise ValueError("a character is cut in two")
            text += _string(bytes([flags]) + data[at : at + 2 * count], count)
            at, length = at + (count << (flags & 1)), length - count
        changes = [*iter_unpack("<2H", data[at : at + 4 * runs]), (len(text), 0)]
        at += 4 * runs + phonetics
        marked = text
        for (start, font), (stop, _) in pairwise(changes):
            if font < len(raised_fonts) and raised_fonts[font]:
                marked = marked[:start] + marked[start:stop].translate(RAISED) + marked[stop:]
        yield len(text), "" if marked == text else marked


def _tab(
    stream: bytes, start: int, shifts: list[int | None], texts: list[tuple[int, str]]
) -> TabFormats:
    formats = TabFormats()
    for kind, body in _records(stream, start):
        if kind == _EXTENT and len(body) == 14:
            # Calamine reserves memory for the extent that is claimed.
            _, rows, _, columns = unpack_from("<2I2H", body)
            if rows > 65_536 or columns > 1024:
                raise ValueError("larger than the format allows")
        if kind == _SHARED_STRING:
            row, column, _, position = unpack_from("<3HI", body)
            formats.reach(row, column)
            length, raised = texts[position]
            formats.characters += length
            if raised:
                formats.texts[row, column] = raised
        if kind not in (_FORMULA, _NUMBER, _BOOLEAN_OR_ERROR, _SHORT_NUMBER, _SHORT_NUMBERS):
            continue
        row, first, style = unpack_from("<3H", body)
        styles = (
            [one for one, _ in iter_unpack("<HI", body[4:-2])]
            if kind == _SHORT_NUMBERS
            else [style]
        )
        formats.reach(row, first + len(styles) - 1)
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            formats.texts[row, first] = _ERRORS.get(body[6], "#VALUE!")
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            formats.texts[row, first] = _ERRORS.get(body[8], "#VALUE!")
        for column, style in enumerate(styles, first):
            if style < len(shifts) and (shift := shifts[style]) is not None:
                formats.percent[column][row] = shift
    return formats


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while position + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, position)
        if kind == _END:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _string(flag_and_text: bytes, length: int) -> str:
    wide = flag_and_text[0] & 1
    return flag_and_text[1 : 1 + (length << wide)].decode(
        "utf-16-le" if wide else "latin-1", "replace"
    )


def _workbook_stream(data: bytes) -> bytes:
    """A compound file is a small file system, in which a table links the sectors of each stream."""
    size = 1 << min(unpack_from("<H", data, 30)[0], 12)
    sectors = memoryview(data)[size:]
    directory_start, _, _, small_table_start, _, more = unpack_from("<6I", data, 48)
    table_sectors = _integers(data[76:512])
    for _ in range(len(data) // size):
        if more > _LAST_SECTOR:
            break
        *listed, more = _integers(bytes(sectors[more * size : (more + 1) * size]))
        table_sectors += listed
    used = [at for at in table_sectors[: len(data) // size] if at <= _LAST_SECTOR]
    table = _integers(b"".join(sectors[at * size : (at + 1) * size] for at in used))

    def follow(
        start: int, links: list[int] = table, store: memoryview = sectors, step: int = size
    ) -> bytes:
        pieces: list[memoryview] = []
        while start <= _LAST_SECTOR:
            if len(pieces) * step > len(store):
                raise ValueError("the sectors form a loop")
            pieces.append(store[start * step : (start + 1) * step])
            start = links[start]
        return b"".join(pieces)

    entries = list(iter_unpack("<64s52xII4x", follow(directory_start)))
    for name, start, length in entries:
        if name.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if length >= _SMALL_STREAM:
                return follow(start)[:length]
            small_store = memoryview(follow(entries[0][1]))
            return follow(start, _integers(follow(small_table_start)), small_store, _SMALL_SECTOR)
    return b""


def _integers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]
