"""An export says much the same each time. What an earlier import has put to the user is not put to them again."""

from collections.abc import Sequence
from dataclasses import replace

from followup.ingest.layout.kinds import OF_REGISTER
from followup.plant.receipt import Receipt
from followup.store.journal import State
from followup.store.receipts import doubted_imports, load_receipts


def less_what_was_said(state: State, receipts: Sequence[Receipt]) -> tuple[list[Receipt], bool]:
    """The receipts to store, and whether they have news although no record may have changed.

    A doubt about a record needs no such care, as it is raised only when the record comes in.
    """
    if not any(each.table in OF_REGISTER or each.unread or _has_notes(each) for each in receipts):
        return list(receipts), False
    earlier = [own for number, own in load_receipts(state) if number not in state.withdrawn]
    last, standing = {own.layout: own for own in earlier}, {each.receipt.layout for each in doubted_imports(state)}
    said = {text for own in earlier for text in own.doubts}
    listed = {(each.column, each.text, name) for own in earlier for each in own.unread for name in each.names}
    kept, news = [], False
    for receipt in receipts:
        if receipt.table not in OF_REGISTER:
            fresh = [own for own in receipt.questioned if own[2] or receipt.doubts[own[0]] not in said]
            receipt = receipt.narrowed(fresh, alone=False)
            news |= _has_notes(receipt)
        elif receipt.layout not in last or last[receipt.layout].doubts != receipt.doubts:
            # The register's doubts are those of its last import, so one that is gone is news too.
            news |= bool(receipt.questioned) or receipt.layout in standing
        elif receipt.layout not in standing:
            receipt = replace(receipt, questioned=[])
        unread = (
            each._replace(names=[name for name in each.names if (each.column, each.text, name) not in listed])
            for each in receipt.unread
        )
        kept.append(replace(receipt, unread=[each for each in unread if each.names]))
    return kept, news or any(each.unread for each in kept)


def _has_notes(receipt: Receipt) -> bool:
    return not all(keys for _, _, keys in receipt.questioned)
