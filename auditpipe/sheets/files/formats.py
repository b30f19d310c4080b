"""What calamine does not tell about a tab: its extent, percent formats, errors and footnote marks.

Without the format, a cell that shows 0.5% under the header "Prevalence (%)" would be 0.005%.
"""

import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat

from auditpipe.sheets import limits
from auditpipe.sheets.files.grid import Merge

Attributes = dict[str, str]

BUILT_IN_PERCENT = {9: "0%", 10: "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\[\]]*\]|[_*].')
RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_RESULT = "=(no result saved)"


@dataclass
class TabFormats:
    """Rows and columns are counted from 0."""

    rows: int = 0
    columns: int = 0
    percent: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    """By column and row, the places by which the point moves before the % sign is shown."""
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, the text of cells that calamine would give wrongly or as empty."""
    characters: int = 0
    """Of text that the file stores once and the cells repeat."""
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def percent_shift(number_format: str) -> int | None:
    """0.0% multiplies by 100, while 0.0"%" only adds the sign."""
    if "%" in _LITERAL.sub("", number_format[:300]):
        return 2
    return 0 if "%" in number_format else None


def xlsx_formats(archive: zipfile.ZipFile) -> dict[str, TabFormats]:
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
        for _, link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    codes, shifts, in_cell_styles = dict(BUILT_IN_PERCENT), [], False
    wanted = ("numFmt", "cellStyleXfs", "cellXfs", "xf")
    for tag, style in _elements(archive, "xl/styles.xml", *wanted):
        if tag == "numFmt":
            codes[int(style["numFmtId"])] = style.get("formatCode", "")
        elif tag != "xf":
            in_cell_styles = tag == "cellXfs"
        elif in_cell_styles:
            shifts.append(percent_shift(codes.get(int(style.get("numFmtId", 0)), "")))
    styles = {str(index): shift for index, shift in enumerate(shifts) if shift is not None}

    shared = _RichText()
    _parse(archive, "xl/sharedStrings.xml", shared.start, shared.end, shared.text)
    tabs = {}
    for _, sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        link = next(value for key, value in sheet.items() if key.endswith(":id"))
        scan = _XlsxTab(styles, shared)
        _parse(archive, targets[link], scan.start, scan.end, scan.text)
        tabs[sheet["name"]] = scan.formats
    return tabs


def ods_formats(archive: zipfile.ZipFile, name: str) -> dict[str, TabFormats]:
    scan = _OdsTabs(name)
    _parse(archive, "content.xml", scan.start, scan.end, scan.text)
    return scan.tabs


class _RichText:
    """Finds strings with raised digits: a count of 120 with the footnote 2 is not 1202."""

    def __init__(self) -> None:
        self.raised: dict[int, str] = {}
        """By the string's position among the shared ones."""
        self.lengths: list[int] = []
        self._pieces: list[str] = []
        self._in_text = self._run_raised = self._any_raised = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._in_text = tag == "t"
        if tag == "vertAlign" and attributes.get("val") == "superscript":
            self._run_raised = self._any_raised = True

    def text(self, text: str) -> None:
        if self._in_text:
            self._pieces.append(text.translate(RAISED) if self._run_raised else text)

    def end(self, tag: str) -> None:
        self._in_text = False
        if tag == "r":
            self._run_raised = False
        elif tag == "si":
            self.lengths.append(sum(map(len, self._pieces)))
            if whole := self.finish():
                self.raised[len(self.lengths) - 1] = whole

    def finish(self) -> str | None:
        whole = "".join(self._pieces) if self._any_raised else None
        self._pieces, self._any_raised = [], False
        return whole


class _XlsxTab:
    def __init__(self, styles: dict[str, int], shared: _RichText) -> None:
        self.formats = TabFormats()
        self._styles, self._shared = styles, shared
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._value = self._open = ""
        self._formula = False
        self._inline: _RichText | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        self._open = tag
        if tag == "c":
            self._cell, self._value, self._formula, self._inline = attributes, "", False, None
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._row, self._column = int(place[len(letters) :]) - 1, _position(letters)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.formats.hidden.add(self._row)
        elif tag == "f":
            self._formula = True
        elif tag == "is":
            self._inline = _RichText()
        elif self._inline:
            self._inline.start(tag, attributes)

    def text(self, text: str) -> None:
        if self._open == "v":
            self._value += text
        elif self._inline:
            self._inline.text(text)

    def end(self, tag: str) -> None:
        self._open = ""
        if tag != "c":
            if self._inline:
                self._inline.end(tag)
            return
        if not (self._value or self._formula or self._inline):
            return
        self.formats.reach(self._row, self._column)
        kind, text = self._cell.get("t", "n"), None
        if kind == "e":
            text = self._value
        elif kind == "s" and self._value:
            text = self._shared.raised.get(int(self._value))
            self.formats.characters += self._shared.lengths[int(self._value)]
        elif self._inline:
            text = self._inline.finish()
        elif not self._value and kind == "n":
            text = _NO_RESULT
        elif (shift := self._styles.get(self._cell.get("s", "0"))) is not None:
            self.formats.percent[self._column][self._row] = shift
        if text:
            self.formats.texts[self._row, self._column] = text


class _OdsTabs:
    def __init__(self, name: str) -> None:
        self.tabs: dict[str, TabFormats] = {}
        self._name = name
        self._tab = TabFormats()
        self._row = self._column = self._comments = 0
        self._height = 1
        self._cell: Attributes | None = None
        self._shown: list[str] = []
        self._raised_styles: set[str] = set()
        self._style = ""
        self._raised = self._any_raised = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self._tab, self._row = self.tabs.setdefault(attributes["table:name"], TabFormats()), 0
        elif tag == "table-row":
            self._column, self._height = 0, int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._tab.hidden.add(self._row)
        elif tag in ("table-cell", "covered-table-cell"):
            self._cell, self._shown, self._any_raised = attributes, [], False
        elif tag == "annotation":
            self._comments += 1
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "text-properties":
            if re.match(r"super|[1-9]", attributes.get("style:text-position", "")):
                self._raised_styles.add(self._style)
        elif tag == "span" and attributes.get("text:style-name") in self._raised_styles:
            self._raised = self._any_raised = True

    def text(self, text: str) -> None:
        if self._cell is not None and not self._comments:
            self._shown.append(text.translate(RAISED) if self._raised else text)

    def end(self, tag: str) -> None:
        if tag == "table-row":
            self._row += self._height
        elif tag == "annotation":
            self._comments -= 1
        elif tag == "span":
            self._raised = False
        elif tag in ("table-cell", "covered-table-cell") and self._cell is not None:
            width = int(self._cell.get("table:number-columns-repeated", 1))
            self._record(self._cell, "".join(self._shown).strip(), width)
            self._cell, self._column = None, self._column + width

    def _record(self, cell: Attributes, shown: str, width: int) -> None:
        top, left = self._row, self._column
        if (height := int(cell.get("table:number-rows-spanned", 1))) > 1:
            self._tab.merges.append(Merge(top, left, top + height - 1, left))
        if not shown and not any(key.startswith("office:") for key in cell):
            return
        self._tab.reach(top + self._height - 1, left + width - 1)
        # A few bytes can repeat a cell a billion times.
        limits.WORKBOOK_CELLS.check(self._tab.rows * self._tab.columns, self._name)
        self._tab.characters += len(shown) * self._height * width
        kind = cell.get("office:value-type")
        replaced = cell.get("calcext:value-type") == "error" or self._any_raised
        if replaced or kind == "percentage" or (kind == "float" and shown.endswith("%")):
            for row in range(top, top + self._height):
                for column in range(left, left + width):
                    if replaced:
                        self._tab.texts[row, column] = shown
                    else:
                        self._tab.percent[column][row] = 2 if kind == "percentage" else 0


@lru_cache(maxsize=16_384)
def _position(letters: str) -> int:
    return (
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[:-9:-1]))
        - 1
    )


def _elements(archive: zipfile.ZipFile, part: str, *tags: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    _parse(
        archive,
        part,
        lambda tag, attributes: found.append((tag, attributes)) if tag in tags else None,
    )
    return found


def _parse(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream one XML part, if it is there, with its tags freed of their prefixes."""

    def refuse_entities(*_: object) -> None:
        raise ValueError("a workbook defines no entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    if end and text:
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = text
    for name in archive.namelist():
        if name.casefold() == part.casefold():
            with archive.open(name) as file:
                parser.ParseFile(file)
