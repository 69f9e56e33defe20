"""The tables of a wide book: the largest rows in their place, and all of them at the end."""

from dataclasses import replace

from ..present.blocks import Block, Part, Table

_TITLE = "Annex of all positions"


def with_annex(parts: list[Part]) -> list[Part]:
    """The same parts with their long tables cut short, and then a part that has those in full."""
    annex: list[Block] = []

    def shortened(block: Block) -> Block:
        if not isinstance(block, Table) or block.short is None:
            return block
        annex.append(replace(block, short=None))
        return block.short

    short = [Part(title, [shortened(block) for block in blocks]) for title, blocks in parts]
    return [*short, Part(_TITLE, annex)] if annex else short
