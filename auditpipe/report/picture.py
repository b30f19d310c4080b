"""A finished figure. Kept apart from the drawing so that using one does not load matplotlib."""

import re
from dataclasses import dataclass

from auditpipe.report.publish import Writer, text_writer

_TAG = re.compile(r"<[^>]+>")
_REFERENCE = re.compile(r'( id="|href="#|url\(#)')


@dataclass(frozen=True)
class Picture:
    svg: str
    png: bytes

    def files(self, stem: str) -> dict[str, Writer]:
        """For `publish`: the SVG and the 300 dpi PNG."""
        return {
            f"{stem}.svg": text_writer(lambda: self.svg),
            f"{stem}.png": lambda stream: stream.write(self.png),
        }

    def inline(self, name: str) -> str:
        """The SVG as an element of a page, with ids that no other figure has."""
        element = self.svg[self.svg.index("<svg") :]
        return _TAG.sub(lambda tag: _REFERENCE.sub(rf"\1{name}-", tag[0]), element)
