"""Keeps users' text as text, wherever it is shown."""

import re

# Control characters, and the marks that reverse the direction of the text after them.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN = re.compile(
    r"[\\`*{}\[\]|$#~^@]"
    r"|(?<![^\W_])_|_(?![^\W_])"  # An underscore inside a word is no emphasis.
    r"|:(?=//|\w+:)|(?<=www)\."  # Neither a link nor an emoji.
    r"|^[-+](?![\d.])"
)
# An address without any mark reads the same as a link, and is easier to copy unescaped.
_PLAIN_ADDRESS = re.compile(r"(?<!\S)(https?://[A-Za-z0-9./?=%-]+:?)(?!\S)")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?=\s|$)")


def one_line(text: str, most: int | None = None) -> str:
    """`text` without control characters, and if longer than `most`, cut in the middle."""
    text = _INVISIBLE.sub(" ", text)
    if most is None or len(text) <= most:
        return text
    # Links and file names differ at their ends.
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def markdown(text: str) -> str:
    parts = _PLAIN_ADDRESS.split(one_line(text).strip())
    parts[::2] = [_MARKDOWN.sub(r"\\\g<0>", part) for part in parts[::2]]
    escaped = _LIST_NUMBER.sub(r"\1\\\2", "".join(parts))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
