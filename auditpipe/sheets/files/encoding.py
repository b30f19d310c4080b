"""Bytes to text, with the name of the encoding that was used."""

import codecs
import re
from typing import NamedTuple

# UTF-32 comes first, since its mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 200_000
# What the letters of other Latin code pages look like when read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[a-zA-Z][\x81\x8d\x8f\x90\x9d³¹¾¿¯¥£ŸŽ‡†ˆ‰‚ƒ„¤¢§ýþð][a-z]|[£¯¥\x8d\x8f][a-z]{2}"
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Windows reads the five bytes that its table leaves out as control characters.
_WINDOWS_1252 = "".join(
    bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)
)


class Decoded(NamedTuple):
    text: str
    encoding: str
    doubt: str = ""
    """A sentence for the reviewer, if the file does not settle its encoding."""


def decode(data: bytes) -> Decoded:
    """The text of a file, without a byte-order mark. No byte makes this fail."""
    if wide := _wide_encoding(data):
        try:
            return Decoded(data.decode(wide), wide)
        except UnicodeDecodeError:
            doubt = f"Some bytes are not valid {wide.upper()}, and were read as \ufffd."
            return Decoded(data.decode(wide, "replace"), wide, doubt)
    marked = data.startswith(codecs.BOM_UTF8)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return Decoded(data.decode("utf-8"), "utf-8")
    except UnicodeDecodeError:
        valid = data.decode("utf-8", "ignore")
    stray = len(data) - len(valid.encode())
    if marked or len(valid) - len(valid.encode("ascii", "ignore")) >= stray:
        text = _STRAY_BYTE.sub(
            lambda byte: _WINDOWS_1252[ord(byte[0]) - 0xDC00],
            data.decode("utf-8", "surrogateescape"),
        )
        doubt = f"The file is UTF-8 but for {stray:,} of its bytes, read as Windows-1252."
        return Decoded(text, "utf-8", doubt)
    page = _code_page(data)
    name = re.sub(r"^cp(?=125)", "windows-", page)
    return Decoded(
        _western(data) if page == "cp1252" else data.decode(page, "replace"),
        name,
        f"The file is not UTF-8, and was read as {name}. "
        'If names look wrong, save it as "CSV UTF-8".',
    )


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(data: bytes) -> str:
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def _code_page(data: bytes) -> str:
    """Windows-1252 unless the text speaks against it: on a few accents, detectors guess wildly."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 100, 0) if first else 0
    cells = re.split(rb"[,;\t\r\n]", data[start : start + _SAMPLE_BYTES])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if 2 * sum(length for length in runs if length > 2) > sum(runs) > 3:
        pages = _OTHER_PAGES
    elif _NOT_WESTERN.search(_western(sample)):
        pages = _LATIN_PAGES
    else:
        return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
