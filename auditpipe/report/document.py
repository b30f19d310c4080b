"""A report as plain text in blocks, so that HTML and Markdown say the same and escape it once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import jinja2

from auditpipe._version import __version__
from auditpipe.report.picture import Picture
from auditpipe.report.publish import Writer
from auditpipe.report.text import markdown, one_line


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["plain", "lead", "alert", "aside"] = "plain"


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    """Two leading spaces in a first cell indent it one step."""
    align: str = ""
    """`l` or `r` for each column; by default only the first is left."""

    @property
    def sides(self) -> str:
        return self.align or "l".ljust(len(self.header), "r")


@dataclass(frozen=True)
class Figure:
    name: str
    """Its files are `figures/<name>.svg` and `.png`."""
    caption: str
    picture: Picture


@dataclass(frozen=True)
class Widget:
    """A part of the page with a template of its own. Markdown has `instead` in its place."""

    template: str
    content: Any
    instead: str


Block = Paragraph | Heading | Bullets | Table | Figure | Widget


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    opening: Sequence[Block]
    """The finding, which stands before the table of contents."""
    sections: Sequence[Section]

    def html(self) -> str:
        return render("base.html", document=self)

    def markdown(self) -> str:
        return render("document.md", document=self)

    def figure_files(self) -> dict[str, Writer]:
        blocks = [*self.opening, *(block for section in self.sections for block in section.blocks)]
        return {
            name: writer
            for block in blocks
            if isinstance(block, Figure)
            for name, writer in block.picture.files(f"figures/{block.name}").items()
        }


def render(template: str, **content: Any) -> str:
    return _environment().get_template(template).render(version=__version__, **content)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auditpipe.report"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "md": markdown,
        "line": one_line,
        "kind": lambda block: type(block).__name__,
        "depth": lambda text: (len(text) - len(text.lstrip(" "))) // 2,
    }
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
