"""The tables of a wide book: the largest rows in their place, and all of them at the end."""

from dataclasses import replace

import numpy as np

from ..present.blocks import Block, Part, Table

_LONG, _SHOWN = 30, 20  # rows
_TITLE = "Annex of all positions"


def _largest(table: Table) -> Table:
    """Any row of totals stays, as the last."""
    assert table.sizes is not None
    positions = len(table.sizes) - (table.shown.index[-1] == "Total")
    order = np.argsort(-np.abs(table.sizes.to_numpy()[:positions]), kind="stable")
    rows = [*order[:_SHOWN], *range(positions, len(table.sizes))]
    note = f"The {_SHOWN} of {positions:,} positions with most at stake. The annex has them all."
    notes = [note, *table.notes]
    return Table(table.shown.iloc[rows], table.exact.iloc[rows], table.title, notes=notes)


def with_annex(parts: list[Part]) -> list[Part]:
    """The same parts with their long tables cut short, and then a part that has those in full."""
    annex: list[Block] = []

    def shortened(block: Block) -> Block:
        if not isinstance(block, Table) or block.sizes is None or len(block.shown) <= _LONG:
            return block
        annex.append(replace(block, sizes=None))
        return _largest(block)

    short = [Part(title, [shortened(block) for block in blocks]) for title, blocks in parts]
    return [*short, Part(_TITLE, annex)] if annex else short
