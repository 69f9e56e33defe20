"""The report as a PDF file.

The content reaches Typst as JSON, so no name is ever read as markup.
"""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import typst

from ..present.blocks import Block, Chart, Code, Document, Table
from ._drawing import draw

_TEMPLATE = Path(__file__).with_name("report.typ")


@cache
def _fonts() -> typst.Fonts:
    """DejaVu Sans comes with matplotlib. The system's fonts serve the scripts that it lacks."""
    return typst.Fonts(font_paths=[str(Path(mpl.get_data_path()) / "fonts" / "ttf")])


def _prints(block: Block) -> bool:
    """An annex is for the workbook, and nobody can run a script from paper."""
    return not (isinstance(block, Code) or (isinstance(block, Table) and block.annex))


def render(document: Document) -> bytes:
    files = {"main.typ": _TEMPLATE.read_bytes()}

    def plain(block: Block) -> dict[str, Any]:
        if isinstance(block, str):
            return {"text": block}
        if isinstance(block, Chart):
            files[name := f"chart{len(files)}.svg"] = draw(block.figure, "svg")
            return {"file": name, "name": block.name}
        if isinstance(block, Table):
            shown = block.shown
            return {
                "head": [shown.index.name, *shown.columns],
                "rows": [list(row) for row in shown.itertuples()],
                "words": [True, *block.words],
                "title": block.title,
                "notes": block.notes,
            }
        return asdict(block)

    def printed(blocks: list[Block]) -> list[dict[str, Any]]:
        return [{"kind": type(block).__name__} | plain(block) for block in filter(_prints, blocks)]

    parts = [(title, printed(blocks)) for title, blocks in document.parts]
    content = json.dumps(document._asdict() | {"parts": parts}, ensure_ascii=False)
    files["report.json"] = content.encode(errors="replace")
    return typst.compile(files, format="pdf", font_paths=_fonts())  # type: ignore[call-overload]
