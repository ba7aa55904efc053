"""A command's answer as blocks of the note."""

from ...model.answer import Answer, Listing, in_brief, without_commands
from .document import Block, Column, Table


def answer_blocks(answer: Answer) -> list[Block]:
    """Long tables are cut short, and the empty lines that space an answer in the terminal are left out."""
    return [
        _table(block) if isinstance(block, Listing) else block
        for block in without_commands(in_brief(answer))
        if isinstance(block, Listing) or block.template
    ]


def _table(listing: Listing) -> Table:
    heads = enumerate(zip(listing.header, listing.specs, strict=True))
    columns = [Column(head, [row[i] for row in listing.rows], spec) for i, (head, spec) in heads]
    return Table(listing.title, listing.title, columns)
